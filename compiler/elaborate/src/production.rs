//! The production string of a composite, and whether the grammar that it claims has that string.

use crate::elaborator::{Elaborator, INTERACTIVE_SHARE};
use crate::walk::Instance;
use crate::wiring::Wiring;
use compsim_check::hir::{Step, Structure, Verdict};
use compsim_check::{
    BLACK_BOX, Code, Db, Diagnostic, Grammar, Item, ItemKind, Location, claimed_grammar, component_concepts, grammar,
    has_unknown_concept, is_subconcept, port_concepts, signature, standard_item,
};
use compsim_production::{Edge, Node, Production, Rejection, Token, Word};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Far more than an unambiguous grammar takes for one word, and what any grammar may take besides.
const STEPS_PER_WORD: u64 = 500;
const STEPS: u64 = 50_000_000;
/// How many words before a mistake a message shows.
const CONTEXT: usize = 10;

/// A composition as one line, and the key by which a library finds it.
#[derive(Clone, Debug, PartialEq)]
pub struct ProductionString {
    pub text: String,
    pub hash: String,
}

struct Written {
    production: Production,
    /// The grammar's kinds, and then the others that the parts have.
    kinds: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Sort {
    /// One of the grammar's kinds.
    Known(usize),
    Other(String),
}

/// Whether a component is the same composition for all values, and keeps to its grammar.
pub fn always_keeps_grammar(db: &dyn Db, item: Item, structure: &Structure) -> bool {
    let indices = structure.parts.iter().flat_map(|part| &part.indices);
    let ends = structure.connections.iter().flat_map(|connection| &connection.ends);
    let mut varying = indices.chain(ends.flat_map(|end| end.indices.iter().chain(&end.position)));
    structure.steps.iter().all(|step| matches!(step, Step::Part(_) | Step::Connect(_)))
        && varying.all(|body| body.settings.is_empty())
        && !crate::instance_diagnostics(db, item).iter().any(Diagnostic::is_error)
}

fn has_standard_concept(db: &dyn Db, concepts: &[Item], name: &str) -> bool {
    concepts.iter().any(|&own| is_subconcept(db, own, standard_item(db, "std.kinds", name)))
}

/// The most special of the grammar's kinds that the component has, or else what to call it. And whether it only routes.
fn sort_of(db: &dyn Db, grammar: &Grammar, component: Item) -> (Sort, bool) {
    let concepts = component_concepts(db, component);
    let is_had = |kind: &Item| concepts.iter().any(|&own| is_subconcept(db, own, *kind));
    let had: Vec<Item> = grammar.kinds.iter().flatten().copied().filter(is_had).collect();
    let special = had.iter().find(|&&kind| had.iter().all(|&other| other == kind || !is_subconcept(db, other, kind)));
    let is_composite = component.kind(db) == ItemKind::Component && !signature(db, component).value.has_model;
    let kind = special.map(|&kind| Some(kind)).or(is_composite.then_some(None));
    let sort = match (kind.and_then(|kind| grammar.kinds.get_index_of(&kind)), concepts.first()) {
        (Some(index), _) => Sort::Known(index),
        (None, _) if is_composite => Sort::Other(BLACK_BOX.to_owned()),
        (None, Some(concept)) => Sort::Other(concept.name(db).to_string()),
        (None, None) if component.is_own_model(db) => Sort::Other("model".to_owned()),
        (None, None) => Sort::Other(component.full_name(db)),
    };
    (sort, has_standard_concept(db, &concepts, "Connector"))
}

/// What a part is known to be, whatever the command line chooses.
fn component_of(wiring: &Wiring, member: usize) -> Option<Item> {
    match &wiring.statement(member).using {
        Some(Verdict::Sound(using)) => Some(using.item),
        Some(_) => None,
        None => Some(wiring.kind(member)?.reference.item),
    }
}

/// The parts are the first nodes. `None` if an error or an unknown value leaves the composition open.
fn write(db: &dyn Db, grammar: &Grammar, wiring: &Wiring) -> Option<Written> {
    (!wiring.structure.is_incomplete && wiring.composition.skipped.is_empty()).then_some(())?;
    let components: Vec<Item> = (0..wiring.members.len()).map(|it| component_of(wiring, it)).collect::<Option<_>>()?;
    let distinct: IndexSet<Item> = components.iter().copied().collect();
    distinct.iter().all(|&component| !has_unknown_concept(db, component)).then_some(())?;
    let sorts: FxHashMap<Item, (Sort, bool)> = distinct.iter().map(|&it| (it, sort_of(db, grammar, it))).collect();
    let known = (0..grammar.kinds.len()).map(Sort::Known);
    let mut all: IndexSet<Sort> = known.chain(sorts.values().map(|(sort, _)| sort.clone())).collect();
    all.sort();
    let node = |component: &Item| {
        let (sort, only_routes) = &sorts[component];
        all.get_index_of(sort).map(if *only_routes { Node::Connector } else { Node::Part })
    };
    let nodes: Vec<Node> = components.iter().filter_map(node).chain([Node::Inputs, Node::Outputs]).collect();

    let mut edges = Vec::new();
    let mut feedback = FxHashMap::default();
    for origin in 0..wiring.composition.connections.len() {
        let ends = [wiring.end(origin, 0)?, wiring.end(origin, 1)?];
        let (Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _)) =
            wiring.link(origin, ends.map(|it| it.variant))
        else {
            return None;
        };
        let members = [0, 1].map(|side| wiring.member_at(origin, side));
        let mut is_feedback = |member: usize, port: usize| {
            let is_marked = || has_standard_concept(db, &port_concepts(db, components[member], port), "Feedback");
            *feedback.entry((components[member], port)).or_insert_with(is_marked)
        };
        if !(0..2).any(|side| members[side].is_some_and(|member| is_feedback(member, ends[side].port))) {
            edges.extend(couplings.iter().map(|coupling| Edge {
                from: members[coupling.sender].unwrap_or(components.len()),
                to: members[1 - coupling.sender].unwrap_or(components.len() + 1),
                origin,
            }));
        }
    }
    let name = |sort| match sort {
        Sort::Known(index) => grammar.kinds[index].map_or(BLACK_BOX.to_owned(), |it: Item| it.name(db).to_string()),
        Sort::Other(name) => name,
    };
    Some(Written { production: Production::of(&nodes, edges), kinds: all.into_iter().map(name).collect() })
}

impl<'db> Elaborator<'db> {
    /// In the words of the grammar that the top claims, or else in those of queueing networks.
    pub fn production_of_top(&self, wiring: &Wiring) -> Option<ProductionString> {
        let db = self.db;
        let claimed = claimed_grammar(db, self.top).unwrap_or_else(|| standard_item(db, "std.queueing", "Queueing"));
        let Written { production, kinds } = write(db, &grammar(db, claimed).value, wiring)?;
        Some(ProductionString { text: production.text(&kinds), hash: production.hash(&kinds) })
    }

    /// A composite with another mistake is left alone, since that one may well be the cause.
    #[cold]
    pub fn check_grammar(&mut self, instance: &Instance<'db>, wiring: &Wiring<'db>, claimed: Item, is_sound: bool) {
        let db = self.db;
        let key = (Rc::as_ptr(&instance.kind), instance.values.clone());
        let grammar = &grammar(db, claimed).value;
        if !self.parsed.insert(key) || !is_sound || grammar.rules.0.is_empty() {
            return;
        }
        let Some(written) = write(db, grammar, wiring) else { return };
        let includes = |(special, general): (&Option<Item>, &Option<Item>)| {
            special.zip(*general).is_some_and(|(special, general)| is_subconcept(db, special, general))
        };
        let with_all = |special| grammar.kinds.iter().map(|general| includes((special, general))).collect();
        let (is_below, tokens): (Vec<Vec<bool>>, _) =
            (grammar.kinds.iter().map(with_all).collect(), &written.production.tokens);
        let fits = |index: usize, wanted: Word| match (tokens[index].word, wanted) {
            (Word::Kind(own), Word::Kind(wanted)) if own != wanted => is_below.get(own).is_some_and(|row| row[wanted]),
            (own, _) => own == wanted,
        };
        let share = if self.is_interactive { INTERACTIVE_SHARE } else { 1 };
        let whole = instance.kind.reference.item.location(db);
        let name = claimed.name(db);
        let diagnostic =
            match grammar.rules.recognise(tokens.len(), fits, STEPS / share + STEPS_PER_WORD * tokens.len() as u64) {
                Ok(()) => return,
                Err(Rejection::TooCostly) => {
                    let code = if self.is_interactive { Code::CheckCutShort } else { Code::LimitExceeded };
                    Diagnostic::new(code, whole, format!("the grammar `{name}` reads this in too many ways"))
                        .help("make it less ambiguous: write `A+` in place of a rule such as `A = A A | …`")
                }
                Err(Rejection::At { index, expected, may_end }) => {
                    let (location, problem) = Mistake { instance, wiring, written: &written, index }.described(whole);
                    let message = format!("{problem}, which the grammar `{name}` does not allow");
                    let before = written.production.spelled(index.saturating_sub(CONTEXT)..index, &written.kinds);
                    let place = match index {
                        0 => "at the start of the production string".to_owned(),
                        _ => format!("after `{}{before}`", if index > CONTEXT { "… " } else { "" }),
                    };
                    let spelled = |word: Word| format!("`{}`", word.text(&written.kinds));
                    let found = tokens.get(index).map_or("the end".to_owned(), |token| spelled(token.word));
                    let wanted: Vec<_> =
                        expected.into_iter().map(spelled).chain(may_end.then(|| "the end".into())).collect();
                    Diagnostic::new(Code::GrammarViolated, location, message)
                        .note(format!("{place}, expected {}, but found {found}", wanted.join(" or ")))
                        .help("`compsim production` prints the whole string; `@concept` gives a component its kind")
                }
            };
        self.confirm(instance.subject(), &diagnostic);
    }
}

/// The first token that no sentence of the grammar has.
struct Mistake<'a, 'db> {
    instance: &'a Instance<'db>,
    wiring: &'a Wiring<'db>,
    written: &'a Written,
    index: usize,
}

impl Mistake<'_, '_> {
    /// Where it is, and what it means for the parts.
    fn described(&self, whole: Location) -> (Location, String) {
        let tokens = &self.written.production.tokens;
        let wiring = self.wiring;
        let Some(last) = tokens.last() else { return (whole, "the composition is empty".to_owned()) };
        let token = tokens.get(self.index).copied().unwrap_or(Token { word: Word::Close, edge: None, ..*last });
        let member = Some(token.node).filter(|&node| node < wiring.members.len());
        let at_part = member.map_or(whole, |member| self.instance.kind.at(wiring.statement(member).name_span));
        let Some(Edge { from, to, origin }) = token.edge else {
            let verb = if token.word == Word::Close { "ends" } else { "starts" };
            return (at_part, format!("a way through the composition {verb} at {}", self.named(token.node)));
        };
        let verb = match token.word {
            Word::Fork => "forks to",
            Word::Open => "has one more branch, to",
            Word::Join => "is one of several that feed",
            _ => "feeds",
        };
        let location = self.instance.kind.at(wiring.connection(origin).span);
        (location, format!("{} {verb} {}", self.named(from), self.named(to)))
    }

    fn named(&self, node: usize) -> String {
        let Written { production, kinds } = self.written;
        match production.tokens.iter().find(|token| token.node == node && matches!(token.word, Word::Kind(_))) {
            Some(token) => format!("the {} `{}`", token.word.text(kinds), self.wiring.owner_name(Some(node))),
            None => "`this`".to_owned(),
        }
    }
}
