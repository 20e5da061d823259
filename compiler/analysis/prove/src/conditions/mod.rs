//! Def. 20 as conditions on integers. It follows elaboration step by step, but each `part` statement stands for all the
//! parts that it adds, in all instances of its component.

mod atomic;
mod composite;
mod configurator;
mod constraints;
mod instance;
mod overrides;
mod parameters;
mod recursion;
mod rings;
mod terminal;

pub(crate) use overrides::Override;
pub(crate) use recursion::Level;
pub(crate) use rings::Circuit;
