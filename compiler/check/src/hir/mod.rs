//! Checked items: every name is resolved, every expression has a type, and every conversion is explicit.
//!
//! Spans are relative to the item that a thing belongs to.

mod behaviour;
mod code;
mod structure;

pub use behaviour::*;
pub use code::*;
pub use compsim_runtime::statistics::StatisticKind;
pub use structure::*;

use crate::types::Type;
use crate::{Direction, Item, Location, Name};

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Name,
    pub ty: Type,
    pub has_default: bool,
    /// The record, or the base of it, that declares the field.
    pub owner: Item,
    pub location: Location,
}

/// An event port of a role (Def. 2).
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub name: Name,
    pub direction: Direction,
    pub ty: Type,
    pub location: Location,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FunctionSignature {
    /// For a function in a model, the component's type parameters come first.
    pub generics: Vec<Type>,
    pub first_generic: usize,
    pub parameters: Vec<(Name, Type)>,
    pub result: Type,
    /// Whether it stands at file level with `@draws`, and so may use the random stream of the model that calls it.
    pub draws: bool,
}
