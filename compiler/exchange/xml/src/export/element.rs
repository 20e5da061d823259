//! A tree of XML that is being built, and its text.

use crate::{FORMAT, namespace};
use std::fmt::Write;

#[derive(Clone, Default)]
pub(crate) struct Element {
    name: &'static str,
    /// Whether it belongs to XSD or SCXML. Its name then has the prefix that it is written with.
    pub is_foreign: bool,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    text: String,
}

impl Element {
    pub fn new(name: &'static str) -> Element {
        Element { name, ..Element::default() }
    }

    pub fn foreign(name: &'static str) -> Element {
        Element { is_foreign: true, ..Element::new(name) }
    }

    pub fn with(mut self, attribute: &str, value: impl ToString) -> Element {
        self.attributes.push((attribute.to_owned(), value.to_string()));
        self
    }

    pub fn named_first(mut self, name: &str) -> Element {
        self.attributes.insert(0, ("name".to_owned(), name.to_owned()));
        self
    }

    pub fn maybe(self, attribute: &str, value: Option<impl ToString>) -> Element {
        match value {
            Some(value) => self.with(attribute, value),
            None => self,
        }
    }

    /// A reference to another document of the export.
    pub fn link(self, attribute: &str, target: Option<impl AsRef<str>>) -> Element {
        self.maybe(attribute, target.map(|target| as_uri(target.as_ref())))
    }

    pub fn flag(self, attribute: &str, is_set: bool) -> Element {
        self.maybe(attribute, is_set.then_some(true))
    }

    pub fn child(self, child: Element) -> Element {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Element>) -> Element {
        self.children.extend(children);
        self
    }

    pub fn text(self, text: impl Into<String>) -> Element {
        Element { text: text.into(), ..self }
    }

    fn uses_concepts(&self) -> bool {
        self.attributes.iter().any(|(name, _)| name.starts_with("sawsdl:"))
            || self.children.iter().any(Element::uses_concepts)
    }

    /// The element as the root of a document, with the format's version and namespaces.
    pub fn into_document(mut self) -> String {
        let (own, format) = if self.is_foreign { ("xmlns:comp", "comp:format") } else { ("xmlns", "format") };
        let concepts = self.uses_concepts().then_some(("xmlns:sawsdl", namespace::SAWSDL));
        let declared = self.attributes.iter().take_while(|(name, _)| name.starts_with("xmlns")).count();
        let heading = [Some((own, namespace::COMP)), concepts, Some((format, FORMAT))].into_iter().flatten();
        self.attributes.splice(declared..declared, heading.map(|(name, value)| (name.to_owned(), value.to_owned())));
        let mut out = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
        self.write(&mut out, 0, if self.is_foreign { "comp:" } else { "" });
        out
    }

    fn write(&self, out: &mut String, depth: usize, own_prefix: &str) {
        let indentation = "  ".repeat(depth);
        let prefix = if self.is_foreign { "" } else { own_prefix };
        _ = write!(out, "{indentation}<{prefix}{}", self.name);
        for (index, (name, value)) in self.attributes.iter().enumerate() {
            let gap = if depth == 0 && index > 0 { "\n    " } else { " " };
            _ = write!(out, "{gap}{name}=\"{}\"", escaped_value(value));
        }
        if self.children.is_empty() && self.text.is_empty() {
            return out.push_str("/>\n");
        } else if self.children.is_empty() && !self.text.contains('\n') {
            _ = write!(out, ">{}", escaped(&self.text));
        } else {
            out.push_str(">\n");
            for line in self.text.lines() {
                _ = writeln!(out, "{}", format!("{indentation}  {}", escaped(line)).trim_end());
            }
            self.children.iter().for_each(|child| child.write(out, depth + 1, own_prefix));
            out.push_str(&indentation);
        }
        _ = writeln!(out, "</{prefix}{}>", self.name);
    }
}

/// Whether XML 1.0 can hold a character at all.
pub(crate) fn is_writable(character: char) -> bool {
    !matches!(character, '\0'..='\u{8}' | '\u{b}' | '\u{c}' | '\u{e}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}')
}

/// libxml2 follows no reference that is not ASCII. Our names of files and types have nothing else to encode.
pub(crate) fn as_uri(target: &str) -> String {
    percent_encoding::utf8_percent_encode(target, percent_encoding::CONTROLS).to_string()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace("]]>", "]]&gt;").replace('\r', "&#13;")
}

fn escaped_value(text: &str) -> String {
    escaped(text).replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;")
}
