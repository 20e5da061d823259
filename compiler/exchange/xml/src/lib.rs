//! Comp as a set of linked XML documents, and such documents, other people's schemas and their statecharts as Comp.

#![forbid(unsafe_code)]

mod encoded_names;
mod export;
mod file_names;
mod import;
mod legacy;
mod reading;
mod scxml;
mod scxml_dialect;
mod source;
mod stylesheets;
mod xsd;

pub use export::{Exported, export, needed_files};
pub use import::{Imported, import};
pub use reading::Folders;
pub use source::{Source, relocate};
pub use stylesheets::{Job, configure};

/// The version of our documents. Those of every released version must still import.
const FORMAT: &str = "1";

/// The schemas of our documents, by their place in an export.
const SCHEMAS: [(&str, &str); 2] = [
    ("schemas/compsim.xsd", include_str!("../schemas/compsim.xsd")),
    ("schemas/chart.xsd", include_str!("../schemas/chart.xsd")),
];

mod namespace {
    pub const COMP: &str = "urn:compsim";
    pub const SAWSDL: &str = "http://www.w3.org/ns/sawsdl";
    pub const SCXML: &str = "http://www.w3.org/2005/07/scxml";
    pub const XSD: &str = "http://www.w3.org/2001/XMLSchema";
    pub const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
    pub const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";
}
