//! What a configurator does (Def. 12): each statement once, with the turns of the loops in which it runs.

use super::instance::Instance;
use crate::evaluate::{Settings, Value};
use crate::logic::{Term, all, any};
use crate::prover::Prover;
use compsim_check::hir::{Binding, Body, Connection, Part, Sequence, Step, Structure};
use compsim_check::types::Type;

/// A statement runs once for all values of the variables that meet the guard.
#[derive(Clone)]
pub(super) struct Turns {
    pub variables: Vec<Term>,
    pub guard: Term,
}

impl Turns {
    /// The same with other variables, and the way to write its terms with those.
    pub fn renamed(&self) -> (Turns, impl Fn(Term) -> Term + use<>) {
        let variables: Vec<Term> = self.variables.iter().map(|_| Term::variable()).collect();
        let pairs: Vec<(Term, Term)> = self.variables.iter().copied().zip(variables.iter().copied()).collect();
        let rename = move |term: Term| term.replace(pairs.iter().copied());
        (Turns { variables, guard: rename(self.guard) }, rename)
    }

    pub fn only(&self, condition: Term) -> Turns {
        Turns { variables: self.variables.clone(), guard: self.guard & condition }
    }
}

pub(super) fn are_equal(left: &[Term], right: &[Term]) -> Term {
    Term::truth(left.len() == right.len()) & all(left.iter().zip(right).map(|(a, b)| a.equals(*b)))
}

/// When two different runs, of one statement or of two, give the same keys.
pub(super) fn collision(first: (&Turns, &[Term]), second: (&Turns, &[Term])) -> Term {
    let (other, rename) = second.0.renamed();
    let keys: Vec<Term> = second.1.iter().copied().map(rename).collect();
    let differ = match std::ptr::eq(first.0, second.0) {
        true => any(first.0.variables.iter().zip(&other.variables).map(|(a, b)| a.at_most(*b - 1))),
        false => Term::truth(true),
    };
    all([first.0.guard, other.guard, are_equal(first.1, &keys), differ])
}

pub(super) struct Added<'db> {
    pub part: &'db Part,
    pub turns: Turns,
    pub indices: Vec<Term>,
    pub arguments: Vec<(usize, Value)>,
}

pub(super) struct Made<'db> {
    pub connection: &'db Connection,
    pub turns: Turns,
    pub indices: [Vec<Term>; 2],
    pub positions: [Option<Term>; 2],
}

pub(super) struct Bound<'db> {
    pub binding: &'db Binding,
    pub turns: Turns,
    pub position: Option<Term>,
    pub element: Option<Term>,
}

#[derive(Default)]
pub(super) struct SymbolicComposition<'db> {
    pub parts: Vec<Added<'db>>,
    pub connections: Vec<Made<'db>>,
    pub bindings: Vec<Bound<'db>>,
}

struct Run<'a, 'db, 's> {
    prover: &'a mut Prover<'db, 's>,
    instance: &'a Instance,
    structure: &'db Structure,
    settings: Settings,
    composition: SymbolicComposition<'db>,
}

impl<'db> Prover<'db, '_> {
    pub(super) fn configure(&mut self, instance: &Instance, structure: &'db Structure) -> SymbolicComposition<'db> {
        let settings = Settings { locals: vec![Value::nothing(); structure.locals.len()], ..instance.settings.clone() };
        let mut run = Run { prover: self, instance, structure, settings, composition: SymbolicComposition::default() };
        run.steps(&structure.steps, Term::truth(true));
        run.composition
    }
}

impl<'db> Run<'_, 'db, '_> {
    fn value(&mut self, guard: Term, body: &Body) -> Value {
        self.prover.evaluate(&self.instance.reference, &self.settings, self.instance.facts & guard, body)
    }

    fn numbers(&mut self, guard: Term, bodies: &[Body]) -> Vec<Term> {
        bodies.iter().map(|body| self.value(guard, body).whole()).collect()
    }

    fn optional(&mut self, guard: Term, body: &Option<Body>) -> Option<Term> {
        self.numbers(guard, body.as_slice()).pop()
    }

    fn steps(&mut self, steps: &'db [Step], guard: Term) {
        for step in steps.iter().filter(|_| !guard.is(false)) {
            self.step(step, guard);
        }
    }

    fn step(&mut self, step: &'db Step, mut guard: Term) {
        let turns = Turns { variables: self.settings.turn.clone(), guard };
        match step {
            Step::Part(statement) => {
                let part = &self.structure.parts[*statement];
                let indices = self.numbers(guard, &part.indices);
                let arguments = part.arguments.iter().map(|(index, body)| (*index, self.value(guard, body))).collect();
                self.composition.parts.push(Added { part, turns, indices, arguments });
            }
            Step::Connect(statement) => {
                let connection = &self.structure.connections[*statement];
                let indices = connection.ends.each_ref().map(|end| self.numbers(guard, &end.indices));
                let positions = connection.ends.each_ref().map(|end| self.optional(guard, &end.position));
                self.composition.connections.push(Made { connection, turns, indices, positions });
            }
            Step::Bind(statement) => {
                let binding = &self.structure.bindings[*statement];
                let [position, element] = [&binding.position, &binding.element].map(|body| self.optional(guard, body));
                self.composition.bindings.push(Bound { binding, turns, position, element });
            }
            Step::Let(local, body) => self.settings.locals[*local] = self.value(guard, body),
            Step::For { local, over, body, span } => {
                let variable = Term::variable();
                let (value, first, last) = match over {
                    Sequence::Range(first, last) => {
                        (Value::Whole(variable), self.value(guard, first).whole(), self.value(guard, last).whole())
                    }
                    Sequence::Elements(source) => {
                        let Type::List(element) = source.result.substitute(&self.instance.reference.arguments) else {
                            let facts = self.instance.facts & guard;
                            let location = self.instance.at(*span);
                            return self.prover.give_up(facts, location, "a loop over this");
                        };
                        let list = self.value(guard, source);
                        (list.element(variable, &element), 1.into(), list.length())
                    }
                };
                self.settings.locals[*local] = value;
                self.settings.turn.push(variable);
                self.steps(body, guard & variable.within(first, last));
                self.settings.turn.pop();
            }
            Step::If { arms, otherwise } => {
                for (condition, body) in arms {
                    let test = self.value(guard, condition).truth();
                    self.steps(body, guard & test);
                    guard = guard & !test;
                }
                self.steps(otherwise, guard);
            }
        }
    }
}
