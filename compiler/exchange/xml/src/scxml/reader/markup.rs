//! The elements and attributes of a chart, apart from those of other namespaces.

use super::Reader;
use crate::namespace;
use crate::reading::{Node, value};
use crate::scxml::chart::Script;
use crate::scxml::ecmascript::{self, Expr, Literal};
use compsim_check::{Code, Location};

/// Parts of the namespaces in which editors keep their layout, and of those that XML itself uses.
const LAYOUT_NAMESPACES: [&str; 6] =
    ["qt.io/", "scxmlgui", "phrogz.net/visual-scxml", "alexzhornyak", "/XMLSchema-instance", "/XML/1998/namespace"];
const LAYOUT_NAMES: [&str; 7] = ["editorinfo", "layout", "geometry", "x", "y", "width", "height"];
const XINCLUDE: &str = "http://www.w3.org/2001/XInclude";
/// Leaves room for expressions within the brackets that Comp allows.
const MOST_LEVELS: usize = 150;

impl<'a> Reader<'_, 'a> {
    /// The SCXML elements in a node that are among those expected. All else that it holds is reported.
    pub(super) fn children(&mut self, node: Node<'a>, expected: &[&str]) -> Vec<Node<'a>> {
        let mut found = Vec::new();
        for child in node.children() {
            let name = child.tag_name().name();
            let space = child.tag_name().namespace();
            if child.is_text() && child.text().is_some_and(|text| !text.trim().is_empty()) {
                let message =
                    format!("text directly in `<{}>` has no meaning, and is left out", node.tag_name().name());
                self.warn_once(self.documents.at(node), message, "make it a comment");
            } else if !child.is_element() {
                continue;
            } else if space == Some(XINCLUDE) {
                let help = "put the included elements in its place, as `xmllint --xinclude` does";
                self.documents.error(Code::Unsupported, self.documents.at(child), "XInclude is not followed", help);
                self.chart.has_lost_names = true;
            } else if child.ancestors().nth(MOST_LEVELS + 1).is_some() {
                let message = format!("elements are nested more than {MOST_LEVELS} deep");
                self.documents.error(Code::Unsupported, self.documents.at(child), message, "make the chart flatter");
            } else if let Some(space) = space.filter(|&space| !self.is_own(space)) {
                self.leave_out(space, name, format!("`<{name}>`"), self.documents.at(child));
            } else if expected.contains(&name) {
                found.push(child);
            } else {
                self.documents.unknown_element(child, expected);
            }
        }
        found
    }

    fn is_own(&self, space: &str) -> bool {
        space == namespace::SCXML || self.root.tag_name().namespace() == Some(space)
    }

    pub(super) fn attributes(&mut self, node: Node<'a>, expected: &[&str]) {
        self.documents.expect_attributes(node, expected);
        for (space, name) in node.attributes().filter_map(|found| Some((found.namespace()?, found.name()))) {
            self.leave_out(space, name, format!("the attribute `{name}`"), self.documents.at_value(node, name));
        }
    }

    fn leave_out(&mut self, space: &str, name: &str, what: String, place: Location) {
        if !LAYOUT_NAMESPACES.iter().any(|part| space.contains(part)) && !LAYOUT_NAMES.contains(&name) {
            let message = format!("{what} of the namespace `{space}` is no part of SCXML, and is left out everywhere");
            self.warn_once(place, message, "if it does something, add that to the Comp model");
        }
    }

    pub(super) fn warn_once(&mut self, place: Location, message: String, help: &str) {
        if self.warnings.insert(message.clone()) {
            self.documents.error(Code::Approximated, place, message, help);
        }
    }

    pub(super) fn invalid(&self, place: Location, message: impl Into<String>, help: impl Into<String>) {
        self.documents.error(Code::InvalidXml, place, message, help);
    }

    /// Whether an attribute has the second of its two values. The first is its default.
    pub(super) fn switch(&self, node: Node<'a>, attribute: &str, [default, other]: [&str; 2]) -> bool {
        let found = written(node, attribute).unwrap_or(default);
        if found != default && found != other {
            let help = format!("write `{default}` or `{other}`");
            self.invalid(self.documents.at_value(node, attribute), format!("`{attribute}` cannot be `{found}`"), help);
        }
        found == other
    }

    /// A required attribute that holds one name.
    pub(super) fn word(&self, node: Node<'a>, attribute: &str) -> Option<&'a str> {
        let word = self.documents.required(node, attribute)?.trim();
        self.is_name(node, attribute, word).then_some(word)
    }

    /// An optional name that may have spaces, as editors allow them.
    pub(super) fn label(&self, node: Node<'a>, attribute: &str) -> Option<&'a str> {
        written(node, attribute).filter(|label| self.is_name(node, attribute, &label.replace(' ', "_")))
    }

    fn is_name(&self, node: Node<'a>, attribute: &str, text: &str) -> bool {
        let flaw = crate::scxml::flaw_of_name(text);
        if let Some(flaw) = flaw {
            let message = format!("this `{attribute}` {flaw}");
            self.invalid(self.documents.at_value(node, attribute), message, "give one name, such as `door.open`");
        }
        flaw.is_none()
    }

    pub(super) fn expression(&mut self, node: Node<'a>, attribute: &str) -> Option<Script> {
        Some(self.parse(written(node, attribute)?, self.documents.at_value(node, attribute)))
    }

    /// After an error it gives a stand-in.
    pub(super) fn parse(&mut self, text: &str, location: Location) -> Script {
        let expr = ecmascript::parse(text, self.name).unwrap_or_else(|refusal| {
            self.documents.error(refusal.code, location, refusal.message, refusal.help);
            Expr::Refused
        });
        self.script(expr, location)
    }

    pub(super) fn script(&mut self, expr: Expr, location: Location) -> Script {
        let chart = &mut self.chart;
        expr.visit(&mut |inner| match inner {
            Expr::EventName => _ = chart.event_name.get_or_insert(location),
            Expr::Literal(Literal::String(text)) => chart.has_wide_characters |= text.chars().any(|c| c > '\u{ffff}'),
            Expr::Binary(_, left, right) => {
                if let (Expr::EventName, Expr::Literal(Literal::String(name)))
                | (Expr::Literal(Literal::String(name)), Expr::EventName) = (&**left, &**right)
                    && matches!(inner, Expr::Binary("==" | "===" | "!=" | "!==", ..))
                {
                    chart.compared_names.insert(name.clone());
                }
            }
            _ => {}
        });
        Script { expr, location }
    }

    /// An attribute such as `event`, or else its twin `eventexpr`.
    pub(super) fn text_or_expression(&mut self, node: Node<'a>, attribute: &str) -> Option<Script> {
        let twin = format!("{attribute}expr");
        let Some(text) = written(node, attribute) else { return self.expression(node, &twin) };
        self.exclude(node, attribute, &twin);
        Some(self.script(Expr::Literal(Literal::String(text.to_owned())), self.documents.at_value(node, attribute)))
    }

    pub(super) fn exclude(&self, node: Node<'a>, one: &str, other: &str) {
        if written(node, one).is_some() && written(node, other).is_some() {
            let message = format!("`<{}>` cannot have both `{one}` and `{other}`", node.tag_name().name());
            self.invalid(self.documents.at_value(node, other), message, "remove one of them");
        }
    }
}

/// An attribute that is more than white space. Editors leave empty ones behind.
pub(super) fn written<'a>(node: Node<'a>, attribute: &str) -> Option<&'a str> {
    value(node, attribute).map(str::trim).filter(|text| !text.is_empty())
}
