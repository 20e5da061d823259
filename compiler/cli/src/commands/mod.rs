//! One module for each command.

pub mod build;
pub mod check;
pub mod diagram;
pub mod explain;
pub mod export;
pub mod flatten;
pub mod fmt;
pub mod header;
pub mod import;
pub mod library;
pub mod merge;
pub mod new;
pub mod production;
pub mod prove;
pub mod run;
pub mod update;
pub mod validate;

use compsim_runtime::network::port_name;

/// Such as `server.served`. The top model's path is empty, and so adds nothing.
fn qualified(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}

/// A command as it must be typed.
fn shell_line(words: &[String]) -> String {
    let quoted = |word: &String| {
        // An `=` needs quotes only in a command's first word, but the library gives them to every word with one.
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "=._-/".contains(c));
        if is_plain { word.clone() } else { shlex::try_quote(word).unwrap_or_default().into_owned() }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}
