//! The Java types of events and parameters.

use super::Translator;
use crate::reading::{Node, value};
use crate::source::{self, Source};
use compsim_check::Code;

pub(super) fn built_in(java: &str) -> Option<&'static str> {
    let name = java.trim().trim_start_matches("java.lang.").rsplit(':').next()?;
    Some(match name.to_ascii_lowercase().as_str() {
        "int" | "integer" | "long" | "short" | "byte" => "int",
        "double" | "float" => "float",
        "boolean" | "bool" => "bool",
        "string" | "char" | "character" => "string",
        _ => return None,
    })
}

impl<'a> Translator<'a, '_> {
    /// The type of a port with its colon, or nothing.
    pub(super) fn payload(&mut self, port: Node<'a>) -> String {
        let Some(class) = value(port, "type").map(str::trim) else { return String::new() };
        if built_in(class).is_none() && !self.classes.contains_key(class) {
            let name = self.claim(class.rsplit('.').next().unwrap_or(class), || class.replace('.', "_"));
            self.classes.insert(class, (name, port));
        }
        format!(": {}", built_in(class).unwrap_or_else(|| &self.classes[class].0))
    }

    pub(super) fn class_types(&self) -> Source {
        let mut out = Source::default();
        for (class, (name, port)) in &self.classes {
            self.gap(&mut out, *port, &format!("{name} lacks the fields of the Java class {class}"));
            out.line(&format!("type {name} {{ }}\n"));
        }
        out
    }

    /// An element's `value` as a literal for the parameter that `declaration` declares.
    pub(super) fn literal(&self, node: Node<'a>, declaration: Node<'a>) -> Option<String> {
        let written = value(node, "value")?;
        let ty = value(declaration, "type").and_then(built_in).unwrap_or("string");
        let literal = match (ty, written.trim()) {
            ("int", text) => text.parse::<i64>().ok().map(|number| number.to_string()),
            ("float", text) => {
                text.parse::<f64>().ok().filter(|number| !number.is_nan()).map(|number| format!("{number:?}"))
            }
            ("bool", "true" | "1") => Some("true".to_owned()),
            ("bool", "false" | "0") => Some("false".to_owned()),
            ("bool", _) => None,
            _ => Some(source::string(written)),
        };
        if literal.is_none() {
            let location = self.documents.at_value(node, "value");
            let message = format!("`{written}` is no `{ty}`");
            self.documents.error(Code::InvalidXml, location, message, "write a plain value of the parameter's type");
        }
        literal
    }
}
