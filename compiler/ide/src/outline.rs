//! The declarations of an item, read from its syntax alone so that they are there whatever is wrong with it.

use compsim_check::{Item, Span, Symbol, SymbolKind};
use compsim_grammar::PlacedItem;
use compsim_grammar::ast::{self, Annotated, ItemKind, Member, ModelMember, Step};
use std::ops::Range;

pub struct Declaration {
    pub symbol: Symbol,
    pub name: Range<usize>,
    pub whole: Range<usize>,
    pub children: Vec<Declaration>,
}

impl Declaration {
    /// Itself and all inside it, in the order written.
    pub fn flattened(&self) -> Vec<&Declaration> {
        std::iter::once(self).chain(self.children.iter().flat_map(Declaration::flattened)).collect()
    }
}

struct Outliner<'a> {
    item: Item,
    anchors: &'a [usize],
    /// The checker numbers states in the order written, after the model itself.
    states: usize,
}

pub fn outline(db: &dyn compsim_check::Db, item: Item, placed: &PlacedItem) -> Declaration {
    let mut outliner = Outliner { item, anchors: &placed.anchors, states: 0 };
    let children = match &placed.item.kind {
        ItemKind::Enum { labels, .. } => {
            labels.iter().map(|label| outliner.declare(SymbolKind::Label, &label.node, label.span)).collect()
        }
        ItemKind::Function(ast::Function { generics, .. }) | ItemKind::Alias { generics, .. } => {
            outliner.generics(generics)
        }
        ItemKind::Record(record) => {
            let fields =
                record.fields.iter().map(|field| outliner.declare(SymbolKind::Field, &field.node.name, field.span));
            outliner.generics(&record.generics).into_iter().chain(fields).collect()
        }
        ItemKind::Role { generics, events, .. } => {
            let events = events.iter().map(|event| outliner.declare(SymbolKind::Event, &event.node.name, event.span));
            outliner.generics(generics).into_iter().chain(events).collect()
        }
        ItemKind::Grammar(grammar) => {
            grammar.rules.iter().map(|rule| outliner.declare(SymbolKind::Rule, &rule.node.name, rule.span)).collect()
        }
        ItemKind::Component(component) => {
            let generics = outliner.generics(&component.generics);
            generics.into_iter().chain(component.members.iter().flat_map(|member| outliner.member(member))).collect()
        }
        _ => Vec::new(),
    };
    let name = placed.item.name().map(|name| name.span.resolve(&placed.anchors)).unwrap_or_default();
    Declaration { symbol: Symbol::of_item(db, item), name, whole: placed.range.clone(), children }
}

impl Outliner<'_> {
    fn declare(&self, kind: SymbolKind, name: &ast::Name, whole: Span) -> Declaration {
        let range = name.span.resolve(self.anchors);
        let whole = whole.resolve(self.anchors);
        let whole = whole.start.min(range.start)..whole.end.max(range.end);
        Declaration { symbol: Symbol::member(kind, self.item, &name.text), name: range, whole, children: Vec::new() }
    }

    fn generics(&self, generics: &[ast::TypeParameter]) -> Vec<Declaration> {
        let whole =
            |parameter: &ast::TypeParameter| parameter.bound.as_ref().map_or(parameter.name.span, |bound| bound.span);
        generics
            .iter()
            .map(|parameter| self.declare(SymbolKind::TypeParameter, &parameter.name, whole(parameter)))
            .collect()
    }

    fn member(&mut self, Annotated { node, span, .. }: &Annotated<Member>) -> Vec<Declaration> {
        match node {
            Member::Parameter(parameter) => vec![self.declare(SymbolKind::Parameter, &parameter.name, *span)],
            Member::PlainPort(ast::PlainPort { name, .. }) | Member::RolePort(ast::RolePort { name, .. }) => {
                vec![self.declare(SymbolKind::Port, name, *span)]
            }
            Member::Step(step) => self.step(step, *span),
            Member::Configurator(steps) => self.steps(steps),
            Member::Model(model) => self.model_members(&model.members),
            Member::Require { .. } | Member::Stylesheet(_) => Vec::new(),
        }
    }

    fn steps(&self, steps: &[Annotated<Step>]) -> Vec<Declaration> {
        steps.iter().flat_map(|step| self.step(&step.node, step.span)).collect()
    }

    fn step(&self, step: &Step, span: Span) -> Vec<Declaration> {
        match step {
            Step::Part(part) => vec![self.declare(SymbolKind::Part, &part.name, span)],
            Step::For { body, .. } => self.steps(body),
            Step::If { arms, otherwise } => {
                arms.iter().map(|(_, body)| body).chain([otherwise]).flat_map(|body| self.steps(body)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn model_members(&mut self, members: &[Annotated<ModelMember>]) -> Vec<Declaration> {
        members.iter().filter_map(|member| self.model_member(&member.node, member.span)).collect()
    }

    fn model_member(&mut self, member: &ModelMember, span: Span) -> Option<Declaration> {
        Some(match member {
            ModelMember::Port(ast::PlainPort { name, .. }) | ModelMember::RolePort(ast::RolePort { name, .. }) => {
                self.declare(SymbolKind::ModelPort, name, span)
            }
            ModelMember::Variable { name, .. } => self.declare(SymbolKind::Variable, name, span),
            ModelMember::Statistic { name, .. } => self.declare(SymbolKind::Statistic, name, span),
            ModelMember::Event { name, .. } => self.declare(SymbolKind::Event, name, span),
            ModelMember::Function(function) => Declaration {
                children: self.generics(&function.generics),
                ..self.declare(SymbolKind::Function, &function.name, span)
            },
            ModelMember::State(ast::State { name, .. }) | ModelMember::History { name, .. } => {
                self.states += 1;
                let mut state = self.declare(SymbolKind::State, name, span);
                state.symbol.serial = self.states;
                if let ModelMember::State(inner) = member {
                    state.children = self.model_members(&inner.members);
                }
                state
            }
            _ => return None,
        })
    }
}
