//! Comp as a set of linked XML documents, and such documents, other people's schemas and their statecharts as Comp.

mod file_names;
mod import;
mod reading;
mod scxml;
mod source;
mod xsd;

pub use import::{Imported, import};
pub use reading::Folders;
pub use source::Source;

mod namespace {
    pub const SCXML: &str = "http://www.w3.org/2005/07/scxml";
    pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
}
