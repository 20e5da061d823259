//! What can go wrong in a run. Both engines word their faults here, so that they agree.

use crate::network::InstanceId;
use crate::time::Ticks;
use compsim_limits::{Limit, Limits};

crate::id!(
    /// A place in the source. Only the compiler knows which.
    Site,
    "@"
);

/// How many elements a collection, or bytes a string, may hold.
pub const MAX_LENGTH: usize = 1 << 27;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum FaultCode {
    Overflow,
    DivisionByZero,
    OutOfRange,
    ParameterOutOfRange,
    NegativeDelay,
    AssertionFailed,
    ZeroTimeLoop,
    InvariantViolated,
    TimeoutExceeded,
    ValidityPointViolated,
    LimitExceeded,
    CyclicDefinition,
    /// Native code has given up, or has broken a rule of its interface.
    NativeFailed,
    /// Native code was called for a value that is fixed before the run.
    Impure,
    /// Not the model's fault: the user ended a run that was busy inside one transition.
    Interrupted,
    /// The code that was reached has an error, which the checker has reported.
    Unchecked,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub code: FaultCode,
    pub message: String,
    pub site: Site,
}

impl Fault {
    /// What to do about it, where its message does not make that plain.
    pub fn help(&self, limits: &Limits) -> Option<String> {
        let causes = [
            (Reason::CallsTooDeep(limits.get(Limit::CallDepth)), "check that the recursion ends", Limit::CallDepth),
            (Reason::OutOfFuel, "check that its loops end", Limit::Evaluation),
            (Reason::OutOfMemory, "look for a collection, a queue or a flood of events that only grows", Limit::Memory),
        ];
        let (_, hint, limit) = causes.into_iter().find(|(reason, ..)| reason.clone().at(self.site) == *self)?;
        Some(format!("{hint}; {}", limits.advice(limit)))
    }
}

/// A fault, and where in a run it happened.
#[derive(Clone, Debug, PartialEq)]
pub struct RunFault {
    pub fault: Fault,
    pub instance: InstanceId,
    pub time: Ticks,
    /// For a loop in zero time that spans steps: the models in it, in instance order.
    pub involved: Vec<InstanceId>,
}

/// The cause of a fault that an engine finds by itself.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    IntegerOverflow,
    TimeOverflow,
    /// The run would have to reach a time that the clock cannot hold.
    BeyondTheClock,
    DivisionByZero,
    NotANumber,
    Index {
        index: i64,
        length: usize,
    },
    Empty,
    /// The key, as [`crate::value::Notation::quoted`] writes it.
    MissingKey(String),
    /// A failed `as`, with the names of the two record types.
    WrongType {
        found: String,
        wanted: String,
    },
    /// The delay, in units.
    NegativeDelay(String),
    /// What a distribution needs of its arguments, and what it got.
    BadDistribution(String),
    TooManySteps(u64),
    /// The limit.
    CallsTooDeep(u64),
    TooLong,
    OutOfMemory,
    /// Machine code keeps a count or a distance in 32 bits, and this one does not fit. No limit raises that.
    TooLarge(&'static str),
    /// An evaluation outside a run used up its steps.
    OutOfFuel,
    /// A constant needs its own value.
    CircularConstant(String),
    /// A fault of native code or of a value on its way there or back, in words.
    Native(FaultCode, String),
    /// The `extern` function of this name was called outside a run.
    NativeBeforeTheRun(String),
    Interrupted,
}

impl Reason {
    #[cold]
    pub fn at(self, site: Site) -> Fault {
        use FaultCode::*;
        let (code, message) = match self {
            Reason::IntegerOverflow => (Overflow, "the result does not fit in a 64-bit `int`".to_owned()),
            Reason::TimeOverflow => (Overflow, "this time is beyond what the clock can hold".to_owned()),
            Reason::BeyondTheClock => (Overflow, "the next event lies beyond the end of the clock".to_owned()),
            Reason::DivisionByZero => (DivisionByZero, "division by zero".to_owned()),
            Reason::NotANumber => (OutOfRange, "the value is not a number (NaN)".to_owned()),
            Reason::Index { index, length: 0 } => (OutOfRange, format!("index {index} is outside an empty list")),
            Reason::Index { index, length } => (OutOfRange, format!("index {index} is outside 1..{length}")),
            Reason::Empty => (OutOfRange, "the collection is empty".to_owned()),
            Reason::MissingKey(key) => (OutOfRange, format!("the map has no key {key}")),
            Reason::WrongType { found, wanted } => {
                (OutOfRange, format!("a value of type `{found}` cannot be used as `{wanted}`"))
            }
            Reason::NegativeDelay(delay) => (NegativeDelay, format!("the delay is {delay}, which is negative")),
            Reason::BadDistribution(message) => (OutOfRange, message),
            Reason::TooManySteps(limit) => (ZeroTimeLoop, format!("more than {limit} steps at one instant")),
            Reason::CallsTooDeep(limit) => (LimitExceeded, format!("calls are nested more than {limit} deep")),
            Reason::TooLarge(what) => (LimitExceeded, format!("{what}, which is more than machine code can handle")),
            Reason::TooLong => (LimitExceeded, format!("a collection or string grew past {MAX_LENGTH} elements")),
            Reason::OutOfMemory => (LimitExceeded, "the model's values do not fit in memory".to_owned()),
            Reason::OutOfFuel => (LimitExceeded, "this computation does not seem to end".to_owned()),
            Reason::CircularConstant(name) => (CyclicDefinition, format!("the constant `{name}` needs its own value")),
            Reason::Native(code, message) => (code, message),
            Reason::NativeBeforeTheRun(name) => (
                Impure,
                format!("`{name}` is native code, which only a run loads; call it in a model, for example in `start`"),
            ),
            Reason::Interrupted => (Interrupted, "interrupted while this code was running".to_owned()),
        };
        Fault { code, message, site }
    }
}
