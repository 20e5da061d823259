//! The attributes of SAWSDL, of which only `modelReference` has a meaning in Comp.

use super::{Documents, Node};
use crate::namespace;
use compsim_check::{Code, Diagnostic, closest};

pub const ATTRIBUTE: &str = "modelReference";
/// That of the recommendation, and that of its drafts.
const NAMESPACES: [&str; 2] = [namespace::SAWSDL, "http://www.w3.org/2002/ws/sawsdl/spec/sawsdl#"];

/// The URIs that an element refers to.
pub fn of<'a>(node: Node<'a>) -> impl Iterator<Item = &'a str> {
    NAMESPACES.into_iter().filter_map(move |space| node.attribute((space, ATTRIBUTE))).flat_map(str::split_whitespace)
}

pub fn is_concept(found: &roxmltree::Attribute) -> bool {
    found.name() == ATTRIBUTE && found.namespace().is_some_and(|space| NAMESPACES.contains(&space))
}

/// Warns of an attribute that is close to a concept, and gives whether it is one such.
pub fn warn_of_likeness<'a>(documents: &Documents<'a>, node: Node<'a>, found: &roxmltree::Attribute) -> bool {
    let (name, Some(space)) = (found.name(), found.namespace()) else { return false };
    let help = match (NAMESPACES.contains(&space), name == ATTRIBUTE) {
        (true, false) if name.starts_with("model") || closest(name, [ATTRIBUTE]).is_some() => {
            format!("did you mean `{ATTRIBUTE}`?")
        }
        (true, false) => format!("of SAWSDL's attributes, only `{ATTRIBUTE}` is kept, as `@concept`"),
        (false, true) => format!("to keep it as a `@concept`, bind its prefix to `{}`", namespace::SAWSDL),
        _ => return false,
    };
    documents.report_once(left_out(documents, node, found).help(help));
    true
}

pub fn left_out<'a>(documents: &Documents<'a>, node: Node<'a>, found: &roxmltree::Attribute) -> Diagnostic {
    let name = found.name();
    let space = found.namespace().unwrap_or_default();
    let element = node.tag_name().name();
    let message = format!("the attribute `{name}` of the namespace `{space}` is left out of each `<{element}>`");
    Diagnostic::new(Code::Approximated, documents.at_value(node, name), message)
}
