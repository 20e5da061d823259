//! What a compiler tells the kernel about its machine code. It is plain data, with no address in it.

use crate::layout::Layouts;
use compsim_runtime::fault::{FaultCode, Site};
use compsim_runtime::network::FunctionId;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::time::Resolution;
use compsim_runtime::types::{TypeId, Types};
use compsim_runtime::value::Value;

#[derive(Clone, Debug)]
pub struct Executable {
    pub resolution: Resolution,
    pub types: Types,
    pub layouts: Layouts,
    /// The context points to the words of these, one value after the other.
    pub constants: Vec<(TypeId, Value)>,
    /// The codes that a [`crate::Trap::Stated`] can name.
    pub fault_codes: Vec<FaultCode>,
    pub models: Vec<(ModelLayout, ModelCode)>,
    pub adapters: Vec<AdapterCode>,
    /// The stack that calls can take while none of them is recursive.
    pub plain_stack_bytes: usize,
    /// The most stack that one recursive call takes.
    pub recursive_frame_bytes: usize,
}

/// The state of an instance: a header, a stream if the model draws, and then whatever these offsets, in words, name.
///
/// After its words come 32-bit distances, in bytes from its start: to the first link of each output slot, and to the
/// end of the last link.
#[derive(Clone, Debug, Default)]
pub struct ModelLayout {
    pub site: Site,
    pub words: usize,
    pub has_stream: bool,
    /// Whether nothing shows when in a step it takes an internal transition: that cannot fault, log or observe.
    pub has_quiet_internal: bool,
    pub variables: Vec<Variable>,
    pub settings: Vec<Variable>,
    /// The lists and heaps that start with storage rather than null: the bags, and then others.
    pub preallocated: Vec<Variable>,
    /// One for each input.
    pub bags: Vec<Bag>,
    pub outputs: Vec<Outlet>,
    pub lane: Option<Lane>,
    pub statistics: Vec<(StatisticKind, usize)>,
    pub states: Vec<StateTest>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub ty: TypeId,
    pub offset: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Bag {
    pub list: Variable,
    pub payload: TypeId,
    /// For an array, the record of an index and a payload that the list holds.
    pub indexed: Option<TypeId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Outlet {
    pub payload: TypeId,
    /// For an array, which of the settings is its length.
    pub length: Option<usize>,
}

/// An output whose delayed events wait in a heap, so that the next receiver can be told in advance.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    /// The offset of the heap.
    pub agenda: usize,
    /// The output's first slot.
    pub slot: usize,
    /// For an array, the offset of its length. Each element of the heap then starts with an index.
    pub length: Option<usize>,
}

/// A chart's state is active while the word at the offset has the value.
#[derive(Clone, Copy, Debug)]
pub struct StateTest {
    pub offset: usize,
    pub value: i64,
}

/// Offsets into the code of three C functions `(context, first, end) -> next`.
///
/// `first..end` is a list of instances, which is not empty. Each function handles them until it meets one of another
/// model, and gives that one's place in the list, or null after a fault. It keeps the instance it is at in the context.
///
/// `start` and `transition` end with the time advance. An instance that is due at once has [`crate::IMMINENT`] as its
/// flags and joins the context's imminent list. Any other has no flags, and if its time differs from the one in its
/// header, it gets the new time and joins the rescheduled list.
#[derive(Clone, Copy, Debug)]
pub struct ModelCode {
    pub start: usize,
    pub output: usize,
    /// Takes the transition that an instance's flags call for, and counts it in the context.
    pub transition: usize,
}

/// A C function `(context) -> word` that trades the value in the context's scratch words for its result, or gives zero
/// after a fault.
#[derive(Clone, Copy, Debug)]
pub struct AdapterCode {
    pub function: FunctionId,
    pub parameter: TypeId,
    pub result: TypeId,
    pub entry: usize,
}
