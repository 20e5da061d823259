//! Writing the pieces of our own documents as Comp: names, types, expressions, code, notes and blocks.
//!
//! The shapes of the elements have been checked. Each piece of text is checked here to be only what it stands for, so
//! that it cannot spill into the declarations around it.

use super::defaults::SimpleTypes;
use crate::namespace;
use crate::reading::{Documents, Node, concepts, elements, text, value};
use crate::source::{self, Source, quoting_advice};
use compsim_check::Code;
use compsim_grammar::{Class, ParsedFile, lexemes};

const NOTES: [&str; 4] = ["documentation", "comment", "profile", "annotation"];
/// A block with more members than this gets blank lines between their kinds.
const FEW_MEMBERS: usize = 5;

pub(crate) struct Printer<'a, 'd> {
    pub documents: &'d Documents<'a>,
    pub out: Source,
    pub(super) simple_types: SimpleTypes<'a>,
}

pub(crate) fn tag<'a>(node: Node<'a>) -> &'a str {
    node.tag_name().name()
}

pub(super) fn named<'a>(node: Node<'a>, name: &'static str) -> impl Iterator<Item = Node<'a>> + Clone {
    elements(node).filter(move |&child| tag(child) == name)
}

/// The elements in a node that become members of its block.
pub(crate) fn members<'a>(node: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    let is_apart =
        |name| NOTES.contains(&name) || ["import", "typeParameter", "implementation", "notes"].contains(&name);
    elements(node).filter(move |&child| !is_apart(tag(child)))
}

/// An attribute by its name as we write it: plain, or after `comp:`.
pub(super) fn attribute<'a>(node: Node<'a>, name: &str) -> Option<&'a str> {
    name.strip_prefix("comp:").map_or_else(|| value(node, name), |own| node.attribute((namespace::COMP, own)))
}

pub(super) fn is_set(node: Node, name: &str) -> bool {
    attribute(node, name).is_some_and(|value| matches!(value.trim(), "true" | "1"))
}

fn group(node: Node<'_>) -> &str {
    match tag(node) {
        "input" | "output" | "port" => "port",
        "parameter" | "require" => "parameter",
        "connection" | "coupling" => "connection",
        "variable" | "datamodel" | "statistic" | "event" => "variable",
        "state" | "parallel" | "final" | "history" | "initial" => "state",
        "timeAdvance" | "outputFunction" | "internalTransition" | "externalTransition" | "confluentTransition" => {
            "pdevs"
        }
        "transition" | "defer" | "onentry" | "onexit" => "transition",
        other => other,
    }
}

impl<'a, 'd> Printer<'a, 'd> {
    pub fn new(documents: &'d Documents<'a>) -> Self {
        Printer { documents, out: Source::default(), simple_types: SimpleTypes::default() }
    }

    pub fn push(&mut self, text: &str) {
        self.out.push(text);
    }

    pub fn refuse(&self, node: Node<'a>, name: &str, message: impl Into<String>, help: impl Into<String>) {
        let location = self.documents.at_value(node, name.trim_start_matches("comp:"));
        self.documents.error(Code::InvalidXml, location, message, help);
    }

    /// Writes `before` and then `text` for an attribute.
    pub fn put(&mut self, before: &str, node: Node<'a>, name: &str, text: &str) {
        self.push(before);
        self.out.mark(self.documents.at_value(node, name.trim_start_matches("comp:")));
        self.push(text);
        self.out.mark(self.documents.at(node));
    }

    // Each of the next three writes nothing and gives `false` if the attribute is missing.

    pub fn name(&mut self, before: &str, node: Node<'a>, name: &str) -> bool {
        let Some(text) = attribute(node, name) else { return false };
        if text.is_empty() || text.contains(['`', '\n', '\r']) {
            self.refuse(node, name, "this is no name", "a name is any text on one line that has no back quote");
        }
        self.put(before, node, name, &source::name(text));
        true
    }

    pub fn expression(&mut self, before: &str, node: Node<'a>, name: &str) -> bool {
        let Some(text) = attribute(node, name).map(str::trim) else { return false };
        if let Err(error) = compsim_grammar::parse_expression(text, self.documents.limits()) {
            let help = match error.help {
                _ if may_be_prose(node, name, text) => quoting_advice(name, text.trim_matches('\'')),
                Some(help) => help,
                None => "it must be one expression in Comp".to_owned(),
            };
            self.refuse(node, name, format!("in `{name}`: {}", error.message), help);
        }
        self.put(before, node, name, &with_closed_comments(text));
        true
    }

    pub fn ty(&mut self, before: &str, node: Node<'a>, name: &str) -> bool {
        let Some(text) = attribute(node, name).map(str::trim) else { return false };
        let is_type = compsim_grammar::quote_name(text) == text || {
            let parsed = compsim_grammar::parse(&format!("type T = {text};"), self.documents.limits());
            parsed.errors.is_empty() && parsed.comments.is_empty() && parsed.items.len() == 1
        };
        if !is_type {
            let help = "write it as in Comp, such as `Job`, `int(0..9)` or `list&lt;Job>`";
            self.refuse(node, name, format!("`{text}` is no type"), help);
        }
        self.put(before, node, name, text);
        true
    }

    pub fn bracketed(&mut self, node: Node<'a>, name: &str) {
        if self.expression("[", node, name) {
            self.push("]");
        }
    }

    /// Writes nothing for an empty list.
    pub fn list(
        &mut self,
        [open, close]: [&str; 2],
        nodes: impl Iterator<Item = Node<'a>>,
        mut each: impl FnMut(&mut Self, Node<'a>),
    ) {
        let mut is_empty = true;
        for node in nodes {
            self.push(if std::mem::take(&mut is_empty) { open } else { ", " });
            each(self, node);
        }
        self.push(if is_empty { "" } else { close });
    }

    pub fn generics(&mut self, owner: Node<'a>) {
        self.list(["<", ">"], named(owner, "typeParameter"), |this, parameter| {
            this.name("", parameter, "name");
            this.ty(": ", parameter, "bound");
        });
    }

    /// The statements that are an element's text.
    pub fn statements(&mut self, node: Node<'a>) {
        let code = text(node);
        let mut depth = 0_i64;
        let is_whole = code_lexemes(&code).into_iter().all(|(_, text)| {
            depth += i64::from(text == "{") - i64::from(text == "}");
            depth >= 0 && text.strip_prefix("/*").is_none_or(|rest| rest.ends_with("*/"))
        });
        if !is_whole || depth != 0 {
            self.refuse(node, "", "the braces or comments of this code do not close", "it must be whole statements");
        }
        let lines =
            code.trim_end().lines().zip(self.documents.lines(node)).skip_while(|(line, _)| line.trim().is_empty());
        for (line, location) in lines {
            self.out.mark(location);
            self.out.line(line);
        }
    }

    /// Braces around what `inside` writes. One line stays between them if `may_be_short`.
    pub fn braces(&mut self, may_be_short: bool, inside: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.out);
        inside(self);
        let mut inner = std::mem::replace(&mut self.out, outer);
        let is_short = may_be_short && !inner.text().trim_end().contains('\n') && !inner.text().contains("//");
        if is_short {
            inner.trim_end();
        }
        self.push(if is_short { " { " } else { " {\n" });
        self.out.append(inner);
        self.push(" }");
    }

    /// Each of the nodes as a member of a block.
    pub fn each(&mut self, nodes: impl Iterator<Item = Node<'a>> + Clone, mut member: impl FnMut(&mut Self, Node<'a>)) {
        let is_long = nodes.clone().nth(FEW_MEMBERS).is_some();
        let mut last = None;
        for node in nodes {
            if last.replace(group(node)).is_some_and(|last| is_long && last != group(node)) {
                self.out.line("");
            }
            member(self, node);
        }
    }

    /// What `declaration` writes, among the notes that are the node's children.
    pub fn noted(&mut self, node: Node<'a>, declaration: impl FnOnce(&mut Self)) {
        self.noted_by(node, elements(node), declaration);
    }

    pub fn noted_by(
        &mut self,
        node: Node<'a>,
        notes: impl Iterator<Item = Node<'a>> + Clone,
        declaration: impl FnOnce(&mut Self),
    ) {
        let of_kind = |name| notes.clone().filter(move |&note| tag(note) == name);
        let comments =
            |place| of_kind("comment").filter(move |&note| value(note, "place").unwrap_or("above").trim() == place);
        self.out.mark(self.documents.at(node));
        for (index, comment) in comments("above").enumerate() {
            self.push(if index > 0 { "\n" } else { "" });
            self.out.comment(&text(comment));
        }
        of_kind("documentation").for_each(|documentation| self.out.documentation(&text(documentation)));
        let is_own = node.tag_name().namespace() == Some(namespace::COMP);
        if let Some(version) = attribute(node, if is_own { "version" } else { "comp:version" }) {
            self.out.line(&format!("@version({})", source::string(version)));
        }
        let concepts: Vec<String> = concepts::of(node).map(source::string).collect();
        if !concepts.is_empty() {
            self.out.line(&format!("@concept({})", concepts.join(", ")));
        }
        notes
            .clone()
            .filter(|&note| matches!(tag(note), "profile" | "annotation"))
            .for_each(|note| self.annotation(note));
        self.out.mark(self.documents.at(node));
        declaration(self);
        let beside: Vec<String> = comments("beside").map(text).collect();
        self.push(" ");
        self.out.comment(&beside.join(" ").replace('\n', " "));
        self.out.end_line();
        for comment in comments("below") {
            self.push("\n");
            self.out.comment(&text(comment));
        }
    }

    fn annotation(&mut self, node: Node<'a>) {
        self.out.mark(self.documents.at(node));
        if !self.name("@", node, "name") {
            self.push("@profile");
        }
        if self.ty("(", node, "type") {
            self.push(")");
        }
        self.list(["(", ")"], elements(node), |this, entry| {
            if this.name("", entry, "name") {
                this.push(" = ");
            }
            match (value(entry, "value"), value(entry, "expr")) {
                (Some(text), None) => this.push(&source::string(text)),
                (None, Some(_)) => _ = this.expression("", entry, "expr"),
                _ => this.refuse(entry, "expr", "an entry needs either `value` or `expr`", "give it exactly one"),
            }
        });
        self.push("\n");
    }
}

/// Whether something that is no expression was probably meant as a string.
fn may_be_prose(node: Node, attribute: &str, text: &str) -> bool {
    let is_wordy =
        text.chars().all(|c| c.is_alphanumeric() || " .,:;!?'".contains(c)) && !text.starts_with(char::is_numeric);
    let is_value = matches!(attribute, "default" | "expr" | "comp:default" | "comp:payload");
    !text.contains('"') && (attribute == "message" || is_value && (is_wordy || value(node, "type") == Some("string")))
}

/// A comment that ran to the end of the line would take in what is written after the expression.
fn with_closed_comments(expression: &str) -> String {
    let mut closed = expression.to_owned();
    let lexemes = if expression.contains("//") { lexemes(expression, &ParsedFile::default()) } else { Vec::new() };
    for comment in lexemes.iter().rev().filter(|lexeme| lexeme.class == Class::Comment && lexeme.text.starts_with("//"))
    {
        let wording = comment.text.trim_start_matches('/').trim().replace("*/", "* /").replace("/*", "/ *");
        closed.replace_range(comment.range(), &format!("/* {wording} */"));
    }
    closed
}

pub(super) fn code_lexemes(text: &str) -> Vec<(Class, &str)> {
    lexemes(text, &ParsedFile::default()).into_iter().map(|lexeme| (lexeme.class, lexeme.text)).collect()
}
