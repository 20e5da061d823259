//! The state of one function while it is built.

use crate::Lowerer;
use crate::build::{self, Store};
use crate::model::{ModelState, Phase};
use compsim_check::hir::{self, Body, Setting};
use compsim_check::types::Type;
use compsim_check::{Db, Item, Location, Span};
use compsim_ir::{Expr, ExprKind, Function, LocalId, Query, Root, Slot, Statement};
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::types::TypeId;

pub(crate) struct FunctionBuilder<'a, 'db> {
    pub lowerer: &'a mut Lowerer<'db>,
    pub model: Option<&'a mut ModelState<'db>>,
    pub phase: Phase,
    /// The item that spans are relative to; `None` for the command line.
    pub owner: Option<Item>,
    pub type_arguments: Vec<Type>,
    /// The site of what is being lowered.
    pub site: Site,
    parameters: usize,
    slots: Vec<Slot>,
    /// Where the locals of the body that is being lowered live.
    pub locals: Vec<Store>,
    /// The settings of a formula, which are its parameters.
    pub settings: Vec<Setting>,
    /// Inside a compound assignment, the value of its target.
    pub current: Option<Expr>,
    /// A flag that is raised whenever one of the body's two parameters is read.
    pub parameter_flag: Option<Store>,
}

impl<'a, 'db> FunctionBuilder<'a, 'db> {
    pub fn new(lowerer: &'a mut Lowerer<'db>, owner: Option<Item>, type_arguments: &[Type]) -> Self {
        FunctionBuilder {
            lowerer,
            model: None,
            phase: Phase::Output,
            owner,
            type_arguments: type_arguments.to_vec(),
            site: Site(0),
            parameters: 0,
            slots: Vec::new(),
            locals: Vec::new(),
            settings: Vec::new(),
            current: None,
            parameter_flag: None,
        }
    }

    pub fn db(&self) -> &'db dyn Db {
        self.lowerer.db
    }

    pub fn site_of(&mut self, span: Span) -> Site {
        self.lowerer.site(self.owner.map_or(Location::CommandLine, |owner| Location::Item(owner, span)))
    }

    pub fn concrete(&self, ty: &Type) -> Type {
        ty.substitute(&self.type_arguments)
    }

    pub fn type_of(&mut self, ty: &Type) -> TypeId {
        let ty = self.concrete(ty);
        self.lowerer.type_of(&ty)
    }

    pub fn element_of(&self, collection: TypeId) -> TypeId {
        self.lowerer.program.types.element(collection).unwrap_or_default()
    }

    pub fn type_of_root(&mut self, root: Root) -> TypeId {
        match root {
            Root::Local(local) => self.slots[local.index()].ty,
            Root::Variable(variable) => self.state().model.variables[variable.index()].ty,
        }
    }

    pub fn local(&mut self, name: &str, ty: TypeId) -> Store {
        self.slots.push(Slot { name: name.to_owned(), ty });
        Store { root: Root::Local(LocalId::new(self.slots.len() - 1)), ty }
    }

    /// Parameters are added before any other local.
    pub fn parameter(&mut self, name: &str, ty: TypeId) -> Store {
        self.parameters += 1;
        self.local(name, ty)
    }

    /// The parameter of a formula that holds a setting.
    pub fn setting_parameter(&mut self, setting: Setting, ty: TypeId) -> Store {
        let index =
            self.settings.iter().position(|known| *known == setting).expect("a body lists the settings it reads");
        self.slots[index].ty = ty;
        Store { root: Root::Local(LocalId::new(index)), ty }
    }

    /// An expression for the value that can be repeated, after any statement that this adds to `out`.
    pub fn keep(&mut self, value: Expr, out: &mut Vec<Statement>) -> Expr {
        if matches!(value.kind, ExprKind::Literal(_)) {
            return value;
        }
        let kept = self.local("kept", value.ty);
        let site = value.site;
        out.push(kept.set(value));
        Expr { site, ..kept.read() }
    }

    /// An expression of any type that faults.
    pub fn failure(&mut self, code: FaultCode, message: impl IntoIterator<Item = Expr>, ty: TypeId) -> Expr {
        build::block(vec![build::fault(code, message, self.site)], self.local("never", ty).read())
    }

    pub fn unchecked(&mut self, ty: TypeId) -> Expr {
        self.failure(FaultCode::Unchecked, [], ty)
    }

    /// Runs `body` for each element of a list. The body must not change the list.
    pub fn for_each(&mut self, list: Store, body: impl FnOnce(&mut Self, Expr) -> Vec<Statement>) -> Vec<Statement> {
        let position = self.local("position", TypeId::INT);
        let site = self.site;
        let element = build::query(Query::Index, vec![list.read(), position.read()], self.element_of(list.ty), site);
        let body = [vec![position.increment(site)], body(self, element)].concat();
        vec![
            position.set(build::int(0)),
            build::repeat_while(build::less(position.read(), build::length(list.read())), body, site),
        ]
    }

    pub fn finish(self, name: String, result: TypeId, body: Vec<Statement>) -> Function {
        let model = self.model.map(|model| model.id);
        Function { name, model, parameters: self.parameters, locals: self.slots, result, body }
    }

    fn bind_locals(&mut self, body: &Body, given: &[Store]) {
        self.locals = given[..body.parameters.min(given.len())].to_vec();
        for (index, (name, ty)) in body.locals.iter().enumerate().skip(self.locals.len()) {
            let ty = self.type_of(ty);
            let store = if index < body.parameters { self.parameter(name, ty) } else { self.local(name, ty) };
            self.locals.push(store);
        }
    }

    pub fn function(mut self, name: String, body: &Body) -> Function {
        self.bind_locals(body, &[]);
        self.site = self.site_of(body.span);
        let mut statements = self.statements(&body.statements);
        let result = self.type_of(&body.result);
        if result != TypeId::UNIT && !matches!(statements.last(), Some(Statement::Return(_))) {
            // The checker has shown that this is never reached; saying so spares the verifier the same reasoning.
            statements.push(build::fault(FaultCode::Unchecked, [], self.site));
        }
        self.finish(name, result, statements)
    }

    pub fn formula(mut self, body: &Body) -> Function {
        self.settings = body.settings.clone();
        for _ in &body.settings {
            self.parameter("setting", TypeId::UNIT);
        }
        self.function("formula".to_owned(), body)
    }

    /// The value of a body that is one expression, as a part of this function. Its parameters are `given`.
    pub fn inline(&mut self, body: &Body, given: &[Store]) -> Expr {
        self.bind_locals(body, given);
        let [hir::Statement::Return(value)] = body.statements.as_slice() else {
            unreachable!("the body is an expression")
        };
        self.expression(value)
    }
}
