//! Whether the two ends of a connection fit (Def. 9 and 16).

use super::matching::{Pair, Roles, declaration, why_not};
use super::steps::StructureChecker;
use super::{leaf_steps, port_type, signature};
use crate::context::{Context, count};
use crate::declarations::{function_signature, role_events};
use crate::hir::{Connection, Connector, Coupling, Event, Owner, PortKind, Verdict};
use crate::names::Lookup;
use crate::types::{Reference, Type, is_subtype, unify};
use crate::{Code, Db, Diagnostic, Direction, Item, ItemKind, Span, SymbolKind, listing};
use compsim_grammar::ast;

type Link = Verdict<Vec<Coupling>>;

/// One end of a connection, with one of the interfaces that its part may have.
pub(super) struct End {
    /// Such as `cyto.en`.
    name: String,
    /// What it sends and receives. At `this` that is the mirror image of what the outside sees.
    pub events: Vec<Event>,
    /// The role as written, if it is a composite port.
    pub role: Option<String>,
}

/// The events of a port as its partner sees them, unless an error has hidden some.
pub(super) fn end(db: &dyn Db, owner: &Reference, port: usize, part: Option<&str>) -> Option<End> {
    let declared = &signature(db, owner.item).value.ports[port];
    let name = format!("{}.{}", part.unwrap_or("this"), declared.name);
    match &declared.kind {
        PortKind::Plain { direction, .. } => {
            let direction =
                if (*direction == Direction::In) == part.is_some() { Direction::In } else { Direction::Out };
            let ty = port_type(db, owner.item, port).substitute(&owner.arguments);
            Some(End {
                name,
                events: vec![Event { name: declared.name.clone(), direction, ty, location: declared.location }],
                role: None,
            })
        }
        PortKind::Role { role, is_mirrored } => {
            let role = role.as_ref().filter(|role| !role.item.is_damaged(db))?.substitute(&owner.arguments);
            let written = format!("{}{role}", if *is_mirrored { "~" } else { "" });
            Some(End { name, events: role_events(db, &role, *is_mirrored == part.is_some()), role: Some(written) })
        }
    }
}

/// What a `via` function takes and gives, and the function with its type arguments, for events of type `sent`.
pub(super) fn apply_via(db: &dyn Db, function: Item, sent: &Type) -> (Type, Type, Reference) {
    let signature = &function_signature(db, function).value;
    let taken = signature.parameters.first().map_or(&Type::Unit, |(_, ty)| ty);
    let mut inferred = vec![None; signature.generics.len()];
    unify(db, taken, sent, &mut inferred);
    let arguments: Vec<Type> = inferred.into_iter().map(|ty| ty.unwrap_or(Type::Never)).collect();
    (
        taken.substitute(&arguments),
        signature.result.substitute(&arguments),
        Reference { item: function, name: function.name(db), arguments },
    )
}

impl StructureChecker<'_> {
    pub(super) fn connection(&mut self, written: &ast::Connect, span: Span) -> Connection {
        let ends = [self.connector(&written.left), self.connector(&written.right)];
        let via = written.via.as_ref().map(|path| self.via(path));
        let is_refused = via == Some(None) || self.is_self_connection(written, span);
        let lefts = self.variants(&ends[0]);
        let rights = self.variants(&ends[1]);
        let mut links = Vec::new();
        for pair in lefts.iter().flat_map(|left| rights.iter().map(move |right| [left, right])) {
            links.push(match pair {
                _ if is_refused => Verdict::Broken,
                [Verdict::Sound(left), Verdict::Sound(right)] => self.link([left, right], written, via.flatten(), span),
                [Verdict::Faulty(error), _] | [_, Verdict::Faulty(error)] => Verdict::Faulty(error.clone()),
                _ => Verdict::Broken,
            });
        }
        // What holds whichever parts the configurator picks is reported now; the rest when it picks them.
        if let [Verdict::Doubtful(couplings, warning)] = links.as_slice() {
            self.context.report(Diagnostic::clone(warning));
            links = vec![Verdict::Sound(couplings.clone())];
        } else if let Some(Verdict::Faulty(error)) =
            links.first().filter(|_| links.iter().all(|link| matches!(link, Verdict::Faulty(_))))
        {
            self.context.report(Diagnostic::clone(error));
            links.fill(Verdict::Broken);
        }
        Connection { ends, links, is_two_way: written.is_two_way, span }
    }

    fn is_self_connection(&mut self, written: &ast::Connect, span: Span) -> bool {
        let owner = |end: &ast::Connector| {
            end.indices.is_empty().then(|| end.part.as_ref().map_or("this".into(), |part| part.text.clone()))
        };
        let Some(name) =
            owner(&written.left).filter(|left| written.is_two_way && Some(left) == owner(&written.right).as_ref())
        else {
            return false;
        };
        let ends = [written.left.span, written.right.span].map(|span| self.context.at(span));
        self.context.report(crate::self_connection(&name, self.context.at(span), ends));
        true
    }

    fn via(&mut self, path: &ast::Path) -> Option<Item> {
        if let [name] = &path.0[..]
            && crate::body::predeclared_functions().any(|known| known == name.text)
            && !matches!(self.context.find_prefix(&path.0).0, Lookup::Found(_))
        {
            let message = format!("`via` takes a function that is declared with `fn`, and `{}` is built in", name.text);
            let help = format!("wrap it: `fn convert(x: …) -> … {{ return {}(x); }}`", name.text);
            self.context.error_with_help(Code::UnknownName, name.span, message, help);
            return None;
        }
        let function = self.context.find(&path.0, "a function", &[ItemKind::Function], &[])?;
        let signature = &function_signature(self.context.db, function).value;
        let parameters = signature.parameters.len();
        let has_error = signature.result.has_error() || signature.parameters.iter().any(|(_, ty)| ty.has_error());
        if parameters > 1 {
            let message =
                format!("`via` passes one value, but `{}` takes {}", path.dotted(), count(parameters, "argument"));
            self.context.error(Code::TypeMismatch, path.span(), message);
        }
        if signature.draws {
            let message = format!("`via` must not draw a random number, and `{}` does", path.dotted());
            self.context.error_with_help(Code::Impure, path.span(), message, "do this in a component of its own");
        }
        (parameters <= 1 && !has_error && !signature.draws).then_some(function)
    }

    fn owners(&self, owner: Owner) -> Vec<Option<Reference>> {
        let db = self.context.db;
        let item = self.context.item;
        match owner {
            Owner::This => {
                vec![Some(Reference { item, name: item.name(db), arguments: self.signature.generics.clone() })]
            }
            Owner::Family(family) => self.families.by_name[family].variants.clone(),
            Owner::Unknown => vec![None],
        }
    }

    fn connector(&mut self, written: &ast::Connector) -> Connector {
        let owner = written.part.as_ref().map_or(Owner::This, |name| self.family(name, written.indices.len()));
        let port = |owner: Option<Reference>| {
            let signature = &signature(self.context.db, owner?.item).value;
            let index = *signature.port_indices.get(&written.port.text)?;
            self.context.mention_declared(&written.port, SymbolKind::Port, signature.ports[index].location);
            Some(index)
        };
        let ports = self.owners(owner).into_iter().map(port).collect();
        let indices = written.indices.iter().map(|index| self.number(index)).collect();
        let position = written.position.as_ref().map(|position| self.number(position));
        Connector { owner, indices, port_name: written.port.text.clone(), ports, position, span: written.span }
    }

    fn family(&mut self, name: &ast::Name, rank: usize) -> Owner {
        let is_written = |variant: &Reference| !variant.item.is_own_model(self.context.db);
        if self.families.by_name.get(&name.text).is_some_and(|it| it.variants.iter().flatten().all(is_written)) {
            self.context.mention_own(name, SymbolKind::Part, 0, None);
        }
        match self.families.by_name.get_full(&name.text) {
            Some((index, _, family)) if family.ranks.contains(&rank) => return Owner::Family(index),
            Some((.., family)) => {
                let message = match family.ranks[0] {
                    0 => format!("the part `{}` has no index", name.text),
                    1 => format!("`{0}` needs one index, as in `{0}[1]`", name.text),
                    rank => {
                        format!("`{0}` needs {rank} indices, as in `{0}[{1}]`", name.text, vec!["1"; rank].join(", "))
                    }
                };
                self.context.error(Code::UnknownName, name.span, message);
            }
            None => {
                self.context.unknown(name, format!("there is no part `{}`", name.text), self.families.by_name.keys())
            }
        }
        Owner::Unknown
    }

    fn variants(&self, connector: &Connector) -> Vec<Verdict<End>> {
        let db = self.context.db;
        let part = if let Owner::Family(family) = connector.owner {
            Some(self.families.by_name[family].name.as_str())
        } else {
            None
        };
        let variant = |(owner, port): (Option<Reference>, &Option<usize>)| match (owner, port) {
            (Some(owner), Some(port)) => end(db, &owner, *port, part).map_or(Verdict::Broken, Verdict::Sound),
            (Some(owner), None)
                if !signature(db, owner.item).value.is_incomplete && !connector.port_name.is_empty() =>
            {
                let error = self.context.diagnostic(
                    Code::UnknownName,
                    connector.span,
                    format!("`{}` has no port `{}`", owner.name, connector.port_name),
                );
                let ports = signature(db, owner.item).value.ports.iter().map(|port| &port.name);
                Verdict::Faulty(Box::new(error.suggest(&connector.port_name, ports)))
            }
            _ => Verdict::Broken,
        };
        self.owners(connector.owner).into_iter().zip(&connector.ports).map(variant).collect()
    }

    fn link(&self, ends: [&End; 2], written: &ast::Connect, via: Option<Item>, span: Span) -> Link {
        let joining = Joining { context: &self.context, ends, written, span };
        let result = match (ends.map(|end| end.role.is_some()), written.is_two_way) {
            ([false, false], false) if written.pairs.is_none() => joining.plain(via),
            ([true, true], true) if via.is_none() => joining.roles(),
            (kinds, _) => Err(Box::new(joining.refuse(Code::IncompatiblePorts).help(match kinds {
                [false, false] => {
                    "plain ports are joined with `->`, from the sender to the receiver, and need no list of pairs"
                }
                [true, true] => "ports with roles are joined with `<->`, and take no `via`",
                _ => "a plain port can only be joined to a plain port, and a port with a role to a port with a role",
            }))),
        };
        result.unwrap_or_else(|mut error| {
            if error.code == Code::IncompatibleRoles && written.pairs.is_none() {
                error.help = self.better_partner(ends, written).or(error.help);
            }
            Verdict::Faulty(error)
        })
    }

    /// Names a port that one of the ends could be connected to instead, and prefers one that nothing is connected to.
    fn better_partner(&self, ends: [&End; 2], written: &ast::Connect) -> Option<String> {
        let db = self.context.db;
        let connectors = leaf_steps(db, self.context.item).into_iter().flat_map(|(step, _)| match step {
            ast::Step::Connect(connect) => vec![&connect.left, &connect.right],
            _ => Vec::new(),
        });
        let used: rustc_hash::FxHashSet<String> =
            connectors.filter_map(|end| Some(format!("{}.{}", end.part.as_ref()?.text, end.port.text))).collect();
        let all = super::endpoints(db, self.context.item);
        let mut fitting = Vec::new();
        for (own, connector) in ends.into_iter().zip([&written.left, &written.right]) {
            let is_itself = |other: &super::Endpoint| {
                connector.indices.is_empty()
                    && connector.part.as_ref().is_some_and(|part| part.text == other.owner_name)
            };
            let others = all.iter().filter(|other| other.owner != Owner::This && other.has_role() && !is_itself(other));
            fitting.extend(
                others
                    .filter(|other| other.matches(db, own))
                    .map(|other| (format!("{}.{}", other.owner_name, other.port), &own.name)),
            );
        }
        let (other, own) = fitting.iter().min_by_key(|(other, _)| used.contains(other))?;
        Some(format!("`{other}` fits `{own}`{}", if used.contains(other) { "" } else { ", and is not connected yet" }))
    }
}

struct Joining<'a> {
    context: &'a Context<'a>,
    ends: [&'a End; 2],
    written: &'a ast::Connect,
    span: Span,
}

impl Joining<'_> {
    fn labelled(&self, code: Code, message: String) -> Diagnostic {
        let label = |diagnostic: Diagnostic, (end, connector): (&End, &ast::Connector)| {
            let text = match (&end.role, end.events.first()) {
                (Some(role), _) if connector.part.is_none() => {
                    format!("has the role `{role}`, which is mirrored inside")
                }
                (Some(role), _) => format!("has the role `{role}`"),
                (None, event) => event.map_or(String::new(), |event| {
                    format!(
                        "{} {}",
                        if event.direction == Direction::Out { "sends" } else { "receives" },
                        event.ty.described()
                    )
                }),
            };
            diagnostic.label(self.context.at(connector.span), text)
        };
        self.ends
            .into_iter()
            .zip([&self.written.left, &self.written.right])
            .fold(self.context.diagnostic(code, self.span, message), label)
    }

    fn refuse(&self, code: Code) -> Diagnostic {
        self.labelled(code, format!("`{}` cannot be connected to `{}`", self.ends[0].name, self.ends[1].name))
    }

    fn plain(&self, via: Option<Item>) -> Result<Link, Box<Diagnostic>> {
        let db = self.context.db;
        let [from, to] = self.ends.map(|end| &end.events[0]);
        let refuse = |reason: String| self.refuse(Code::IncompatiblePorts).note(reason);
        if (from.direction, to.direction) != (Direction::Out, Direction::In) {
            let error = refuse("`->` leads from a port that sends to one that receives".to_owned());
            return Err(Box::new(error.help(match from.direction == to.direction {
                true => {
                    "a part's outputs and the inputs of `this` send; a part's inputs and the outputs of `this` receive"
                }
                false => "swap the two ends",
            })));
        }
        let (taken, given, function) = match via.map(|function| apply_via(db, function, &from.ty)) {
            Some((taken, given, function)) => (taken, given, Some(function)),
            None => (from.ty.clone(), from.ty.clone(), None),
        };
        if let Some(function) = &function {
            let generics = &function_signature(db, function.item).value.generics;
            let is_inferred = !function.arguments.contains(&Type::Never)
                && Context::bare(db, function.item).check_bounds(generics, &function.arguments, self.span);
            if !is_inferred || !is_subtype(db, &from.ty, &taken) {
                return Err(Box::new(refuse(format!("`{}` cannot take {}", function.name, from.ty.described()))));
            }
        }
        if !is_subtype(db, &given, &to.ty) {
            return Err(Box::new(match function {
                Some(function) => refuse(format!("after `{}`, {}", function.name, why_not(&given, &to.ty))),
                None => refuse(why_not(&given, &to.ty))
                    .help("change one of the types, or convert with a function: `connect … via f;`"),
            }));
        }
        Ok(Verdict::Sound(vec![Coupling {
            sender: 0,
            events: [0, 0],
            sent: from.ty.clone(),
            received: to.ty.clone(),
            via: function,
            validity_points: Vec::new(),
        }]))
    }

    fn roles(&self) -> Result<Link, Box<Diagnostic>> {
        let roles = Roles { db: self.context.db, events: self.ends.map(|end| end.events.clone()) };
        let names = self.ends.map(|end| end.name.clone());
        let pairs = self
            .written
            .pairs
            .as_ref()
            .map_or_else(|| Ok(roles.pairs()), |listed| self.listed_pairs(&roles, listed))?;
        if let Some((side, event)) = roles.without_partner(&pairs) {
            let error = self.refuse(Code::IncompatibleRoles);
            let own = &roles.events[side][event];
            return Err(Box::new(match self.written.pairs {
                Some(_) => error
                    .note(format!("`{}` of `{}` is in none of the pairs", declaration(own), names[side]))
                    .help("every event port needs a partner"),
                None => Diagnostic { notes: roles.explain(side, event, &names), ..error }
                    .label(own.location, "this event port has no partner"),
            }));
        }
        let coupling = |&events: &Pair| {
            let sender = roles.sender(events)?;
            let [sent, received] = [sender, 1 - sender].map(|side| roles.events[side][events[side]].ty.clone());
            Some(Coupling { sender, events, sent, received, via: None, validity_points: Vec::new() })
        };
        let couplings = pairs.iter().filter_map(coupling).collect();
        let has_error = roles.events.iter().flatten().any(|event| event.ty.has_error());
        let Some((side, event)) = roles.ambiguous(&pairs).filter(|_| self.written.pairs.is_none() && !has_error) else {
            return Ok(Verdict::Sound(couplings));
        };
        let own: Vec<&Pair> = pairs.iter().filter(|pair| pair[side] == event).collect();
        let partners = listing(own.iter().map(|pair| &roles.events[1 - side][pair[1 - side]].name), "and");
        let message = format!(
            "`{}` of `{}` is coupled to {partners} of `{}`",
            roles.events[side][event].name,
            names[side],
            names[1 - side]
        );
        let [left, right] = [0, 1].map(|side| &roles.events[side][own[0][side]].name);
        let help = format!("list the pairs that you mean: `connect … {{ {left} to {right}; … }}`");
        Ok(Verdict::Doubtful(couplings, Box::new(self.labelled(Code::AmbiguousMatch, message).help(help))))
    }

    fn listed_pairs(&self, roles: &Roles, listed: &[(ast::Name, ast::Name)]) -> Result<Vec<Pair>, Box<Diagnostic>> {
        let find = |side: usize, name: &ast::Name| {
            roles.events[side].iter().position(|event| event.name == name.text).ok_or_else(|| {
                let error = self.context.diagnostic(
                    Code::UnknownName,
                    name.span,
                    format!("`{}` has no event port `{}`", self.ends[side].name, name.text),
                );
                Box::new(error.suggest(&name.text, roles.events[side].iter().map(|event| &event.name)))
            })
        };
        let pair = |(left, right): &(ast::Name, ast::Name)| {
            let pair = [find(0, left)?, find(1, right)?];
            let [one, other] = [0, 1].map(|side| &roles.events[side][pair[side]]);
            self.context.mention_declared(left, SymbolKind::Event, one.location);
            self.context.mention_declared(right, SymbolKind::Event, other.location);
            let reason = match (one.direction, other.direction) {
                _ if roles.sender(pair).is_some() => return Ok(pair),
                (Direction::Out, Direction::Out) => "both send".to_owned(),
                (Direction::In, Direction::In) => "both receive".to_owned(),
                (Direction::Out, _) => why_not(&one.ty, &other.ty),
                (Direction::In, _) => why_not(&other.ty, &one.ty),
            };
            Err(Box::new(self.refuse(Code::IncompatibleRoles).label(self.context.at(left.span.to(right.span)), reason)))
        };
        listed.iter().map(pair).collect()
    }
}
