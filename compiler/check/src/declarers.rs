//! Which text declares a member of a component that has bases or a model beside its parts.

use crate::component::leaves;
use crate::inheritance::{bases, written_component};
use crate::{Code, Db, Diagnostic, Item, Location, Mention, Name, Symbol, SymbolKind};
use compsim_grammar::ast::{Annotated, Member, ModelMember, Step};

/// The members that the text of a component declares. Its states are in the order written.
#[salsa::tracked(returns(deref))]
pub fn declared_members(db: &dyn Db, item: Item) -> Vec<(SymbolKind, Name)> {
    fn in_model(members: &[Annotated<ModelMember>], found: &mut Vec<(SymbolKind, Name)>) {
        for member in members {
            let (kind, name) = match &member.node {
                ModelMember::Variable { name, .. } => (SymbolKind::Variable, name),
                ModelMember::Statistic { name, .. } => (SymbolKind::Statistic, name),
                ModelMember::Event { name, .. } => (SymbolKind::Event, name),
                ModelMember::Function(function) => (SymbolKind::Function, &function.name),
                ModelMember::State(state) => (SymbolKind::State, &state.name),
                ModelMember::History { name, .. } => (SymbolKind::State, name),
                _ => continue,
            };
            found.push((kind, name.text.clone()));
            if let ModelMember::State(state) = &member.node {
                in_model(&state.members, found);
            }
        }
    }
    let members = written_component(db, item).map_or(&[][..], |it| &it.members);
    let mut found = Vec::new();
    for (step, _) in leaves(members) {
        found.extend(if let Step::Part(part) = step { Some((SymbolKind::Part, part.name.text.clone())) } else { None });
    }
    for member in members {
        if let Member::Model(model) = &member.node {
            in_model(&model.members, &mut found);
        }
    }
    found
}

impl Symbol {
    /// The symbol as the text that declares it has it.
    pub(crate) fn at_home(mut self, db: &dyn Db) -> Symbol {
        let Some(owner) = self.owner.filter(|_| !matches!(self.kind, SymbolKind::Item(_))) else { return self };
        if owner.is_own_model(db) && self.kind == SymbolKind::Port {
            self.kind = SymbolKind::ModelPort;
        }
        self.owner = Some(owner.whole(db));
        for &base in if self.is_local() { &[] } else { bases(db, owner) }.iter().rev() {
            let mut of_kind = declared_members(db, base).iter().filter(|(kind, _)| *kind == self.kind);
            // States are numbered through, from those of the first base on.
            let states = if self.kind == SymbolKind::State { of_kind.clone().count() } else { 0 };
            if self.serial <= states && of_kind.any(|(_, name)| *name == self.name) {
                return Symbol { owner: Some(base), ..self };
            }
            self.serial = self.serial.saturating_sub(states);
        }
        self
    }
}

/// An error if a name in a base has come to mean something that the extension declares.
pub(crate) fn captured(db: &dyn Db, item: Item, Mention { span, symbol, .. }: &Mention) -> Option<Diagnostic> {
    let is_member = !symbol.is_local() && !matches!(symbol.kind, SymbolKind::Item(_) | SymbolKind::TypeParameter);
    let base = crate::inheritance::base_span(db, item).filter(|_| span.generation() > 0)?;
    (is_member && symbol.owner == Some(item)).then(|| {
        let message =
            format!("`{}` declares `{}`, but its base means something else by that", item.name(db), symbol.name);
        Diagnostic::new(Code::DuplicateName, Location::Item(item, base), message)
            .label(Location::of(db, item, *span), "the base uses it here")
            .help("choose another name in the extension")
    })
}
