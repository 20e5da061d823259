//! What the names in an experiment can mean, for the editor.
//!
//! Which instances a path reaches depends on values, so only elaboration reports on it. Here a step means every member
//! of that name which some configuration could have.

use crate::body::Scope;
use crate::context::Context;
use crate::hir::PortKind;
use crate::items::item_syntax;
use crate::types::{Reference, Type};
use crate::{
    Checked, Db, Direction, File, Item, ItemKind, Symbol, SymbolKind, behaviour, experiment, find_in_any_package,
    find_item, implementations, model_ports, port_type, record_fields, role_events, signature, structure,
};
use compsim_grammar::ast;
use indexmap::IndexMap;

/// Something that a step of a path can name.
#[derive(Clone)]
pub struct PathStep {
    pub symbol: Symbol,
    pub ty: Option<Type>,
    /// What has the members that can follow: components, interfaces, a role or a record.
    pub inside: Vec<Reference>,
}

impl PathStep {
    fn of_value(symbol: Symbol, ty: Type) -> PathStep {
        let inside = if let Type::Record(record) = &ty { vec![Reference::clone(record)] } else { Vec::new() };
        PathStep { symbol, ty: Some(ty), inside }
    }
}

/// Follows the path in one line of an experiment.
pub struct PathWalk<'a> {
    db: &'a dyn Db,
    file: File,
    /// The first word of the line.
    word: &'a str,
    /// Each item counts once, which bounds the work of a step.
    reached: IndexMap<Item, Reference>,
}

impl<'a> PathWalk<'a> {
    pub fn new(db: &'a dyn Db, file: File, top: Item, word: &'a str) -> Self {
        let reference = Reference { item: top, name: top.name(db), arguments: Vec::new() };
        PathWalk { db, file, word, reached: IndexMap::from([(top, reference)]) }
    }

    /// All that the next step can name.
    pub fn choices(&self) -> Vec<PathStep> {
        self.reached.values().flat_map(|owner| self.members(owner)).collect()
    }

    /// Takes a step, where no name stands for `*`, and gives what it means.
    pub fn step(&mut self, name: Option<&str>, is_last: bool) -> Vec<PathStep> {
        let fits = |step: &PathStep| match step.symbol.kind {
            _ if name.is_some_and(|name| step.symbol.name != name) => false,
            SymbolKind::Part => !is_last || matches!(self.word, "use" | "compare"),
            SymbolKind::Parameter => is_last,
            _ => name.is_some(),
        };
        let meant: Vec<_> = self.choices().into_iter().filter(fits).collect();
        self.reached = meant.iter().flat_map(|step| &step.inside).map(|inner| (inner.item, inner.clone())).collect();
        meant
    }

    fn members(&self, owner: &Reference) -> Vec<PathStep> {
        let db = self.db;
        let value = |kind, location, name: &str, ty| PathStep::of_value(Symbol::declared_at(kind, location, name), ty);
        match (owner.item.kind(db), self.word) {
            (ItemKind::Record, "probe" | "precision") => record_fields(db, owner)
                .into_iter()
                .map(|field| value(SymbolKind::Field, field.location, &field.name, field.ty))
                .collect(),
            (ItemKind::Role, _) => role_events(db, owner, false)
                .into_iter()
                .map(|event| value(SymbolKind::Event, event.location, &event.name, event.ty))
                .collect(),
            (ItemKind::Record, _) => Vec::new(),
            (_, "set" | "sweep") => {
                let parameters = signature(db, owner.item).value.parameters.iter().map(|parameter| {
                    let ty = parameter.ty.substitute(&owner.arguments);
                    value(SymbolKind::Parameter, parameter.location, &parameter.name, ty)
                });
                parameters.chain(self.parts(owner)).collect()
            }
            (_, "use" | "compare") => self.parts(owner),
            (_, "generate") => {
                let inputs = [self.ports(owner, Some(Direction::In)), self.model_ports(owner, Some(Direction::In))];
                inputs.concat()
            }
            _ if signature(db, owner.item).value.has_model => self.measurable(owner),
            _ => [self.parts(owner), self.ports(owner, None)].concat(),
        }
    }

    fn parts(&self, owner: &Reference) -> Vec<PathStep> {
        let db = self.db;
        if owner.item.kind(db) != ItemKind::Component {
            return Vec::new();
        }
        let with_implementations = |declared: Reference| {
            let components = implementations(db, declared.item, self.file).iter();
            let implementing = components.filter_map(|&component| declared.implemented_by(db, component));
            std::iter::once(declared.clone()).chain(implementing).collect::<Vec<_>>()
        };
        let part = |family: &crate::hir::Family| {
            let variants = family.variants.iter().flatten().map(|variant| variant.substitute(&owner.arguments));
            let variants = variants.filter(|variant| !variant.arguments.iter().any(Type::is_too_large));
            let inside = variants.flat_map(with_implementations).collect();
            PathStep { symbol: Symbol::member(SymbolKind::Part, owner.item, &family.name), ty: None, inside }
        };
        structure(db, owner.item).value.families.iter().map(part).collect()
    }

    fn ports(&self, owner: &Reference, wanted: Option<Direction>) -> Vec<PathStep> {
        let ports = signature(self.db, owner.item).value.ports.iter().enumerate();
        let steps = ports.filter_map(|(index, port)| {
            let symbol = Symbol::declared_at(SymbolKind::Port, port.location, &port.name);
            match &port.kind {
                PortKind::Plain { direction, .. } if wanted.is_some_and(|wanted| wanted != *direction) => None,
                PortKind::Plain { .. } => {
                    Some(PathStep::of_value(symbol, port_type(self.db, owner.item, index).substitute(&owner.arguments)))
                }
                PortKind::Role { role, .. } => {
                    let inside = role.iter().map(|role| role.substitute(&owner.arguments)).collect();
                    Some(PathStep { symbol, ty: None, inside })
                }
            }
        });
        steps.collect()
    }

    fn model_ports(&self, owner: &Reference, wanted: Option<Direction>) -> Vec<PathStep> {
        let ports = model_ports(self.db, owner.item).value.iter();
        ports
            .filter(|port| wanted.is_none_or(|wanted| wanted == port.direction))
            .map(|port| PathStep::of_value(port.symbol(), port.ty.substitute(&owner.arguments)))
            .collect()
    }

    /// A statistic or a variable hides a port of its name.
    fn measurable(&self, owner: &Reference) -> Vec<PathStep> {
        let model = &behaviour(self.db, owner.item).value;
        let own = |kind, name: &str, ty| PathStep::of_value(Symbol::member(kind, owner.item, name), ty);
        let statistics = model.statistics.iter().map(|known| own(SymbolKind::Statistic, &known.name, Type::FLOAT));
        let variables = model.variables.iter();
        let variables =
            variables.map(|(name, first)| own(SymbolKind::Variable, name, first.result.substitute(&owner.arguments)));
        let mut seen = rustc_hash::FxHashSet::default();
        let all = statistics.chain(variables).chain(self.model_ports(owner, None));
        all.filter(|step| seen.insert(step.symbol.name.clone())).collect()
    }
}

/// Only mentions, and no diagnostics.
#[salsa::tracked]
pub(crate) fn experiment_names(db: &dyn Db, item: Item) -> Checked<()> {
    let ast::ItemKind::Experiment(written) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    let scope = Scope { is_command_line: true, ..Scope::default() };
    for line in written.lines.iter().map(|line| &line.node) {
        let word = line.word.text.as_str();
        let mut meant = Vec::new();
        if let (Some(top), Some(target)) = (experiment(db, item).value.top, &line.target) {
            let mut walk = PathWalk::new(db, item.file(db), top, word);
            for (name, place) in target.steps.iter().zip(1..) {
                meant = walk.step(name.as_ref().map(|name| name.text.as_str()), place == target.steps.len());
                for (name, step) in name.iter().flat_map(|name| meant.iter().map(move |step| (name, step))) {
                    context.mention(name, step.symbol.clone(), step.ty.as_ref());
                }
            }
        }
        let ty = meant.iter().find_map(|step| step.ty.as_ref());
        for value in line.values.iter().chain(&line.delay).filter(|_| word != "probe") {
            match (word, &*value.kind, ty) {
                // A part's implementation needs no import.
                ("use" | "compare", ast::ExprKind::Name(name), _) => {
                    let found =
                        find_item(db, item.file(db), &name.text).or_else(|| find_in_any_package(db, &name.text));
                    found.into_iter().for_each(|found| context.mention(name, Symbol::of_item(db, found), None));
                }
                _ => _ = context.formula(&scope, |checker| checker.infer(value, ty)),
            }
        }
    }
    context.diagnostics.clear();
    context.finish(())
}
