//! Which elements and attributes our documents may have. That is read from the shipped schemas, so it is stated once.

use crate::reading::{Documents, Node, concepts, elements, has_text, value};
use crate::{FORMAT, SCHEMAS, namespace};
use compsim_check::{Code, Diagnostic};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// A namespace, which is empty for a plain attribute, and a local name.
type Name = (String, String);

#[derive(Default)]
struct Shape {
    /// Each, and whether it is required.
    attributes: Vec<(Name, bool)>,
    /// The values of those attributes that have only a few.
    choices: Vec<(Name, Vec<String>)>,
    /// Each, and whether it stands exactly once, at most once, or as often as it likes.
    children: Vec<(Name, Count)>,
    has_text: bool,
    has_concepts: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Count {
    One,
    Optional,
    Any,
}

static SHAPES: LazyLock<FxHashMap<Name, Shape>> = LazyLock::new(|| {
    let trees = SCHEMAS.map(|(_, text)| roxmltree::Document::parse(text).expect("the shipped schemas are tested"));
    let declarations = trees.iter().flat_map(|tree| elements(tree.root_element()));
    let named = declarations.filter_map(|node| {
        let name = (value(node.parent()?, "targetNamespace")?.to_owned(), value(node, "name")?.to_owned());
        Some(((node.tag_name().name(), name), node))
    });
    let declared: Declared = named.collect();
    let shape = |node| {
        let mut shape = Shape::default();
        shape.add(&declared, node, false);
        shape
    };
    let of_elements = declared.iter().filter(|((kind, _), _)| *kind == "element");
    of_elements.map(|((_, name), node)| (name.clone(), shape(*node))).collect()
});

type Declared<'a> = FxHashMap<(&'a str, Name), Node<'a>>;

fn resolve(node: Node, qualified: &str) -> Name {
    let (prefix, local) = qualified.split_once(':').map_or((None, qualified), |(prefix, local)| (Some(prefix), local));
    (node.lookup_namespace_uri(prefix).unwrap_or_default().to_owned(), local.to_owned())
}

impl Shape {
    fn add(&mut self, declared: &Declared, within: Node, repeats: bool) {
        for node in elements(within) {
            let kind = node.tag_name().name();
            let repeats = repeats || value(node, "maxOccurs").is_some();
            self.has_text |= value(node, "mixed").is_some();
            self.has_concepts |= kind == "anyAttribute";
            match (kind, value(node, "ref").map(|name| resolve(node, name))) {
                ("element", Some(name)) if repeats => self.children.push((name, Count::Any)),
                ("element", Some(name)) => {
                    self.children.push((name, value(node, "minOccurs").map_or(Count::One, |_| Count::Optional)));
                }
                ("attribute", Some(name)) => self.add_attribute(declared, name.clone(), declared[&(kind, name)]),
                ("attribute", None) => {
                    let name = value(node, "name").unwrap_or_default().to_owned();
                    self.add_attribute(declared, (String::new(), name), node);
                }
                (_, Some(group)) => self.add(declared, declared[&(kind, group)], repeats),
                _ => self.add(declared, node, repeats),
            }
        }
    }

    fn add_attribute(&mut self, declared: &Declared, name: Name, node: Node) {
        let ty = resolve(node, value(node, "type").unwrap_or_default());
        let facets = declared.get(&("simpleType", ty.clone())).into_iter().flat_map(Node::descendants);
        let mut choices: Vec<String> = facets.filter_map(|facet| Some(value(facet, "value")?.to_owned())).collect();
        choices.extend(["true", "false", "1", "0"].map(String::from).into_iter().filter(|_| ty.1 == "boolean"));
        self.choices.extend((!choices.is_empty()).then(|| (name.clone(), choices)));
        self.attributes.push((name, value(node, "use").is_some()));
    }
}

fn is_named((namespace, local): &Name, found: Option<&str>, name: &str) -> bool {
    local == name && namespace == found.unwrap_or_default()
}

fn is_element(name: &Name, node: Node) -> bool {
    is_named(name, node.tag_name().namespace(), node.tag_name().name())
}

/// Reports a format that this version does not know, or that is missing where it is needed.
pub(super) fn has_known_format<'a>(documents: &Documents<'a>, root: Node<'a>) -> bool {
    let mend = format!("write `format=\"{FORMAT}\"`; the version of your model goes in `version`");
    let (code, message, help) = match root.attribute("format").map(str::trim) {
        Some(FORMAT) => return true,
        None if root.tag_name().namespace() != Some(namespace::COMP) => return true,
        None => (Code::InvalidXml, "this document does not say its format".to_owned(), mend),
        Some(format) if format.parse::<u32>().ok() > FORMAT.parse().ok() => (
            Code::Unsupported,
            format!("this document has the format `{format}`, and this compsim knows only `{FORMAT}`"),
            format!("use the newer compsim that wrote it, or else {mend}"),
        ),
        Some(format) => (Code::InvalidXml, format!("`{format}` is no format of compsim's documents"), mend),
    };
    documents.error(code, documents.at_value(root, "format"), message, help);
    false
}

/// Those of XML itself, and those that tell an editor where the schemas are, say nothing about a model.
pub(super) fn warn_of_foreign_attributes<'a>(documents: &Documents<'a>, node: Node<'a>, has_concepts: bool) {
    let is_foreign = |space| ![namespace::COMP, namespace::XSI, roxmltree::NS_XML_URI].contains(&space);
    for found in node.attributes().filter(|found| found.namespace().is_some_and(is_foreign)) {
        if !(has_concepts && concepts::is_concept(&found) || concepts::warn_of_likeness(documents, node, &found)) {
            let help = "to keep it, write it as a concept or an `<annotation>` of a declaration";
            documents.report_once(concepts::left_out(documents, node, &found).help(help));
        }
    }
}

/// Reports all that the schemas have no place for, in an element and below.
pub(crate) fn check<'a>(documents: &Documents<'a>, node: Node<'a>) {
    let name = (node.tag_name().namespace().unwrap_or_default().to_owned(), node.tag_name().name().to_owned());
    let Some(shape) = SHAPES.get(&name) else { return documents.unknown_element(node, &[]) };
    check_attributes(documents, node, shape);
    warn_of_foreign_attributes(documents, node, shape.has_concepts);
    if has_text(node) && !shape.has_text {
        let help = "put prose in `<documentation>`, and statements in `<code>` or `<script>`";
        documents.error(Code::InvalidXml, documents.at(node), format!("`<{}>` cannot hold text", name.1), help);
    }
    for child in elements(node) {
        match shape.children.iter().map(|(name, _)| name).find(|(_, local)| local == child.tag_name().name()) {
            Some(allowed) if is_element(allowed, child) => check(documents, child),
            Some((space, _)) => documents.wrong_namespace(child, Some(space)),
            None => documents.unknown_element(child, &Vec::from_iter(shape.children.iter().map(|(name, _)| &*name.1))),
        }
    }
    for (wanted, count) in shape.children.iter().filter(|(_, count)| *count != Count::Any) {
        let mut found = elements(node).filter(|&child| is_element(wanted, child));
        let (at, problem, help) = match (found.next(), found.next()) {
            (None, _) if *count == Count::One => (node, "needs a", "add one"),
            (_, Some(second)) => (second, "has a second", "remove one of them"),
            _ => continue,
        };
        documents.error(Code::InvalidXml, documents.at(at), format!("`<{}>` {problem} `<{}>`", name.1, wanted.1), help);
    }
}

fn check_attributes<'a>(documents: &Documents<'a>, node: Node<'a>, shape: &Shape) {
    for found in node.attributes().filter(|found| found.namespace().is_none_or(|own| own == namespace::COMP)) {
        let name = found.name();
        let written = found.value().trim();
        let is_this = |known: &Name| is_named(known, found.namespace(), name);
        let error = |message| Diagnostic::new(Code::InvalidXml, documents.at_value(node, name), message);
        if !shape.attributes.iter().any(|(known, _)| is_this(known)) {
            let error = error(format!("`<{}>` has no attribute `{name}`", node.tag_name().name())).help("remove it");
            let prefixed = |((space, name), _): &(Name, bool)| {
                if space.is_empty() { name.clone() } else { format!("comp:{name}") }
            };
            documents.report(error.suggest(name, shape.attributes.iter().map(prefixed)));
        } else if let Some((_, choices)) = shape.choices.iter().find(|(known, _)| is_this(known))
            && !choices.iter().any(|choice| choice == written)
        {
            documents.report(error(format!("`{name}` cannot be `{written}`")).suggest(written, choices));
        }
    }
    for ((_, name), _) in shape.attributes.iter().filter(|(_, is_required)| *is_required) {
        documents.required(node, name);
    }
}
