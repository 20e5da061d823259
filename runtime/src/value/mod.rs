//! Values that carry their own shape: the interpreter's state, and what passes into and out of machine code.

mod census;
mod collections;
mod notation;

pub use census::Census;
pub use collections::{Heap, List, Map, Rank};
pub use notation::Notation;

use crate::scalar::Word;
use crate::time::Ticks;
use crate::types::{LabelId, TypeId};
use crate::with_stack;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// Equality is the language's `==`: floats follow IEEE 754, and the order of a map's keys does not matter.
#[derive(Clone, Debug, Default)]
pub enum Value {
    #[default]
    Unit,
    Bool(bool),
    Int(i64),
    Float(f64),
    Time(Ticks),
    Label(LabelId),
    String(Arc<String>),
    List(Arc<List>),
    Map(Arc<Map>),
    Heap(Arc<Heap>),
    Record(Arc<Record>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// The type it was built with, whatever the type of the place that holds it.
    pub ty: TypeId,
    pub fields: Vec<Value>,
}

impl Drop for Record {
    // Values nest without end only through records, so this alone keeps a long chain from overflowing the stack.
    fn drop(&mut self) {
        with_stack(|| self.fields.clear());
    }
}

impl Value {
    pub fn string(text: impl Into<String>) -> Value {
        Value::String(Arc::new(text.into()))
    }

    pub fn list(elements: impl IntoIterator<Item = Value>) -> Value {
        Value::List(Arc::new(elements.into_iter().collect()))
    }

    pub fn record(ty: TypeId, fields: Vec<Value>) -> Value {
        Value::Record(Arc::new(Record { ty, fields }))
    }

    /// The bits of a `bool`, number, time or label.
    pub fn word(&self) -> Option<Word> {
        match *self {
            Value::Bool(truth) => Some(Word::from(truth)),
            Value::Int(number) | Value::Time(number) => Some(number as Word),
            Value::Float(number) => Some(number.to_bits()),
            Value::Label(label) => Some(Word::from(label.0)),
            _ => None,
        }
    }

    /// The inverse of [`Value::word`], for the types that it covers.
    pub fn from_word(ty: TypeId, word: Word) -> Option<Value> {
        match ty {
            TypeId::BOOL => Some(Value::Bool(word != 0)),
            TypeId::INT => Some(Value::Int(word as i64)),
            TypeId::FLOAT => Some(Value::Float(f64::from_bits(word))),
            TypeId::TIME => Some(Value::Time(word as i64)),
            TypeId::LABEL => Some(Value::Label(LabelId(word as u32))),
            _ => None,
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Unit, Value::Unit) => true,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::Int(left), Value::Int(right)) | (Value::Time(left), Value::Time(right)) => left == right,
            (Value::Float(left), Value::Float(right)) => left == right,
            (Value::Label(left), Value::Label(right)) => left == right,
            (Value::String(left), Value::String(right)) => left == right,
            (Value::List(left), Value::List(right)) => **left == **right,
            (Value::Map(left), Value::Map(right)) => **left == **right,
            (Value::Heap(left), Value::Heap(right)) => **left == **right,
            (Value::Record(left), Value::Record(right)) => with_stack(|| **left == **right),
            _ => false,
        }
    }
}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            // Adding zero turns -0.0 into 0.0, which it equals.
            Value::Float(number) => (number + 0.0).to_bits().hash(state),
            Value::String(text) => text.hash(state),
            Value::List(list) => list.hash(state),
            Value::Map(map) => map.len().hash(state),
            Value::Heap(heap) => heap.len().hash(state),
            Value::Record(record) => with_stack(|| (record.ty, &record.fields).hash(state)),
            _ => self.word().hash(state),
        }
    }
}
