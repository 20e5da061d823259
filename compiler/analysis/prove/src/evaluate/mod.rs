//! Expressions and pure functions on symbolic values. Each way in which they can fault becomes a condition.

mod closed_forms;
mod conversions;
mod expressions;
mod floats;
mod numbers;
mod statements;
mod value;

pub(crate) use floats::{Float, float_of_rank};
pub(crate) use value::{Value, bounds, is_between};

use crate::logic::Term;
use crate::prover::Prover;
use compsim_check::hir::{Body, Setting};
use compsim_check::types::{Reference, Type};
use compsim_check::{Item, Location, Span};

/// The expressions and turns of loops that one formula may take.
const FUEL: usize = 50_000;

/// What the expressions of an instance can read.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub parameters: Vec<Value>,
    pub sizes: Vec<Term>,
    pub lengths: Vec<Term>,
    pub locals: Vec<Value>,
    /// The variables of the configurator's loops around the expression.
    pub turn: Vec<Term>,
}

impl Settings {
    fn get(&self, setting: Setting) -> Option<Value> {
        match setting {
            Setting::Parameter(index) => self.parameters.get(index).cloned(),
            Setting::Size(port) => self.sizes.get(port).copied().map(Value::Whole),
            Setting::Length(port) => self.lengths.get(port).copied().map(Value::Whole),
            Setting::Local(index) => self.locals.get(index).cloned(),
        }
    }
}

struct Evaluator<'a, 'db, 's> {
    prover: &'a mut Prover<'db, 's>,
    settings: &'a Settings,
    /// The item whose code is running, and its type arguments.
    item: Item,
    arguments: Vec<Type>,
    /// For each call that is under way: the facts at its start.
    calls: Vec<Term>,
    /// The old value of the place that is being assigned.
    current: Option<Value>,
    /// The function whose closed form is being verified.
    conjecture: Option<closed_forms::Conjecture>,
    fuel: usize,
}

impl Prover<'_, '_> {
    /// The value of one of the owner's expressions, which is evaluated wherever the facts hold.
    pub fn evaluate(&mut self, owner: &Reference, settings: &Settings, facts: Term, body: &Body) -> Value {
        let item = owner.item;
        let arguments = owner.arguments.clone();
        let mut evaluator = Evaluator {
            prover: self,
            settings,
            item,
            arguments,
            calls: Vec::new(),
            current: None,
            conjecture: None,
            fuel: FUEL,
        };
        evaluator.body(facts, body, Vec::new())
    }
}

impl Evaluator<'_, '_, '_> {
    fn demand(&mut self, facts: Term, holds: Term, span: Span, claim: impl Into<String>) {
        self.prover.demand(facts, holds, Location::Item(self.item, span), claim);
    }

    /// Any value will do after that, since nothing is proved unless this place is never reached.
    fn give_up(&mut self, facts: Term, span: Span, what: &str, ty: &Type) -> Value {
        self.prover.give_up(facts, Location::Item(self.item, span), what);
        Value::unknown(ty)
    }

    fn concrete(&self, ty: &Type) -> Type {
        ty.substitute(&self.arguments)
    }

    fn spend(&mut self) -> bool {
        self.fuel = self.fuel.saturating_sub(1);
        self.fuel > 0 && !self.prover.oracle.is_out_of_time()
    }
}
