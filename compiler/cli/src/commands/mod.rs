//! The commands. Each turns its arguments into a call of the driver, and prints what that gives.

pub mod explain;
pub mod files;
pub mod library;
pub mod prove;
pub mod run;
pub mod study;
pub mod validate;
pub mod views;
