//! Cutting away all that decides nothing: statistics, logs, and every variable, field and payload that only feeds them.
//!
//! Demands flow backwards from what can be seen (emits, pending actions, conditions and assertions) until they grow no
//! more. The last pass over each function leaves its slice, in which a value that nobody wants is the unit literal.

mod code;
mod demand;

pub use demand::{Demand, ELEMENT};

use crate::Subject;
use code::Pass;
use compsim_ir::{Expr, ExprKind, FunctionId, ModelId, Node, Statement, UntimedModel};
use compsim_runtime::network::{Instance, Route};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct SlicedFunction {
    pub body: Vec<Statement>,
    locals: Vec<Demand>,
    result: Demand,
    /// Whether it does anything that counts, apart from giving its result.
    has_effects: bool,
}

pub struct Slice {
    pub functions: Vec<SlicedFunction>,
    /// For each model.
    pub variables: Vec<Vec<Demand>>,
    /// The payloads of the outputs that lead to an input that counts.
    outputs: FxHashMap<(ModelId, u32), Demand>,
    /// The loops that do something that counts.
    loops: FxHashSet<*const Statement>,
    has_grown: bool,
}

impl Subject<'_> {
    /// Each route of an instance, with its output and that one's element, which is 0 unless it is an array.
    pub(crate) fn routes_from(&self, instance: &Instance) -> Vec<(u32, u32, Route)> {
        let routes =
            |[slot, output, element]: [u32; 3]| self.network.routes_of(slot).map(move |it| (output, element, it));
        self.program.output_slots(self.network, instance).flat_map(routes).collect()
    }

    /// The outputs on which a model may emit of its own accord.
    pub(crate) fn own_outputs(&self, untimed: &UntimedModel) -> Vec<u32> {
        let functions = reached_from(self, untimed.actions.iter().map(|action| action.function).collect());
        let nodes = functions.iter().flat_map(|function| Node::all_in(&self.program.functions[function.index()].body));
        nodes
            .filter_map(
                |node| if let Node::Statement(Statement::Emit { output, .. }) = node { Some(*output) } else { None },
            )
            .collect()
    }
}

impl Slice {
    pub fn of(subject: &Subject) -> Slice {
        let program = subject.program;
        let network = subject.network;
        let blank = |count| vec![Demand::Nothing; count];
        let functions =
            program.functions.iter().map(|it| SlicedFunction { locals: blank(it.locals.len()), ..Default::default() });
        let mut slice = Slice {
            functions: functions.collect(),
            variables: program.models.iter().map(|model| blank(model.variables.len())).collect(),
            outputs: FxHashMap::default(),
            loops: FxHashSet::default(),
            has_grown: true,
        };
        for (untimed, variables) in subject.untimed_models.iter().zip(&mut slice.variables) {
            let pending = untimed.actions.iter().map(|action| action.pending);
            for variable in pending.chain(untimed.backlogs.iter().map(|backlog| backlog.variable)) {
                variables[variable.index()] = Demand::ITSELF;
            }
            for condition in untimed.invariants.iter().chain(&untimed.transients) {
                slice.functions[condition.function.index()].result = Demand::ITSELF;
            }
        }
        let mut couplings = BTreeSet::new();
        for instance in &network.instances {
            couplings.extend(subject.routes_from(instance).into_iter().map(|(output, _, route)| {
                (instance.model, output, route.adapter, network.instances[route.target.index()].model, route.input)
            }));
        }
        let called = called_functions(subject);
        while std::mem::take(&mut slice.has_grown) {
            for &(sender, output, adapter, receiver, input) in &couplings {
                let Some(mut demand) = slice.payload(subject, receiver, input).cloned() else { continue };
                for step in network.adapters[adapter.index()].iter().rev() {
                    slice.has_grown |= slice.functions[step.index()].result.add(&demand);
                    demand = slice.functions[step.index()].locals[0].clone();
                }
                slice.has_grown |= !slice.outputs.contains_key(&(sender, output));
                slice.has_grown |= slice.outputs.entry((sender, output)).or_default().add(&demand);
            }
            // Demands go down the calls and effects come up, so each direction gets a pass.
            for &function in called.iter().chain(called.iter().rev()) {
                Pass::over(&mut slice, subject, function);
            }
        }
        slice
    }

    /// `None` if the input's events change nothing that counts.
    pub fn payload(&self, subject: &Subject, model: ModelId, input: u32) -> Option<&Demand> {
        let code = &subject.program.models[model.index()];
        let untimed = &subject.untimed_models[model.index()];
        let input = &code.inputs[input as usize];
        let bag = &self.variables[model.index()][input.bag.index()];
        // The PDEVS form may react to an event without a look at its bag, if only by starting its time advance anew.
        let reacts_blindly = untimed.epilogue.is_some()
            && (!untimed.actions.is_empty() || self.functions[code.external.index()].has_effects);
        let event = bag.part(ELEMENT);
        (!bag.is_nothing() || reacts_blindly).then(|| if input.is_array { event.part(1) } else { event })
    }
}

/// Callers come before what they call, apart from recursion.
fn called_functions(subject: &Subject) -> Vec<FunctionId> {
    let mut called: indexmap::IndexSet<_> = subject.network.adapters.iter().flatten().copied().collect();
    for (model, untimed) in subject.program.models.iter().zip(subject.untimed_models) {
        called.extend([model.start, model.external].into_iter().chain(untimed.epilogue).chain(untimed.confluent));
        called.extend(untimed.actions.iter().map(|action| action.function));
        called.extend(untimed.invariants.iter().chain(&untimed.transients).map(|condition| condition.function));
    }
    reached_from(subject, called)
}

fn reached_from(subject: &Subject, mut called: indexmap::IndexSet<FunctionId>) -> Vec<FunctionId> {
    let mut next = 0;
    while let Some(&caller) = called.get_index(next) {
        for node in Node::all_in(&subject.program.functions[caller.index()].body) {
            if let Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) = node {
                called.insert(*callee);
            }
        }
        next += 1;
    }
    called.into_iter().collect()
}
