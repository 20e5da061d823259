//! What there is to say about a symbol: its declaration, its documentation and what follows from them.

use crate::document::Document;
use crate::occurrences::{Occurrence, declarations};
use crate::outline::outline;
use crate::prelude;
use compsim_check::hir::{Event, PortKind};
use compsim_check::types::Type;
use compsim_check::{Db, Direction, File, Item, ItemKind, Symbol, SymbolKind, port_type, signature};
use std::ops::Range;

/// A declaration that is longer than this is cut short.
const MOST_LINES: usize = 24;

#[derive(Default)]
pub struct Description {
    pub code: String,
    pub documentation: String,
    pub remarks: Vec<String>,
}

impl Description {
    pub fn to_markdown(&self) -> String {
        let paragraphs =
            [fenced(&self.code), self.documentation.clone()].into_iter().chain(self.remarks.iter().cloned());
        paragraphs.filter(|paragraph| !paragraph.is_empty()).collect::<Vec<_>>().join("\n\n")
    }
}

/// The fence is longer than any run of back quotes in the code, which so stays text.
pub fn fenced(code: &str) -> String {
    let fence = "`".repeat(code.split(|character| character != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    format!("{fence}compsim\n{code}\n{fence}")
}

pub fn event_declaration(event: &Event) -> String {
    let direction = if event.direction == Direction::In { "in" } else { "out" };
    format!("{direction} {}", with_payload(&compsim_grammar::quote_name(&event.name), &event.ty))
}

pub fn with_payload(name: &str, ty: &Type) -> String {
    if *ty == Type::Unit { name.to_owned() } else { format!("{name}: {ty}") }
}

impl Document<'_> {
    /// The `///` lines before a declaration, which may have annotations in between.
    pub(crate) fn documentation(&self, declaration: usize) -> String {
        let before = self.code_in(0..declaration);
        let mut start = before.len();
        while let Some(annotation) = annotation_start(&before[..start]) {
            start = annotation;
        }
        let from = start.checked_sub(1).map_or(0, |last| before[last].range().end);
        let [first, end] =
            [from, declaration].map(|offset| self.comments().partition_point(|comment| comment.start < offset));
        let lines = self.comments()[first..end].iter().filter_map(|comment| comment.text.strip_prefix("///"));
        lines.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end()).collect::<Vec<_>>().join("\n")
    }

    /// The text of a range, without the indentation of its first line.
    fn excerpt(&self, range: Range<usize>) -> String {
        let indentation = self.indentation(range.start);
        let mut lines: Vec<&str> =
            self.text[range].lines().map(|line| line.strip_prefix(indentation).unwrap_or(line)).collect();
        if lines.len() > MOST_LINES {
            lines.splice(MOST_LINES - 1..lines.len() - 1, ["  …"]);
        }
        lines.join("\n").trim_end_matches(';').to_owned()
    }

    /// A declaration up to its block.
    pub(crate) fn heading(&self, whole: Range<usize>) -> String {
        let end =
            self.code_in(whole.clone()).iter().find(|lexeme| lexeme.text == "{").map_or(whole.end, |brace| brace.start);
        self.excerpt(whole.start..end).trim_end().to_owned()
    }
}

/// Where the annotation starts that these lexemes end with.
fn annotation_start(code: &[compsim_grammar::Lexeme]) -> Option<usize> {
    let name_end = if code.last()?.text == ")" { super::surroundings::opener(code)? } else { code.len() };
    name_end.checked_sub(2).filter(|&at| code[at].text == "@")
}

/// A symbol's declaration as it is written, and its documentation.
pub fn declaration(db: &dyn Db, symbol: &Symbol) -> Option<(String, String)> {
    describe(db, symbol, None).map(|found| (found.code, found.documentation))
}

/// The doc comments of a file's items and of their direct members: each with its item, and a member's with its name.
pub fn doc_comments(db: &dyn Db, file: File) -> Vec<(Item, Option<String>, String)> {
    let document = Document::new(db, file);
    let mut found = Vec::new();
    for (item, placed) in document.items() {
        let outline = outline(db, item, placed);
        found.push((item, None, document.documentation(outline.whole.start)));
        for member in &outline.children {
            found.push((item, Some(member.symbol.name.to_string()), document.documentation(member.whole.start)));
        }
    }
    found.retain(|(.., text)| !text.is_empty());
    found
}

/// `ty` is the symbol's type at the place where it is used.
pub fn describe(db: &dyn Db, symbol: &Symbol, ty: Option<&Type>) -> Option<Description> {
    if let Some(entry) = prelude::entry(symbol) {
        return Some(Description {
            code: entry.declaration.to_owned(),
            documentation: entry.documentation.to_owned(),
            remarks: Vec::new(),
        });
    }
    let (document, found) = declarations(db, symbol)?;
    let Occurrence { declares: Some(whole), ty: declared, .. } = found.first()? else { return None };
    if symbol.is_local() {
        return Some(Description {
            code: with_payload(&symbol.name, ty.or(declared.as_ref())?),
            ..Description::default()
        });
    }
    let code = match symbol.kind {
        SymbolKind::Item(ItemKind::Component) => {
            let (_, placed) = document.item_at(whole.start)?;
            let outline = outline(db, symbol.owner?, placed);
            let shown = outline
                .children
                .iter()
                .filter(|member| matches!(member.symbol.kind, SymbolKind::Parameter | SymbolKind::Port));
            let members: String =
                shown.map(|member| format!("  {};\n", document.excerpt(member.whole.clone()))).collect();
            format!("{} {{\n{members}  …\n}}", document.heading(whole.clone()))
        }
        SymbolKind::Item(ItemKind::Function) | SymbolKind::Function | SymbolKind::State => {
            document.heading(whole.clone())
        }
        _ => document.excerpt(whole.clone()),
    };
    let remarks = match (symbol.kind, ty) {
        (SymbolKind::Port, _) => port_remarks(db, symbol).into_iter().collect(),
        (SymbolKind::Variable | SymbolKind::Field | SymbolKind::Item(ItemKind::Constant), Some(ty))
            if !code.contains(&format!(": {ty}")) =>
        {
            vec![format!("Its type here:\n{}", fenced(&ty.to_string()))]
        }
        _ => Vec::new(),
    };
    Some(Description { code, documentation: document.documentation(whole.start), remarks })
}

fn port_remarks(db: &dyn Db, symbol: &Symbol) -> Option<String> {
    let (index, port) =
        signature(db, symbol.owner?).value.ports.iter().enumerate().find(|(_, port)| port.name == symbol.name)?;
    match port.kind {
        PortKind::Role { .. } => {
            let events: Vec<String> = port.events(db).iter().map(|event| event_declaration(event) + ";").collect();
            Some(format!("Its events:\n{}", fenced(&events.join("\n"))))
        }
        PortKind::Plain { ty: None, .. } => {
            Some(format!("Its inferred type:\n{}", fenced(&port_type(db, symbol.owner?, index).to_string())))
        }
        PortKind::Plain { .. } => None,
    }
}
