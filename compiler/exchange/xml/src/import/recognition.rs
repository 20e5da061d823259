//! What kind of document a root element begins.

use super::printer::{attribute, named, tag};
use crate::namespace;
use crate::reading::{Documents, Node, elements, value};
use crate::scxml_dialect::DATA_MODEL;
use compsim_check::Code;

const OWN_ROOTS: [&str; 8] = ["module", "role", "interface", "component", "experiment", "atomic", "network", "pdevs"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Module,
    /// A role, an interface, a component, an experiment, or a flat network or one of its kinds of model.
    Declaration,
    Model,
    Types,
    /// One of the schemas that describe our documents, which each export has a copy of.
    Shipped,
    ForeignSchema,
    ForeignChart,
    Stylesheet,
    Legacy,
    Unknown,
}

pub(crate) fn sort(root: Node) -> Sort {
    let describes_ours = |node: Node, name| value(node, name) == Some(namespace::COMP);
    match (root.tag_name().namespace().unwrap_or_default(), tag(root)) {
        (namespace::COMP, "module") => Sort::Module,
        (namespace::COMP, "pdevs") => Sort::Model,
        (namespace::COMP, name) if OWN_ROOTS.contains(&name) => Sort::Declaration,
        (namespace::COMP, _) => Sort::Unknown,
        (namespace::XSD, "schema") if attribute(root, "comp:format").is_some() => Sort::Types,
        (namespace::XSD, "schema")
            if describes_ours(root, "targetNamespace")
                || named(root, "import").any(|it| describes_ours(it, "namespace")) =>
        {
            Sort::Shipped
        }
        (namespace::XSD, "schema") => Sort::ForeignSchema,
        (namespace::SCXML, "scxml") if value(root, "datamodel") == Some(DATA_MODEL) => Sort::Model,
        (_, "scxml") if value(root, "datamodel") == Some(DATA_MODEL) => Sort::Unknown,
        (_, "scxml") => Sort::ForeignChart,
        (namespace::XSLT, "stylesheet" | "transform") => Sort::Stylesheet,
        _ if root.has_attribute((namespace::XSLT, "version")) => Sort::Stylesheet,
        // The paper that prints this dialect abridges its namespaces, so any will do.
        (_, "interface" | "component" | "model") if !is_meant_as_ours(root) => Sort::Legacy,
        _ => Sort::Unknown,
    }
}

/// The package of the standard library that a module or a schema describes for other tools. It becomes no file.
pub(super) fn library<'a>(root: Node<'a>) -> Option<&'a str> {
    match sort(root) {
        Sort::Module => value(root, "library"),
        Sort::Types => attribute(root, "comp:library"),
        _ => None,
    }
}

/// Whether it has something that the 2006 dialect has not.
fn is_meant_as_ours(root: Node) -> bool {
    let is_ours = |child: Node| {
        matches!(tag(child), "documentation" | "input" | "output" | "part" | "coupling" | "binding" | "stylesheet")
            || ["href", "role", "default"].iter().any(|name| value(child, name).is_some())
    };
    value(root, "format").is_some() || elements(root).any(is_ours)
}

/// Says what is wrong with a root of the sort `Unknown`.
pub(super) fn refuse_unknown<'a>(documents: &Documents<'a>, root: Node<'a>) {
    let wanted = match tag(root) {
        _ if root.tag_name().namespace() == Some(namespace::COMP) => {
            return documents.unknown_element(root, &OWN_ROOTS);
        }
        "schema" => namespace::XSD,
        "scxml" => namespace::SCXML,
        "stylesheet" | "transform" => namespace::XSLT,
        name if OWN_ROOTS.contains(&name) => namespace::COMP,
        name => {
            let message = format!("compsim knows no document that starts with `<{name}>`");
            let help = "it reads its own exports, XSD, SCXML, and `<interface>` and `<component>` of the 2006 dialect";
            return documents.error(Code::InvalidXml, documents.at(root), message, help);
        }
    };
    documents.wrong_namespace(root, Some(wanted));
}
