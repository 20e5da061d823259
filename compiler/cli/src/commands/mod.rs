//! One module for each command.

pub mod build;
pub mod check;
pub mod diagram;
pub mod explain;
pub mod export;
pub mod flatten;
pub mod fmt;
pub mod import;
pub mod merge;
pub mod new;
pub mod run;
pub mod validate;

/// Such as `lane[2]`. The element is 0 for a port that is no array.
fn port_name(name: &str, element: u32) -> String {
    if element == 0 { name.to_owned() } else { format!("{name}[{element}]") }
}

/// Such as `server.served`. The top model's path is empty, and so adds nothing.
fn qualified(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}
