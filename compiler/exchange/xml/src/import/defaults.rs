//! The `default` of a field in an exported schema. It is a value as XSD writes it, so its type decides how to read it.

use super::printer::{Printer, attribute, named, tag};
use super::types::qualified;
use crate::namespace;
use crate::reading::{Documents, Node, elements, value};
use crate::source;
use crate::xsd::literals::{float, integer, real};
use rustc_hash::FxHashMap;

/// Those of each schema that has been searched, by their names.
#[derive(Default)]
pub(super) struct SimpleTypes<'a>(FxHashMap<Node<'a>, FxHashMap<&'a str, Node<'a>>>);

const EXPRESSION: &str = "write a plain value, or put an expression of Comp in `comp:default`";
/// Types that restrict each other in a ring have an error of their own.
const MOST_STEPS: usize = 100;

impl<'a> SimpleTypes<'a> {
    fn find(&mut self, documents: &Documents<'a>, user: Node<'a>, space: &str, name: &str) -> Option<Node<'a>> {
        let mut root = user.document().root_element();
        if value(root, "targetNamespace").unwrap_or_default() != space {
            let mut imports = elements(root).take_while(|&node| matches!(tag(node), "import" | "annotation"));
            root = documents.follow(imports.find(|&it| value(it, "namespace") == Some(space))?, "schemaLocation")?;
        }
        let all = || named(root, "simpleType").filter_map(|node| Some((value(node, "name")?, node))).collect();
        self.0.entry(root).or_insert_with(all).get(name).copied()
    }

    /// The built-in type that a field's type restricts, or `enumeration`.
    fn primitive(&mut self, documents: &Documents<'a>, field: Node<'a>) -> Option<&'a str> {
        let mut node = field;
        let mut attribute = "type";
        for _ in 0..MOST_STEPS {
            let simple = match qualified(node, attribute) {
                Some((Some(namespace::XSD), built_in)) => return Some(built_in),
                Some((space, name)) => self.find(documents, node, space.unwrap_or_default(), name)?,
                None => named(node, "simpleType").next()?,
            };
            (node, attribute) = (named(simple, "restriction").next()?, "base");
            if named(node, "enumeration").next().is_some() {
                return Some("enumeration");
            }
        }
        None
    }
}

impl<'a> Printer<'a, '_> {
    pub(super) fn field_default(&mut self, field: Node<'a>) {
        let has_expression = self.expression(" = ", field, "comp:default");
        let Some(text) = value(field, "default") else { return };
        if has_expression {
            let message = "this field has both `default` and `comp:default`";
            return self.refuse(field, "default", message, "remove one of them");
        }
        let literal = match (self.simple_types.primitive(self.documents, field), text.trim()) {
            (Some("string"), _) => source::string(text),
            (Some("enumeration"), _) => {
                let ty = attribute(field, "comp:type").map_or_else(|| self.type_name(field, "type"), str::to_owned);
                format!("{ty}.{}", source::name(text))
            }
            (Some("boolean"), "true" | "1") => "true".to_owned(),
            (Some("boolean"), "false" | "0") => "false".to_owned(),
            (Some("long" | "double"), _) => {
                self.number(" = ", field, "default");
                return;
            }
            _ => {
                return self.refuse(field, "default", format!("`{text}` is no value of this field's type"), EXPRESSION);
            }
        };
        self.put(" = ", field, "default", &literal);
    }

    /// A number keeps its spelling where Comp allows that. It gives `false` if the attribute is missing.
    pub(super) fn number(&mut self, before: &str, node: Node<'a>, name: &str) -> bool {
        let Some(text) = value(node, name).map(str::trim) else { return false };
        let is_allowed =
            !text.starts_with('+') && compsim_grammar::parse_expression(text, self.documents.limits()).is_ok();
        let literal = match real(text) {
            Some(number) if number.is_nan() => "0.0 / 0.0".to_owned(),
            Some(number) if number.is_finite() && is_allowed => text.to_owned(),
            Some(number) => integer(text).map_or_else(|| float(number), |whole| whole.to_string()),
            None => {
                let help = if name == "default" { EXPRESSION } else { "write one such as `-1.5`" };
                self.refuse(node, name, format!("`{text}` is no number"), help);
                String::new()
            }
        };
        self.put(before, node, name, &literal);
        true
    }
}
