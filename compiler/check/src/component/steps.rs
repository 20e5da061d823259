//! The statements of a configurator (Def. 12), and those that stand outside one.

use super::parts::{Families, families};
use super::ports::sized_port;
use super::{leaf_steps, members, signature};
use crate::body::{Meaning, Scope};
use crate::context::{Context, duplicate};
use crate::hir::{Body, Sequence, Setting, Signature, Step, Structure};
use crate::types::Type;
use crate::{Checked, Code, Db, Item, Location, Name, Span, SymbolKind};
use compsim_grammar::ast::{self, Member};
use rustc_hash::FxHashMap;

pub(super) struct StructureChecker<'db> {
    pub context: Context<'db>,
    pub scope: Scope,
    pub signature: &'db Signature,
    pub families: &'db Families,
    pub structure: Structure,
    /// The ports whose `size` an enclosing loop runs to.
    pub sized_loops: Vec<usize>,
}

#[salsa::tracked]
pub fn structure(db: &dyn Db, item: Item) -> Checked<Structure> {
    let signature = &signature(db, item).value;
    let families = families(db, item);
    let mut checker = StructureChecker {
        context: Context {
            diagnostics: families.diagnostics.clone(),
            mentions: families.mentions.clone().into(),
            ..Context::new(db, item)
        },
        scope: Scope::with_sizes(signature),
        signature,
        families: &families.value,
        structure: Structure {
            families: families.value.by_name.values().cloned().collect(),
            is_incomplete: signature.is_incomplete,
            ..Structure::default()
        },
        sized_loops: Vec::new(),
    };
    checker.find_model();
    let mut steps = Vec::new();
    for member in members(db, item) {
        match &member.node {
            Member::Step(step) => {
                steps.extend(checker.step(step, &member.annotations, member.span, &mut FxHashMap::default()))
            }
            Member::Configurator(body) => steps.extend(checker.block(body)),
            Member::Stylesheet(path) => checker.stylesheet(path),
            _ => {}
        }
    }
    checker.default_bindings();
    checker.report_uninferred_ports();
    checker.context.finish(Structure { steps, ..checker.structure })
}

impl StructureChecker<'_> {
    fn find_model(&mut self) {
        let db = self.context.db;
        let item = self.context.item;
        for member in members(db, item) {
            let Member::Model(model) = &member.node else { continue };
            let first = *self.structure.model.get_or_insert(model.keyword);
            if first != model.keyword {
                self.context.report(duplicate("model", self.context.at(model.keyword), self.context.at(first)));
            }
        }
        let binding = leaf_steps(db, item).into_iter().find(|(step, _)| matches!(step, ast::Step::Bind(_)));
        let Some((_, span)) = binding.filter(|_| self.structure.model.is_none()) else { return };
        self.structure.is_incomplete = true;
        let (message, help) = match item.model_owner(db) != item {
            true => ("beside parts, a binding cannot stand in a configurator", "move it out of the `configurator`"),
            false => (
                "only a component with a model has bindings",
                "a composite passes a port on with `connect this.p <-> part.q;`",
            ),
        };
        self.context.error_with_help(Code::Misplaced, span, message, help);
    }

    fn stylesheet(&mut self, path: &ast::Expr) {
        self.structure.is_incomplete = true;
        let ast::ExprKind::String(text) = &*path.kind else { return };
        if let Some((_, first)) = self.structure.stylesheet.replace((text.clone(), path.span)) {
            let message = "a component has one stylesheet at most";
            self.context.error_with_help(Code::Misplaced, first, message, "let the other `xsl:include` this one");
        }
    }

    pub fn number(&mut self, written: &ast::Expr) -> Body {
        self.context.typed_formula(&self.scope, written, &Type::INT)
    }

    fn block(&mut self, body: &[ast::Annotated<ast::Step>]) -> Vec<Step> {
        let outer = self.scope.values.clone();
        let mut declared = FxHashMap::default();
        let steps =
            body.iter().filter_map(|step| self.step(&step.node, &step.annotations, step.span, &mut declared)).collect();
        self.scope.values = outer;
        steps
    }

    fn declare(&mut self, name: &ast::Name, ty: Type) -> usize {
        let local = self.structure.locals.len();
        self.structure.locals.push(name.text.clone());
        self.context.mention_local_declaration(name, SymbolKind::ConfiguratorLocal, local, &ty);
        self.scope.values.insert(name.text.clone(), Meaning::Setting(Setting::Local(local), ty));
        local
    }

    fn step(
        &mut self,
        written: &ast::Step,
        annotations: &[ast::Annotation],
        span: Span,
        declared: &mut FxHashMap<Name, Location>,
    ) -> Option<Step> {
        Some(match written {
            ast::Step::Part(part) => {
                let part = self.part(part, span);
                Step::Part(push(&mut self.structure.parts, part))
            }
            ast::Step::Connect(connect) => {
                let mut connection = self.connection(connect, span);
                annotations.iter().for_each(|annotation| self.context.add_validity_point(&mut connection, annotation));
                Step::Connect(push(&mut self.structure.connections, connection))
            }
            ast::Step::Bind(bind) => {
                let binding = self.structure.model.and_then(|_| self.binding(bind, span));
                self.structure.is_incomplete |= binding.is_none();
                Step::Bind(push(&mut self.structure.bindings, binding?))
            }
            ast::Step::Let { name, ty, value } => {
                let ty = ty.as_ref().map(|ty| self.context.resolve_type(ty));
                let value = self.context.formula(&self.scope, |checker| checker.initial_value(ty.as_ref(), value));
                self.context.declare(declared, name);
                Step::Let(self.declare(name, value.result.clone()), value)
            }
            ast::Step::For { name, over, body } => self.repetition(name, over, body),
            ast::Step::If { arms, otherwise } => {
                let arms = arms.iter().map(|(condition, body)| {
                    (self.context.typed_formula(&self.scope, condition, &Type::Bool), self.block(body))
                });
                Step::If { arms: arms.collect(), otherwise: self.block(otherwise) }
            }
        })
    }

    fn repetition(&mut self, name: &ast::Name, over: &ast::Sequence, body: &[ast::Annotated<ast::Step>]) -> Step {
        let outer = self.scope.values.clone();
        let outer_loops = self.sized_loops.len();
        let (span, element, over) = match over {
            ast::Sequence::Range(first, last) => {
                let first = self.number(first);
                let last = self.number(last);
                self.sized_loops.extend(sized_port(&last));
                (first.span.to(last.span), Type::INT, Sequence::Range(first, last))
            }
            ast::Sequence::Elements(collection) => {
                let list = self.context.formula(&self.scope, |checker| checker.elements(collection));
                let element = if let Type::List(element) = &list.result { Type::clone(element) } else { Type::Error };
                (list.span, element, Sequence::Elements(list))
            }
        };
        let local = self.declare(name, element);
        let body = self.block(body);
        self.scope.values = outer;
        self.sized_loops.truncate(outer_loops);
        Step::For { local, over, body, span }
    }
}

fn push<T>(items: &mut Vec<T>, item: T) -> usize {
    items.push(item);
    items.len() - 1
}
