//! Checking code: function bodies, the blocks of models, and expressions in declarations.

mod builtins;
mod calls;
mod conversions;
mod distributions;
mod effects;
mod expressions;
mod methods;
mod operators;
mod scope;
mod signals;
mod statements;

pub use builtins::built_in_functions;
pub(crate) use builtins::names as predeclared_functions;
pub(crate) use effects::{Effect, Effects, Purpose};
pub(crate) use expressions::as_path;
pub(crate) use scope::{Meaning, ModelScope, Scope};

use crate::context::{Context, cyclic, duplicate};
use crate::declarations::{declared_constant_type, declared_fields, function_signature};
use crate::hir::{Body, Expr, FunctionSignature, Setting, StateId, Statement};
use crate::items::item_syntax;
use crate::types::Type;
use crate::{Checked, Code, Db, Diagnostic, Item, Location, Name, Span, SymbolKind};
use compsim_grammar::ast;

pub(crate) struct BodyChecker<'a, 'db> {
    pub context: &'a mut Context<'db>,
    scope: &'a Scope,
    body: Body,
    /// The locals in scope, innermost last, each with where it is declared and whether it may be assigned.
    visible: indexmap::IndexMap<Name, Vec<Local>>,
    /// For each open block, the names that it declares.
    blocks: Vec<Vec<Name>>,
    /// For each open loop, whether a `break` leaves it.
    loops: Vec<bool>,
    effects: Effects,
    /// The parameter whose value is being checked.
    parameter: Option<Name>,
    /// The state from which state names are looked up.
    pub state: StateId,
    /// Whether the code may call `internal()` and `external()`.
    pub is_confluent: bool,
}

#[derive(Clone, Copy)]
struct Local {
    index: usize,
    is_mutable: bool,
    span: Span,
    block: usize,
}

/// A number for a local that no other in its item has. All code with locals counts from one anchor.
fn serial(declaration: Span) -> usize {
    declaration.start.offset as usize
}

impl<'a, 'db> BodyChecker<'a, 'db> {
    pub fn new(context: &'a mut Context<'db>, scope: &'a Scope) -> Self {
        BodyChecker {
            context,
            scope,
            body: Body { result: Type::Unit, ..Body::default() },
            visible: indexmap::IndexMap::new(),
            blocks: vec![Vec::new()],
            loops: Vec::new(),
            effects: Effects::default(),
            parameter: None,
            state: 0,
            is_confluent: false,
        }
    }

    /// Adds a parameter. One without a name is passed but cannot be read.
    pub fn with_parameter(mut self, name: Option<&ast::Name>, ty: Type, is_mutable: bool) -> Self {
        match name {
            Some(name) => _ = self.declare_local(name, ty, is_mutable),
            None => _ = self.temporary(ty),
        }
        self.body.parameters += 1;
        self
    }

    pub fn block(mut self, block: &ast::Block) -> (Body, Effects) {
        self.body.statements = self.statements(block).0;
        (Body { span: block.span, ..self.body }, self.effects)
    }

    pub fn function(mut self, written: &ast::Function, signature: &FunctionSignature) -> (Body, Effects) {
        for ((name, _), (_, ty)) in written.parameters.iter().zip(&signature.parameters) {
            // The signature has reported any name that is used twice.
            let is_repeated = self.visible.contains_key(&name.text);
            self = self.with_parameter((!is_repeated).then_some(name), ty.clone(), true);
        }
        self.body.result = signature.result.clone();
        if written.library.is_some() {
            // Nothing can be known of what native code gives.
            let statements = vec![Statement::Return(Expr::error(written.name.span))];
            return (Body { statements, span: written.name.span, ..self.body }, self.effects);
        }
        let (mut statements, can_finish) = self.statements(&written.body);
        if can_finish && signature.result != Type::Unit {
            let message = format!("`{}` can end without returning its `{}`", written.name.text, signature.result);
            // A syntax error may have swallowed a `return`.
            if !signature.result.has_error() && !self.context.item.is_damaged(self.context.db) {
                self.context.error_with_help(
                    Code::TypeMismatch,
                    written.name.span,
                    message,
                    "add a `return` at its end",
                );
            }
            statements.push(Statement::Return(Expr::error(written.body.span)));
        }
        (Body { statements, span: written.name.span, ..self.body }, self.effects)
    }

    /// An expression that stands on its own.
    pub fn expression(mut self, check: impl FnOnce(&mut Self) -> Expr) -> (Body, Effects) {
        let value = check(&mut self);
        let body = Body { result: value.ty.clone(), span: value.span, ..self.body };
        (Body { statements: vec![Statement::Return(value)], ..body }, self.effects)
    }

    fn temporary(&mut self, ty: Type) -> usize {
        self.body.locals.push((Name::default(), ty));
        self.body.locals.len() - 1
    }

    fn declare_local(&mut self, name: &ast::Name, ty: Type, is_mutable: bool) -> usize {
        let index = self.body.locals.len();
        let block = self.blocks.len();
        self.body.locals.push((name.text.clone(), ty));
        if name.text != "_" {
            let namesakes = self.visible.entry(name.text.clone()).or_default();
            if let Some(first) = namesakes.last().filter(|first| first.block == block) {
                self.context.report(duplicate(&name.text, self.context.at(name.span), self.context.at(first.span)));
            }
            self.context.mention_local_declaration(
                name,
                SymbolKind::Local,
                serial(name.span),
                &self.body.locals[index].1,
            );
            namesakes.push(Local { index, is_mutable, span: name.span, block });
            self.blocks[block - 1].push(name.text.clone());
        }
        index
    }

    fn local(&self, name: &str) -> Option<Local> {
        self.visible.get(name)?.last().copied()
    }

    fn in_block<R>(&mut self, check: impl FnOnce(&mut Self) -> R) -> R {
        self.blocks.push(Vec::new());
        let result = check(self);
        for name in self.blocks.pop().unwrap_or_default() {
            self.visible.entry(name).or_default().pop();
        }
        result
    }

    fn read_setting(&mut self, setting: Setting, ty: Type, span: Span) -> Expr {
        if !self.body.settings.contains(&setting) {
            self.body.settings.push(setting);
        }
        Expr::new(crate::hir::ExprKind::Setting(setting), ty, span)
    }

    fn fail(&mut self, code: Code, span: Span, message: impl Into<String>) -> Expr {
        self.context.error(code, span, message);
        Expr::error(span)
    }

    fn fail_with_help(&mut self, code: Code, span: Span, message: impl Into<String>, help: impl Into<String>) -> Expr {
        self.context.error_with_help(code, span, message, help);
        Expr::error(span)
    }
}

impl Context<'_> {
    /// A pure expression outside a model's code.
    pub fn formula(&mut self, scope: &Scope, check: impl FnOnce(&mut BodyChecker) -> Expr) -> Body {
        let before = self.diagnostics.len();
        let (body, effects) = BodyChecker::new(self, scope).expression(check);
        effects.verify(self, Purpose::Formula);
        self.unless_faulty(before, body)
    }

    pub fn typed_formula(&mut self, scope: &Scope, written: &ast::Expr, ty: &Type) -> Body {
        self.formula(scope, |checker| checker.check(written, ty))
    }

    /// Code with errors may still be evaluated, to check a composition. All that it does then is to give up.
    fn unless_faulty(&self, diagnostics_before: usize, body: Body) -> Body {
        if !self.diagnostics[diagnostics_before..].iter().any(Diagnostic::is_error) {
            return body;
        }
        Body { statements: vec![Statement::Return(Expr::error(body.span))], ..body }
    }
}

#[salsa::tracked]
pub fn function_body(db: &dyn Db, item: Item) -> Checked<Body> {
    let ast::ItemKind::Function(written) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let signature = &function_signature(db, item).value;
    let (body, effects) = BodyChecker::new(&mut context, &Scope::default()).function(written, signature);
    effects.verify(&mut context, Purpose::FileFunction { draws: signature.draws });
    let body = context.unless_faulty(0, body);
    context.finish(body)
}

#[salsa::tracked(cycle_result = cyclic_constant)]
pub fn constant(db: &dyn Db, item: Item) -> Checked<Body> {
    let ast::ItemKind::Const { value, .. } = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::bare(db, item);
    let declared = declared_constant_type(db, item).value.as_ref();
    let body = context.formula(&Scope::default(), |checker| checker.initial_value(declared, value));
    context.finish(body)
}

fn cyclic_constant(db: &dyn Db, _: salsa::Id, item: Item) -> Checked<Body> {
    cyclic(db, item, Body { statements: vec![Statement::Return(Expr::error(Span::default()))], ..Body::default() })
}

fn constant_type(db: &dyn Db, item: Item) -> Type {
    declared_constant_type(db, item).value.clone().unwrap_or_else(|| constant(db, item).value.result.clone())
}

/// The defaults of the fields that a record declares itself, by name.
#[salsa::tracked]
pub fn field_defaults(db: &dyn Db, item: Item) -> Checked<Vec<(Name, Body)>> {
    let ast::ItemKind::Record(record) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut context = Context::new(db, item);
    let mut defaults = Vec::new();
    // The fields keep the order written, and only those whose name is taken are missing.
    let mut remaining = record.fields.iter();
    for field in declared_fields(db, item).value.iter().filter(|field| field.owner == item) {
        let written = remaining.find(|written| written.node.name.text == field.name);
        if let Some(default) = written.and_then(|written| written.node.default.as_ref()) {
            defaults.push((field.name.clone(), context.typed_formula(&Scope::default(), default, &field.ty)));
        }
    }
    context.finish(defaults)
}

/// Checks a value from the command line or a data file, as if it stood in `item`, where `name` has the type `ty`.
///
/// It means what it would in source, except that a label may stand bare and a string unquoted.
/// Beside its code come the declarations that it names.
pub fn command_line_value(
    db: &dyn Db,
    item: Item,
    name: &str,
    text: &str,
    ty: &Type,
) -> Result<(Body, Vec<Item>), Box<Diagnostic>> {
    let literal = |kind| ast::Expr { kind: Box::new(kind), span: Span::default(), depth: 1 };
    let scope = Scope { is_command_line: true, ..Scope::default() };
    // A flag's text needs no quotes, so `bay` or `a + b` is computed only in an experiment, which is source. Quotes
    // within a flag's text show that it is meant as code too.
    let is_string = |written: &ast::Expr| {
        let mut trial = Context::bare(db, item);
        trial.typed_formula(&scope, written, &Type::String);
        let may_compute = item.kind(db) == crate::ItemKind::Experiment || text.contains('"');
        matches!(*written.kind, ast::ExprKind::String(_)) || may_compute && trial.diagnostics.is_empty()
    };
    let written = match (compsim_grammar::parse_expression(text, crate::Workspace::get(db).limits(db)), ty) {
        (Ok(written), Type::String) if is_string(&written) => written,
        (_, Type::String) => literal(ast::ExprKind::String(text.into())),
        (_, Type::Enum(labels)) if labels.labels.iter().any(|label| label == text) => {
            literal(ast::ExprKind::Name(ast::Name { text: text.into(), span: Span::default() }))
        }
        (Ok(written), _) => written,
        (Err(error), _) => {
            let diagnostic = Diagnostic::new(Code::Syntax, Location::CommandLine, error.message);
            return Err(Box::new(Diagnostic { help: error.help, ..diagnostic }));
        }
    };
    let mut context = Context::bare(db, item);
    let body = context.formula(&scope, |checker| checker.check_argument(&written, name.into(), ty));
    match context.diagnostics.first().cloned() {
        Some(error) => {
            // Advice for source code, such as to compare a number, does not suit a flag.
            let help = if *ty == Type::Bool { Some("write `true` or `false`".to_owned()) } else { error.help };
            Err(Box::new(Diagnostic { location: Location::CommandLine, labels: Vec::new(), help, ..error }))
        }
        None => Ok((body, context.mentions.take().iter().filter_map(|mention| mention.symbol.owner).collect())),
    }
}
