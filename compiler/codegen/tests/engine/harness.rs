//! Wiring networks, and running them on both engines.

use crate::builder::{Behaviour, Draft};
use compsim_codegen::{FusingHint, Runnable, compile};
use compsim_ir::interpreter::{self, Evaluator};
use compsim_ir::{FunctionId, ModelId, Program, Statement, Verified};
use compsim_runtime::network::{AdapterId, Instance, InstanceId, Network, Route};
use compsim_runtime::random::PathKey;
use compsim_runtime::run::{Control, Ending, Execution, Goal, Kernel, Observer, Outcome, RunOptions};
use compsim_runtime::value::Value;
use std::sync::Arc;

#[derive(Default)]
pub struct Wiring {
    network: Network,
    slots: Vec<Vec<Route>>,
}

impl Wiring {
    /// Adds an instance with this many output slots.
    pub fn add(&mut self, model: ModelId, settings: impl IntoIterator<Item = Value>, slots: usize) -> usize {
        let index = self.network.instances.len();
        let first_setting = self.network.settings.len() as u32;
        let path = PathKey::default().child("part", &[index as i64]);
        self.network.instances.push(Instance { model, first_setting, first_output: self.slots.len() as u32, path });
        self.network.settings.extend(settings);
        self.slots.resize(self.slots.len() + slots, Vec::new());
        index
    }

    pub fn slot(&self, sender: usize, slot: u32) -> u32 {
        self.network.instances[sender].first_output + slot
    }

    pub fn outside_slot(&mut self) -> u32 {
        self.slots.push(Vec::new());
        self.slots.len() as u32 - 1
    }

    /// Connects a sender's slot to the first input of a receiver.
    pub fn connect(&mut self, sender: usize, slot: u32, receiver: usize) {
        self.route(self.slot(sender, slot), receiver, (0, 0), &[]);
    }

    pub fn route(&mut self, slot: u32, receiver: usize, (input, element): (u32, u32), chain: &[FunctionId]) {
        if !chain.is_empty() {
            self.network.adapters.push(chain.to_vec());
        }
        let adapter = AdapterId::new(if chain.is_empty() { 0 } else { self.network.adapters.len() });
        self.slots[slot as usize].push(Route { target: InstanceId::new(receiver), input, element, adapter });
    }

    pub fn finish(mut self) -> Network {
        self.network.adapters.insert(0, Vec::new());
        self.network.route_starts.push(0);
        for routes in self.slots {
            routes.iter().for_each(|&route| self.network.routes.push(route));
            self.network.route_starts.push(self.network.routes.count() as u32);
        }
        self.network
    }
}

#[derive(Default)]
pub struct Recorder {
    pub logs: Vec<String>,
    /// Everything that was heard, in order.
    pub trace: Vec<String>,
}

impl Observer for Recorder {
    fn is_tracing(&self) -> bool {
        true
    }

    fn emitted(&mut self, time: i64, sender: InstanceId, output: u32, element: u32, value: &Value) {
        self.trace.push(format!("{time} {sender} {output} {element} {value:?}"));
    }

    fn logged(&mut self, time: i64, instance: InstanceId, text: &str) {
        self.trace.push(format!("{time} {instance} {text}"));
        self.logs.push(text.to_owned());
    }
}

pub struct Agreed {
    pub outcome: Outcome,
    pub logs: Vec<String>,
    pub allocations: u64,
}

impl Agreed {
    pub fn fault_message(&self) -> &str {
        let Ending::Fault(fault) = &self.outcome.ending else { panic!("no fault: {:?}", self.outcome) };
        &fault.fault.message
    }
}

pub struct Engines {
    program: Arc<Verified>,
    constants: Vec<Value>,
    pub control: Control,
}

impl Engines {
    pub fn new(program: &Program) -> Engines {
        let program = Arc::new(Verified::new(program.clone()).unwrap());
        let constants = Evaluator::new(u64::MAX, Default::default()).constants(&program).unwrap();
        Engines { program, constants, control: Control::default() }
    }

    fn compiled(&self, network: &Network, options: &RunOptions, hint: FusingHint) -> Box<dyn Kernel> {
        let compiled = Arc::new(compile(&self.program, &self.constants).unwrap());
        Runnable::new(compiled, Arc::new(network.clone()), hint).new_kernel(options)
    }

    /// Also gives all that was heard, and the active states. Dropping the run asserts that nothing has leaked.
    fn complete(&self, kernel: Box<dyn Kernel>, network: &Network, options: &RunOptions) -> (Agreed, Vec<String>) {
        let mut heard = Recorder::default();
        let mut run = Execution::start(kernel, options, &self.control, &mut heard);
        run.advance(Goal::END, &self.control, &mut heard);
        heard.trace.push(format!("{:?}", run.outcome()));
        heard.trace.push(format!("{:?}", run.kernel().active_states(0..network.instances.len())));
        (
            Agreed { outcome: run.outcome(), logs: heard.logs, allocations: run.kernel().costs().allocations },
            heard.trace,
        )
    }

    pub fn run_compiled(&self, network: &Network, options: &RunOptions) -> Agreed {
        self.complete(self.compiled(network, options, FusingHint::Runs(1)), network, options).0
    }

    /// Asserts that the engines agree, whether the network is fused or not.
    pub fn run(&self, network: &Network, options: &RunOptions) -> Agreed {
        let interpreted = interpreter::new_kernel(self.program.clone(), Arc::new(network.clone()), options);
        let (_, expected) = self.complete(interpreted, network, options);
        let [_, agreed] = [0, u64::MAX].map(|transitions| {
            let kernel = self.compiled(network, options, FusingHint::After(transitions));
            let (agreed, heard) = self.complete(kernel, network, options);
            heard.iter().zip(&expected).for_each(|(heard, expected)| assert_eq!(heard, expected));
            assert_eq!(heard.len(), expected.len());
            agreed
        });
        agreed
    }

    /// Runs one instance of a model that has no outputs.
    pub fn run_alone(&self, model: ModelId, settings: impl IntoIterator<Item = Value>) -> Agreed {
        let mut wiring = Wiring::default();
        wiring.add(model, settings, 0);
        self.run(&wiring.finish(), &RunOptions::default())
    }
}

/// Runs a program that is one model's start.
pub fn run_script(script: impl FnOnce(&mut Draft) -> Vec<Statement>) -> Agreed {
    let mut program = Program::default();
    let mut draft = Draft::new(&mut program);
    let start = script(&mut draft);
    let model = draft.finish(Behaviour { start, ..Behaviour::default() });
    Engines::new(&program).run_alone(model, [])
}
