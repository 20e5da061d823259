//! The component library: checked declarations in an SQLite file, by name and version.
//!
//! Each entry keeps an outline that says all that its users may rely on, with no reference to any source. Searches and
//! the comparison of versions read only outlines, so they check nothing again.

#![forbid(unsafe_code)]

mod compatibility;
mod entry;
mod outline;
mod shape;
mod store;
mod version;

pub use entry::{Entry, Kind};
pub use outline::{Event, Outline, Port, PortForm, role_outline};
pub use store::{Bundle, Catalog, Error, Query, Summary};
pub use version::Version;
