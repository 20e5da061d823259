//! What kind of document a root element begins.

use super::printer::{attribute, named, tag};
use crate::namespace;
use crate::reading::{Node, value};
use crate::scxml_dialect::DATA_MODEL;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sort {
    Module,
    /// A role, an interface, a component, or a flat network or one of its kinds of model.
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
        (namespace::COMP, "role" | "interface" | "component" | "atomic" | "network") => Sort::Declaration,
        (namespace::COMP, "pdevs") => Sort::Model,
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
        (_, "scxml") => Sort::ForeignChart,
        (namespace::XSLT, "stylesheet" | "transform") => Sort::Stylesheet,
        _ if root.has_attribute((namespace::XSLT, "version")) => Sort::Stylesheet,
        // The paper that prints this dialect abridges its namespaces, so any will do.
        (_, "interface" | "component" | "model") if value(root, "format").is_none() => Sort::Legacy,
        _ => Sort::Unknown,
    }
}
