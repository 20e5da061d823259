//! Programs, models and functions.

use crate::{FunctionId, ModelId, Statement};
use compsim_runtime::fault::Site;
use compsim_runtime::foreign::Extern;
use compsim_runtime::id;
use compsim_runtime::network::{Instance, Network};
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::time::Resolution;
use compsim_runtime::types::{TypeId, Types};

id!(ConstantId, "c");
id!(LocalId, "%");
id!(VariableId, "$");
id!(StatisticId, "stat");

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub resolution: Resolution,
    pub types: Types,
    pub constants: Vec<Constant>,
    pub functions: Vec<Function>,
    pub models: Vec<Model>,
    /// The pure functions of one argument that a network's routes may pass events through.
    pub adapters: Vec<FunctionId>,
    pub externs: Vec<Extern>,
}

/// Computed once, before any run.
#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    /// A function without parameters and without a model.
    pub value: FunctionId,
}

/// A local or a state variable. It starts as zero, `false` or empty; a record or a label is written before it is read.
#[derive(Clone, Debug)]
pub struct Slot {
    pub name: String,
    pub ty: TypeId,
}

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    /// The model whose state it works on. A function without one is pure, though it may log.
    pub model: Option<ModelId>,
    /// How many of the first locals are parameters.
    pub parameters: usize,
    pub locals: Vec<Slot>,
    /// Unless this is the unit type, no path reaches the end of the body.
    pub result: TypeId,
    pub body: Vec<Statement>,
}

/// An atomic model. Its functions take no arguments, and only `advance` has a result.
///
/// Every instance runs `start` and `advance`, in instance order. Then, in each step:
///
/// 1. Inputs from outside that are due are routed.
/// 2. Each imminent instance runs `output`, in instance order. Each event is traced and then routed at once, along
///    the routes of its slot in order: it goes through the route's adapter and onto the end of the input's bag.
/// 3. Each instance that is imminent or has received something runs `internal`, `external` or `confluent`, and then
///    `advance`, in instance order.
///
/// A fault ends the run on the spot. A fault in an adapter belongs to the sender, or for an input from outside to the
/// receiver.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub name: String,
    /// Where a fault of the model as a whole is reported.
    pub site: Site,
    pub variables: Vec<Slot>,
    /// The variables that the network fills before the start: parameters and port sizes. They never change.
    pub settings: Vec<VariableId>,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
    pub statistics: Vec<StatisticSlot>,
    /// The innermost states of a chart.
    pub states: Vec<State>,
    pub start: FunctionId,
    /// The only function from which an `Emit` can be reached. It reads no bag. It may change the state: an internal or
    /// confluent transition always follows, so a chart does the work of its internal transition here.
    pub output: FunctionId,
    pub internal: FunctionId,
    pub external: FunctionId,
    pub confluent: FunctionId,
    /// Gives the time of the next internal transition, not the delay. It is never before now.
    pub advance: FunctionId,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub name: String,
    pub payload: TypeId,
    pub is_array: bool,
    /// A list of payloads, or for an array a list of records of the element's index and the payload, where the record
    /// type has no base and no subtype. The engine appends to it, and the model's own code empties it.
    pub bag: VariableId,
}

#[derive(Clone, Debug)]
pub struct Output {
    pub name: String,
    pub payload: TypeId,
    /// For an array, the setting that holds its length.
    pub length: Option<VariableId>,
    /// A hint that changes no result: the heap in which delayed events wait, for an array each after its index.
    pub agenda: Option<VariableId>,
}

#[derive(Clone, Debug)]
pub struct StatisticSlot {
    /// The statistic's name, or the input's.
    pub name: String,
    pub kind: StatisticKind,
    /// Whether it counts the events of an input that nothing handled.
    pub counts_drops: bool,
}

/// A state is active while an `int` variable has a certain value.
#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    pub variable: VariableId,
    pub value: i64,
}

impl Program {
    /// Each output slot of an instance, with its output and that one's element, which is 0 unless it is an array.
    pub fn output_slots<'a>(&'a self, network: &'a Network, instance: &'a Instance) -> impl Iterator<Item = [u32; 3]> {
        let model = &self.models[instance.model.index()];
        let elements = model.outputs.iter().zip(0..).flat_map(move |(port, output)| {
            let setting = model.settings.iter().position(|&setting| Some(setting) == port.length);
            let length = setting.and_then(|index| network.settings[instance.first_setting as usize + index].word());
            length.map_or(0..=0, |length| 1..=length as u32).map(move |element| (output, element))
        });
        elements.zip(instance.first_output..).map(|((output, element), slot)| [slot, output, element])
    }
}
