//! The third layer of validation, after Szabo and Teo (2009): a composition against that of perfect components.
//!
//! Each unit of a composition is a function from an input, a state and a time to outputs, a state and a later time. Its
//! calls in the order of their starts are a transition system with one path, and two of those are compared.

#![forbid(unsafe_code)]

mod bisimulation;
mod unfolding;

pub use bisimulation::{Comparison, Partners, compare};
pub use unfolding::{Call, Composition, Schedule, Unit, unfold};
