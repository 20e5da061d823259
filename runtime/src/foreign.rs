//! Native code as a program sees it: what each `extern` takes and gives, and how an engine calls it.
//!
//! Nothing here loads a library. Whoever starts a run does that, and passes a [`Linkage`].

use crate::fault::{Reason, Site};
use crate::network::InstanceId;
use crate::random::Distribution;
use crate::scalar::Word;
use crate::statistics::StatisticKind;
use crate::time::Ticks;
use crate::types::{LabelId, TypeId};
use crate::value::Value;
use std::sync::Arc;

crate::id!(ExternId, "extern");

/// How many parameters an `extern` function may have.
pub const MOST_PARAMETERS: usize = 8;

/// A function or a model whose code is in a shared library.
#[derive(Clone, Debug)]
pub struct Extern {
    pub name: String,
    /// As it is written, and where.
    pub library: String,
    pub site: Site,
    pub interface: Interface,
}

#[derive(Clone, Debug)]
pub enum Interface {
    /// The parameters are the fields of a record.
    Function {
        parameters: Arc<RecordShape>,
        result: Shape,
    },
    Model(ModelInterface),
}

#[derive(Clone, Debug)]
pub struct ModelInterface {
    /// The parameters, and the length of each array of ports.
    pub settings: Arc<RecordShape>,
    /// A bag for each input.
    pub inputs: Arc<RecordShape>,
    pub outputs: Vec<Outlet>,
    pub statistics: Vec<(String, StatisticKind)>,
}

#[derive(Clone, Debug)]
pub struct Outlet {
    pub name: String,
    pub payload: Shape,
    pub is_array: bool,
}

/// A type that can cross into native code. It keeps its range, since what comes back has to be checked.
#[derive(Clone, Debug)]
pub enum Shape {
    Unit,
    Bool,
    Int(i64, i64),
    Float(f64, f64),
    Time,
    String,
    Enum(Arc<EnumShape>),
    /// The type of the list, and the shape of its elements.
    List(TypeId, Arc<Shape>),
    Record(Arc<RecordShape>),
}

#[derive(Debug)]
pub struct EnumShape {
    pub name: String,
    pub labels: Vec<(String, LabelId)>,
}

#[derive(Debug)]
pub struct RecordShape {
    pub name: String,
    pub ty: TypeId,
    pub is_abstract: bool,
    pub fields: Vec<(String, Shape)>,
    /// Those that are not abstract, each with only the fields that it adds to these.
    pub subtypes: Vec<RecordShape>,
}

impl Shape {
    pub fn ty(&self) -> TypeId {
        match self {
            Shape::Unit => TypeId::UNIT,
            Shape::Bool => TypeId::BOOL,
            Shape::Int(..) => TypeId::INT,
            Shape::Float(..) => TypeId::FLOAT,
            Shape::Time => TypeId::TIME,
            Shape::String => TypeId::STRING,
            Shape::Enum(_) => TypeId::LABEL,
            Shape::List(ty, _) => *ty,
            Shape::Record(record) => record.ty,
        }
    }
}

/// Unless it says otherwise, an operation takes and gives the unit value.
///
/// A model's function only notes what it asks for. The program then fetches these effects, and carries them out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Takes a function's parameters, and gives its result.
    Call,
    /// Takes the settings.
    Start,
    /// Gives a delay.
    Advance,
    Output,
    Internal,
    /// Takes the inputs.
    External,
    /// Takes the inputs.
    Confluent,
    /// Moves on to the next [`Effect`] and gives its number, or -1 after the last.
    NextEffect,
    /// Gives the element of an array to which the effect emits. It has not been checked.
    Element,
    /// Gives what the effect logs, observes or emits.
    Payload,
}

impl Operation {
    /// Each at the index of its discriminant.
    pub const ALL: [Operation; 10] = {
        use Operation::*;
        [Call, Start, Advance, Output, Internal, External, Confluent, NextEffect, Element, Payload]
    };

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Whether a model may change here, and so draw, feed statistics and stop the run.
    pub fn is_transition(self) -> bool {
        matches!(self, Operation::Start | Operation::Internal | Operation::External | Operation::Confluent)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    Log,
    Stop,
    Observe(usize),
    Emit(usize),
}

impl Effect {
    pub fn number(self) -> i64 {
        match self {
            Effect::Log => 0,
            Effect::Stop => 1,
            Effect::Observe(statistic) => 2 + 2 * statistic as i64,
            Effect::Emit(output) => 3 + 2 * output as i64,
        }
    }
}

/// The instance for which native code runs. A function makes no use of it.
pub struct Caller<'a> {
    pub instance: InstanceId,
    pub now: Ticks,
    pub draw: &'a mut dyn FnMut(Distribution, [Word; 3]) -> Result<Word, Reason>,
}

/// The loaded code of a program's externs, which all its runs share.
pub trait Linkage: Send + Sync + std::fmt::Debug {
    fn open(self: Arc<Self>) -> Box<dyn Session>;
}

/// The native state of one run. Dropping it finishes every instance that has started.
pub trait Session: Send + Sync {
    /// One for a copy of the run. There is none once a native model has started, since its state cannot be copied.
    fn fork(&self) -> Option<Box<dyn Session>>;

    fn perform(
        &mut self,
        target: ExternId,
        operation: Operation,
        operand: &Value,
        caller: Caller,
    ) -> Result<Value, Reason>;
}
