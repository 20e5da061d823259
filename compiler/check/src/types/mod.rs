//! Types, which are sets of values.

mod bounds;
mod relations;
mod resolve;

pub use relations::{has_zero, is_subtype, unify};
pub(crate) use relations::{is_same_set, is_storable, join, meet};

use crate::{Db, Item, Name};
use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// How many names a type may consist of, written out. This bounds every walk over a type.
pub const MAX_TYPE_SIZE: usize = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Type {
    /// The type of something that has an error. It fits everywhere, so that one mistake gives one message.
    #[default]
    Error,
    /// The empty set: the elements of `[]`.
    Never,
    /// What an event without a payload carries, and a function without a result gives.
    Unit,
    Bool,
    String,
    Time,
    Int(i64, i64),
    Float(Real, Real),
    Enum(Arc<EnumType>),
    Record(Arc<Reference>),
    List(Arc<Type>),
    Map(Arc<Type>, Arc<Type>),
    Heap(Arc<Type>),
    Parameter(Arc<TypeParameter>),
}

/// A bound of a float range. It is never NaN or -0.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Real(pub f64);

impl Eq for Real {}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    /// These two are `None` for one that was inferred.
    pub item: Option<Item>,
    pub name: Option<Name>,
    pub labels: Vec<Name>,
}

/// A record, role, interface, component or function, with its type arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reference {
    pub item: Item,
    pub name: Name,
    pub arguments: Vec<Type>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct TypeParameter {
    pub index: usize,
    pub name: Name,
    pub bound: Option<Type>,
}

impl Type {
    pub const INT: Type = Type::Int(i64::MIN, i64::MAX);
    pub const FLOAT: Type = Type::Float(Real(f64::NEG_INFINITY), Real(f64::INFINITY));

    pub fn list(element: Type) -> Type {
        Type::List(Arc::new(element))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Type::Int(..) | Type::Float(..))
    }

    /// The type itself, or for a type parameter the most that is known of it.
    pub fn upper_bound(&self) -> &Type {
        match self {
            Type::Parameter(parameter) => parameter.bound.as_ref().map_or(self, Type::upper_bound),
            _ => self,
        }
    }

    /// Without its range, if it is a number.
    pub fn widened(&self) -> Type {
        match self {
            Type::Int(..) => Type::INT,
            Type::Float(..) => Type::FLOAT,
            _ => self.clone(),
        }
    }

    fn children(&self) -> Vec<&Type> {
        match self {
            Type::Record(record) => record.arguments.iter().collect(),
            Type::List(element) | Type::Heap(element) => vec![element],
            Type::Map(key, value) => vec![key, value],
            _ => Vec::new(),
        }
    }

    pub fn contains(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.contains(test))
    }

    pub fn has_error(&self) -> bool {
        self.contains(&|ty| *ty == Type::Error)
    }

    pub fn is_generic(&self) -> bool {
        self.contains(&|ty| matches!(ty, Type::Parameter(_)))
    }

    pub fn is_too_large(&self) -> bool {
        let seen = std::cell::Cell::new(0);
        self.contains(&|_| seen.replace(seen.get() + 1) >= MAX_TYPE_SIZE)
    }

    /// Replaces each type parameter by its argument. One that has none stays.
    pub fn substitute(&self, arguments: &[Type]) -> Type {
        let inner = |ty: &Type| Arc::new(ty.substitute(arguments));
        match self {
            _ if arguments.is_empty() => self.clone(),
            Type::Parameter(parameter) => arguments.get(parameter.index).unwrap_or(self).clone(),
            Type::Record(record) => Type::Record(Arc::new(record.substitute(arguments))),
            Type::List(element) => Type::List(inner(element)),
            Type::Heap(element) => Type::Heap(inner(element)),
            Type::Map(key, value) => Type::Map(inner(key), inner(value)),
            _ => self.clone(),
        }
    }

    /// The type as any file can write it.
    pub fn written(&self, db: &dyn Db) -> String {
        match self {
            Type::Enum(labels) if let Some(item) = labels.item => item.written(db),
            Type::Record(record) => record.written(db),
            Type::List(element) => format!("list<{}>", element.written(db)),
            Type::Heap(element) => format!("heap<{}>", element.written(db)),
            Type::Map(key, value) => format!("map<{}, {}>", key.written(db), value.written(db)),
            Type::Parameter(parameter) => compsim_grammar::quote_name(&parameter.name).into_owned(),
            Type::Float(Real(low), Real(high)) if *self != Type::FLOAT => {
                let end =
                    |bound: &f64| format!("{bound:?}").trim_end_matches(".0").replace("-inf", "*").replace("inf", "*");
                format!("float({}..{})", end(low), end(high))
            }
            _ => self.to_string(),
        }
    }

    /// For messages: the type in back quotes, or words where there is no way to write it.
    pub fn described(&self) -> String {
        if *self == Type::Unit { "no value".to_owned() } else { format!("`{self}`") }
    }
}

impl Reference {
    /// As any file can write it.
    pub fn written(&self, db: &dyn Db) -> String {
        let arguments: Vec<String> = self.arguments.iter().map(|argument| argument.written(db)).collect();
        let name = self.item.written(db);
        if arguments.is_empty() { name } else { format!("{name}<{}>", arguments.join(", ")) }
    }

    pub fn substitute(&self, arguments: &[Type]) -> Reference {
        let arguments = self.arguments.iter().map(|ty| ty.substitute(arguments)).collect();
        Reference { item: self.item, name: self.name.clone(), arguments }
    }
}

impl Display for Reference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<String> = self.arguments.iter().map(Type::to_string).collect();
        match arguments.is_empty() {
            true => write!(formatter, "{}", self.name),
            false => write!(formatter, "{}<{}>", self.name, arguments.join(", ")),
        }
    }
}

impl Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |bound: &dyn Display, is_open: bool| if is_open { "*".to_owned() } else { bound.to_string() };
        match self {
            Type::Error | Type::Never => write!(formatter, "_"),
            Type::Unit => write!(formatter, "()"),
            Type::Bool => write!(formatter, "bool"),
            Type::String => write!(formatter, "string"),
            Type::Time => write!(formatter, "time"),
            _ if *self == Type::INT => write!(formatter, "int"),
            _ if *self == Type::FLOAT => write!(formatter, "float"),
            Type::Int(low, high) => {
                write!(formatter, "int({}..{})", end(low, *low == i64::MIN), end(high, *high == i64::MAX))
            }
            Type::Float(Real(low), Real(high)) => {
                write!(formatter, "float({}..{})", end(low, low.is_infinite()), end(high, high.is_infinite()))
            }
            Type::Enum(labels) => match &labels.name {
                Some(name) => write!(formatter, "{name}"),
                None => write!(formatter, "enum {{ {} }}", labels.labels.join(", ")),
            },
            Type::Record(record) => write!(formatter, "{record}"),
            Type::List(element) => write!(formatter, "list<{element}>"),
            Type::Map(key, value) => write!(formatter, "map<{key}, {value}>"),
            Type::Heap(element) => write!(formatter, "heap<{element}>"),
            Type::Parameter(parameter) => write!(formatter, "{}", parameter.name),
        }
    }
}
