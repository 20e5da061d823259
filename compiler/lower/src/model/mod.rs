//! A model's state and functions. Each function is built when something first calls it.

mod chart;
mod code;
mod entries;
mod native;
mod pdevs;
mod taps;
mod ties;
mod untimed;

pub use taps::{Tap, TapSource, gives_numbers, tappable_fields};

use crate::Lowerer;
use crate::build::{self, Store};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Behaviour, Body, Callee, Form, ModelPort, Setting, Signal};
use compsim_check::types::{Reference, Type};
use compsim_check::{Direction, Location};
use compsim_ir::{
    Expr, Function, FunctionId, Input, Model, ModelId, Output, Root, Slot, Statement, StatisticId, StatisticSlot,
    VariableId,
};
use compsim_runtime::fault::Site;
use compsim_runtime::foreign::{ExternId, Operation};
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::types::TypeId;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct LoweredModel {
    pub id: ModelId,
    /// What each instance must be given, in this order.
    pub settings: Vec<Setting>,
}

/// When code runs. A chart's `emit` sends at once in the first phase, and waits for the next step in the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Phase {
    Output,
    Transition,
}

/// A function of a model.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Routine {
    Function(usize, Vec<Type>),
    /// A function at file level with `@draws`. Each model has its own copy, as it needs the instance's stream.
    Drawing(Reference),
    /// A block of the source, known by its address.
    Block(*const Body),
    Initialise,
    /// Updates the levels that follow an expression, and the monitors.
    Observe,
    /// Notes which `transient`s are false, between the events of one transition.
    Release,
    Advance,
    Chart(chart::Routine),
    /// A function of a native model, with what it asks for.
    Native(ExternId, Operation),
}

pub(crate) struct ModelState<'db> {
    pub id: ModelId,
    component: Reference,
    behaviour: &'db Behaviour,
    ports: &'db [ModelPort],
    taps: Vec<Tap>,
    native: Option<ExternId>,
    pub model: Model,
    pub variables: Vec<Store>,
    settings: IndexMap<Setting, Store>,
    /// For each port: its place among the inputs or among the outputs.
    port_numbers: Vec<usize>,
    /// The variables that the lowering adds, by name.
    hidden: FxHashMap<String, Store>,
    routines: FxHashMap<(Routine, Phase), FunctionId>,
    blocks: FxHashMap<*const Body, (String, &'db Body)>,
    pending: Vec<(FunctionId, Routine, Phase)>,
    chart: chart::ChartStorage,
    /// The first `progress()`.
    progress: Option<Site>,
    /// Those whose backlog `deferred` reads.
    inspected: Vec<Signal>,
    /// The inputs that code of the PDEVS form reads.
    read_inputs: Vec<usize>,
}

impl ModelState<'_> {
    fn add_variable(&mut self, name: &str, ty: TypeId) -> Store {
        self.model.variables.push(Slot { name: name.to_owned(), ty });
        Store { root: Root::Variable(VariableId::new(self.model.variables.len() - 1)), ty }
    }

    /// A variable of the lowering's own, which is added when it is first asked for.
    fn hidden(&mut self, name: &str, ty: TypeId) -> Store {
        if let Some(&store) = self.hidden.get(name) {
            return store;
        }
        let store = self.add_variable(name, ty);
        self.hidden.insert(name.to_owned(), store);
        store
    }

    fn setting(&mut self, setting: Setting, name: &str, ty: TypeId) -> Store {
        if let Some(&store) = self.settings.get(&setting) {
            return store;
        }
        let store = self.add_variable(name, ty);
        self.model.settings.push(variable_id(store));
        self.settings.insert(setting, store);
        store
    }

    fn length(&mut self, port: usize) -> Store {
        self.setting(Setting::Length(port), &format!("{}.length", self.ports[port].name), TypeId::INT)
    }

    fn bag(&self, port: usize) -> Store {
        let bag = self.model.inputs[self.port_numbers[port]].bag;
        Store { root: Root::Variable(bag), ty: self.model.variables[bag.index()].ty }
    }

    fn add_drop_counter(&mut self, name: String) -> StatisticId {
        self.model.statistics.push(StatisticSlot { name, kind: StatisticKind::Counter, counts_drops: true });
        StatisticId::new(self.model.statistics.len() - 1)
    }

    fn inputs(&self) -> Vec<usize> {
        (0..self.ports.len()).filter(|&port| self.ports[port].direction == Direction::In).collect()
    }
}

fn variable_id(store: Store) -> VariableId {
    let Root::Variable(variable) = store.root else { unreachable!("the store is a state variable") };
    variable
}

impl<'db> Lowerer<'db> {
    /// Adds the model of an atomic component, which must be free of errors.
    pub fn model(&mut self, component: &Reference, taps: &[Tap]) -> LoweredModel {
        let db = self.db;
        let item = component.item;
        let keyword = compsim_check::structure(db, item).value.model.unwrap_or_default();
        let mut state = ModelState {
            id: ModelId::new(self.program.models.len()),
            component: component.clone(),
            behaviour: &compsim_check::behaviour(db, item).value,
            ports: &compsim_check::model_ports(db, item).value,
            taps: taps.to_vec(),
            native: self.external(item),
            model: Model {
                name: component.to_string(),
                site: self.site(Location::Item(item, keyword)),
                ..Model::default()
            },
            variables: Vec::new(),
            settings: IndexMap::new(),
            port_numbers: Vec::new(),
            hidden: FxHashMap::default(),
            routines: FxHashMap::default(),
            blocks: FxHashMap::default(),
            pending: Vec::new(),
            chart: chart::ChartStorage::default(),
            progress: None,
            inspected: Vec::new(),
            read_inputs: Vec::new(),
        };
        self.builder(&mut state, Phase::Output).declare();
        self.entry_points(&mut state);
        if self.untimed_models.is_some() {
            let untimed = self.untimed(&mut state);
            self.untimed_models.get_or_insert_default().push(untimed);
        }
        self.program.models.push(state.model);
        self.complete();
        LoweredModel { id: state.id, settings: state.settings.into_keys().collect() }
    }

    fn builder<'a>(&'a mut self, state: &'a mut ModelState<'db>, phase: Phase) -> FunctionBuilder<'a, 'db> {
        let mut builder = FunctionBuilder::new(self, Some(state.component.item), &state.component.arguments);
        (builder.site, builder.phase) = (state.model.site, phase);
        builder.model = Some(state);
        builder
    }

    /// Builds the routines that have been asked for. Those that must know the whole model come last.
    fn complete_model(&mut self, state: &mut ModelState<'db>) {
        let mut last = Vec::new();
        while let Some((id, routine, phase)) = state.pending.pop() {
            if matches!(routine, Routine::Chart(chart::Routine::Settle | chart::Routine::Halt)) {
                last.push((id, routine, phase));
            } else {
                self.program.functions[id.index()] = self.builder(state, phase).routine(&routine);
            }
        }
        for (id, routine, phase) in last {
            self.program.functions[id.index()] = self.builder(state, phase).routine(&routine);
        }
    }
}

impl<'db> FunctionBuilder<'_, 'db> {
    pub fn state(&mut self) -> &mut ModelState<'db> {
        self.model.as_mut().expect("the checker keeps the code of models inside models")
    }

    fn behaviour(&mut self) -> &'db Behaviour {
        self.state().behaviour
    }

    fn is_untimed(&self) -> bool {
        self.lowerer.untimed_models.is_some()
    }

    fn declare(&mut self) {
        let behaviour = self.behaviour();
        let ports = self.state().ports;
        for (index, port) in ports.iter().enumerate() {
            let name = port.name.to_string();
            let payload = self.type_of(&port.ty);
            if port.direction == Direction::In {
                let parcel = self.parcel(payload, port.is_array, false);
                let bag = self.lowerer.program.types.list(parcel.ty);
                let state = self.state();
                let bag = variable_id(state.add_variable(&format!("{name}.bag"), bag));
                state.port_numbers.push(state.model.inputs.len());
                state.model.inputs.push(Input { name, payload, is_array: port.is_array, bag });
            } else {
                let state = self.state();
                let length = port.is_array.then(|| variable_id(state.length(index)));
                state.port_numbers.push(state.model.outputs.len());
                state.model.outputs.push(Output { name, payload, length, agenda: None });
            }
        }
        for (name, initial) in &behaviour.variables {
            let ty = self.type_of(&initial.result);
            let store = self.state().add_variable(name, ty);
            self.state().variables.push(store);
        }
        let slots = behaviour.statistics.iter().map(|s| StatisticSlot {
            name: s.name.to_string(),
            kind: s.kind,
            counts_drops: false,
        });
        self.state().model.statistics = slots.collect();
        if let Form::Chart(chart) = &behaviour.form {
            self.plan_chart(chart);
        }
    }

    fn request(&mut self, routine: Routine) -> FunctionId {
        let key = (routine, self.phase);
        if let Some(&id) = self.state().routines.get(&key) {
            return id;
        }
        let id = self.lowerer.reserve();
        self.state().routines.insert(key.clone(), id);
        self.state().pending.push((id, key.0, key.1));
        id
    }

    /// Calls a routine that has no result.
    fn perform(&mut self, routine: Routine, arguments: Vec<Expr>) -> Statement {
        Statement::Evaluate(build::call(self.request(routine), arguments, TypeId::UNIT, self.site))
    }

    /// Each block is a function, so that a `return` leaves only the block.
    fn block_function(&mut self, name: &str, body: &'db Body) -> FunctionId {
        self.state().blocks.insert(body, (name.to_owned(), body));
        self.request(Routine::Block(body))
    }

    /// Runs a block if there is one, with as many of the arguments as it takes.
    fn run_block(&mut self, name: &str, body: Option<&'db Body>, arguments: &[Store]) -> Option<Statement> {
        let body = body?;
        let arguments = arguments[..body.parameters].iter().map(|argument| argument.read()).collect();
        Some(Statement::Evaluate(build::call(self.block_function(name, body), arguments, TypeId::UNIT, self.site)))
    }

    pub fn model_function(&mut self, callee: Callee, type_arguments: Vec<Type>) -> FunctionId {
        static NOTHING: Body = Body {
            parameters: 0,
            locals: Vec::new(),
            settings: Vec::new(),
            result: Type::Unit,
            statements: Vec::new(),
            span: compsim_check::Span::EMPTY,
        };
        match (callee, &self.behaviour().form) {
            (Callee::Internal, Form::Pdevs(form)) => {
                self.block_function("internal", form.internal.as_ref().unwrap_or(&NOTHING))
            }
            (Callee::External, Form::Pdevs(form)) => {
                self.block_function("external", form.external.as_ref().unwrap_or(&NOTHING))
            }
            (Callee::Model(function), _) => self.request(Routine::Function(function, type_arguments)),
            _ => unreachable!("only the PDEVS form calls its transitions"),
        }
    }

    pub fn drawing_function(&mut self, function: Reference) -> FunctionId {
        // It cannot emit, so one copy serves both phases.
        let phase = std::mem::replace(&mut self.phase, Phase::Output);
        let id = self.request(Routine::Drawing(function));
        self.phase = phase;
        id
    }

    fn name(&mut self, name: &str) -> String {
        format!("{}.{name}", self.state().model.name)
    }

    fn routine(mut self, routine: &Routine) -> Function {
        let (name, result, body) = match routine {
            Routine::Function(function, type_arguments) => {
                let (name, body) = &self.behaviour().functions[*function];
                self.type_arguments = type_arguments.clone();
                let name = self.name(name);
                return self.function(name, body);
            }
            Routine::Drawing(function) => {
                (self.owner, self.type_arguments) = (Some(function.item), function.arguments.clone());
                let name = self.name(&function.to_string());
                let db = self.db();
                return self.function(name, &compsim_check::function_body(db, function.item).value);
            }
            Routine::Block(address) => {
                let (name, body) = self.state().blocks[address].clone();
                let name = self.name(&name);
                return self.function(name, body);
            }
            Routine::Initialise => ("initialise".to_owned(), TypeId::UNIT, self.initialise()),
            Routine::Observe => ("observe".to_owned(), TypeId::UNIT, self.observe()),
            Routine::Release => ("release".to_owned(), TypeId::UNIT, self.release_transients()),
            Routine::Advance => ("next".to_owned(), TypeId::TIME, self.pdevs_advance()),
            Routine::Chart(routine) => self.chart_routine(routine),
            Routine::Native(target, operation) => self.native_routine(*target, *operation),
        };
        let name = self.name(&name);
        self.finish(name, result, body)
    }
}
