//! Documentation and concepts.

use super::declarations::Occurs;
use super::syntax::{children, tag};
use crate::reading::{Node, concepts, elements, text};
use crate::source::{self, Source, tidy};

/// What a line of 120 columns leaves for the text of a field's comment.
pub(super) const WIDTH: usize = 114;

#[derive(Default)]
pub(super) struct Description<'a> {
    paragraphs: Vec<String>,
    concepts: Vec<&'a str>,
}

impl<'a> Description<'a> {
    pub fn of(node: Node<'a>) -> Self {
        let mut description = Description::default();
        description.add(node);
        description
    }

    pub fn is_empty(&self) -> bool {
        self.paragraphs.is_empty() && self.concepts.is_empty()
    }

    pub fn add(&mut self, node: Node<'a>) {
        let annotations = elements(node).filter(|&inner| tag(inner) == "annotation");
        for documentation in annotations.flat_map(elements).filter(|&inner| tag(inner) == "documentation") {
            self.paragraphs.extend(Some(unindented(&text(documentation))).filter(|prose| !prose.is_empty()));
        }
        self.concepts.extend(concepts::of(node));
    }

    /// Adds the elements in a node that become nothing of their own, such as its `<extension>`.
    pub fn add_parts(&mut self, node: Node<'a>) {
        for part in children(node) {
            let is_merged = match tag(part) {
                "simpleType" | "complexType" | "simpleContent" | "complexContent" | "restriction" | "extension" => true,
                "list" | "union" => true,
                "sequence" | "all" => Occurs::of(part) == Occurs::ONCE,
                "choice" => tag(node) == "group",
                _ => false,
            };
            if is_merged {
                self.add(part);
                self.add_parts(part);
            }
        }
    }

    pub fn prose(&self) -> String {
        wrapped(&self.paragraphs.join("\n\n"))
    }

    pub fn write(&self, source: &mut Source) {
        source.documentation(&self.prose());
        if !self.concepts.is_empty() {
            let concepts: indexmap::IndexSet<String> = self.concepts.iter().map(|uri| source::string(uri)).collect();
            source.line(&format!("@concept({})", Vec::from_iter(concepts).join(", ")));
        }
    }
}

/// Text that starts right after its tag has a first line without the indentation of the others.
fn unindented(prose: &str) -> String {
    match prose.split_once('\n') {
        Some((first, rest)) if !first.trim().is_empty() => {
            let starts_paragraph = rest.lines().next().is_some_and(|line| line.trim().is_empty());
            let gap = if starts_paragraph { "\n\n" } else { "\n" };
            format!("{}{gap}{}", first.trim(), tidy(rest)).trim_end().to_owned()
        }
        _ => tidy(prose),
    }
}

/// Breaks long lines at spaces.
pub(super) fn wrapped(prose: &str) -> String {
    let mut lines = Vec::new();
    for mut line in prose.lines() {
        while let Some((limit, _)) = line.char_indices().nth(WIDTH) {
            let before = line[..limit].rfind(' ').filter(|&space| !line[..space].trim().is_empty());
            let Some(space) = before.or_else(|| line[limit..].find(' ').map(|space| limit + space)) else { break };
            lines.push(&line[..space]);
            line = line[space..].trim_start();
        }
        lines.push(line);
    }
    lines.join("\n")
}
