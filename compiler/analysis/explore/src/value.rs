//! Values of which only something may be known.

use compsim_runtime::scalar::Word;
use compsim_runtime::time::{INFINITY, Resolution};
use compsim_runtime::types::{Type, TypeId, Types};
use compsim_runtime::value::{self as concrete, Notation};
use compsim_runtime::with_stack;
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

/// Why a decision could go both ways. The later ones say less about a real run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Doubt {
    #[default]
    None,
    /// A draw can give each of the values.
    Chance,
    /// It depends on the clock.
    Timing,
    /// It depends on how uncertain values relate to each other, which their ranges do not say.
    Relation,
    /// The search has stopped telling the values apart, to keep them finite.
    Widening,
}

/// A finite number between two bounds, both included. Times are in units, and `f64::MAX` stands for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    pub ty: TypeId,
    bounds: [u64; 2],
    pub doubt: Doubt,
}

impl Range {
    pub const ALL: [f64; 2] = [f64::MIN, f64::MAX];

    pub fn new(ty: TypeId, bounds: [f64; 2], doubt: Doubt) -> Range {
        let bounds = if bounds.iter().any(|bound| bound.is_nan()) { Range::ALL } else { bounds };
        let bounds = if ty == TypeId::INT { [bounds[0].ceil(), bounds[1].floor()] } else { bounds };
        Range { ty, bounds: bounds.map(|bound| (bound.clamp(f64::MIN, f64::MAX) + 0.0).to_bits()), doubt }
    }

    pub fn bounds(self) -> [f64; 2] {
        self.bounds.map(f64::from_bits)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// The unit value, or one that decides nothing.
    #[default]
    Sliced,
    Exact(TypeId, Word),
    Between(Range),
    /// Within a step, a range that the machine narrows for all copies as it takes decisions.
    Symbol(usize),
    /// `None` if it was made from something uncertain.
    Text(Option<Rc<str>>),
    Record(TypeId, Rc<Vec<Value>>),
    List(Rc<VecDeque<Value>>),
    Map(Rc<VecDeque<(Value, Value)>>),
    /// Each entry after its priority. In an agenda that is sliced.
    Heap(Rc<VecDeque<(Value, Value)>>),
    /// A list or a heap that kept growing.
    Many(Rc<Many>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Many {
    pub is_heap: bool,
    /// Of its length, and never 0.
    pub least: usize,
    /// Each of its elements is one of these.
    pub elements: BTreeSet<Value>,
}

impl Value {
    pub const NEVER: Value = Value::Exact(TypeId::TIME, INFINITY as Word);

    pub fn int(number: i64) -> Value {
        Value::Exact(TypeId::INT, number as Word)
    }

    pub fn truth(truth: bool) -> Value {
        Value::Exact(TypeId::BOOL, Word::from(truth))
    }

    pub fn zero(types: &Types, ty: TypeId) -> Value {
        match types.get(ty) {
            Type::Unit | Type::Record(_) => Value::Sliced,
            Type::String => Value::Text(Some("".into())),
            Type::List(_) => Value::List(Rc::default()),
            Type::Map(..) => Value::Map(Rc::default()),
            Type::Heap(_) => Value::Heap(Rc::default()),
            _ => Value::Exact(ty, 0),
        }
    }

    pub fn of(value: &concrete::Value) -> Value {
        let exact = |ty| Value::Exact(ty, value.word().unwrap_or(0));
        with_stack(|| match value {
            concrete::Value::Unit => Value::Sliced,
            concrete::Value::Bool(_) => exact(TypeId::BOOL),
            concrete::Value::Int(_) => exact(TypeId::INT),
            concrete::Value::Float(_) => exact(TypeId::FLOAT),
            concrete::Value::Time(_) => exact(TypeId::TIME),
            concrete::Value::Label(_) => exact(TypeId::LABEL),
            concrete::Value::String(text) => Value::Text(Some(text.as_str().into())),
            concrete::Value::Record(record) => {
                Value::Record(record.ty, Rc::new(record.fields.iter().map(Value::of).collect()))
            }
            concrete::Value::List(list) => Value::List(Rc::new(list.iter().map(Value::of).collect())),
            concrete::Value::Map(map) => {
                Value::Map(Rc::new(map.iter().map(|(key, value)| (Value::of(key), Value::of(value))).collect()))
            }
            concrete::Value::Heap(heap) => {
                let priority = |rank: concrete::Rank| Value::Exact(TypeId::FLOAT, rank.priority().to_bits());
                Value::Heap(Rc::new(heap.iter().map(|(rank, value)| (priority(rank), Value::of(value))).collect()))
            }
        })
    }

    /// An exact number, with a time in units.
    pub fn number(&self, resolution: Resolution) -> Option<f64> {
        match *self {
            Value::NEVER => Some(f64::INFINITY),
            Value::Exact(TypeId::INT, word) => Some(word as i64 as f64),
            Value::Exact(TypeId::TIME, word) => Some(word as i64 as f64 / resolution.0 as f64),
            Value::Exact(TypeId::FLOAT, word) => Some(f64::from_bits(word)),
            _ => None,
        }
    }

    /// The least that a collection holds.
    pub fn length(&self) -> usize {
        match self {
            Value::List(list) => list.len(),
            Value::Map(entries) | Value::Heap(entries) => entries.len(),
            Value::Many(many) => many.least,
            _ => 0,
        }
    }

    /// The values directly within it.
    pub fn parts(&self) -> Box<dyn Iterator<Item = &Value> + '_> {
        match self {
            Value::Record(_, fields) => Box::new(fields.iter()),
            Value::List(list) => Box::new(list.iter()),
            Value::Map(entries) | Value::Heap(entries) => {
                Box::new(entries.iter().flat_map(|(key, value)| [key, value]))
            }
            Value::Many(many) => Box::new(many.elements.iter()),
            _ => Box::new(std::iter::empty()),
        }
    }

    /// The same with other parts.
    pub fn map(&self, change: &mut impl FnMut(&Value) -> Value) -> Value {
        let mut pairs =
            |entries: &VecDeque<(Value, Value)>| Rc::new(entries.iter().map(|(a, b)| (change(a), change(b))).collect());
        match self {
            Value::Map(entries) => Value::Map(pairs(entries)),
            Value::Heap(entries) => Value::Heap(pairs(entries)),
            Value::Record(ty, fields) => Value::Record(*ty, Rc::new(fields.iter().map(change).collect())),
            Value::List(list) => Value::List(Rc::new(list.iter().map(change).collect())),
            Value::Many(many) => {
                Value::Many(Rc::new(Many { elements: many.elements.iter().map(change).collect(), ..**many }))
            }
            _ => self.clone(),
        }
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        let own = if let Value::Text(Some(text)) = self { text.len() } else { 0 };
        size_of::<Value>() + own + with_stack(|| self.parts().map(Value::bytes).sum::<usize>())
    }

    /// What is known of it, for a person. Empty if that is nothing.
    pub fn show(&self, notation: Notation) -> String {
        let shown = |value: &Value| Some(with_stack(|| value.show(notation))).filter(|text| !text.is_empty());
        match self {
            Value::Exact(ty, word) => {
                concrete::Value::from_word(*ty, *word).map(|it| notation.quoted(&it)).unwrap_or_default()
            }
            Value::Text(Some(text)) => notation.quoted(&concrete::Value::string(&**text)),
            Value::Between(range) if range.bounds() != Range::ALL => {
                let end =
                    |bound: f64| if bound.abs() == f64::MAX { "*".to_owned() } else { format!("{}", bound as f32) };
                range.bounds().map(end).join("..")
            }
            Value::Record(ty, fields) => {
                let names = notation.types.record(*ty).into_iter().flat_map(|record| &record.fields);
                let known = names
                    .zip(fields.iter())
                    .filter_map(|((name, _), field)| Some(format!("{name} = {}", shown(field)?)));
                format!("{}({})", notation.types.name(*ty), known.collect::<Vec<_>>().join(", "))
            }
            Value::List(list) => {
                format!(
                    "[{}]",
                    list.iter().map(|it| shown(it).unwrap_or("_".to_owned())).collect::<Vec<_>>().join(", ")
                )
            }
            _ => String::new(),
        }
    }
}
