//! What each qualified name in a schema refers to.

use super::built_in;
use super::schemas::Schemas;
use super::syntax::{children, descendants, expand, is_global, tag, token};
use crate::namespace::XSD;
use crate::reading::{Documents, Node};
use compsim_check::{Code, Diagnostic, closest};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Looking for a similar name reads all names, so it is done for the first few mistakes only.
const MOST_SUGGESTIONS: usize = 20;

#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    Component(Node<'a>),
    /// The local name of a type of XSD itself, or of an attribute or attribute group of XML.
    BuiltIn(&'a str),
    /// The name as written, of something in a document that was not read.
    Unread(&'a str),
}

#[derive(Default)]
pub(super) struct References<'a> {
    targets: FxHashMap<(Node<'a>, &'static str), Vec<Target<'a>>>,
    /// The component that takes the place of one that is redefined or overridden.
    pub replacements: FxHashMap<Node<'a>, Node<'a>>,
}

impl<'a> References<'a> {
    pub fn all(&self, node: Node<'a>, attribute: &'static str) -> &[Target<'a>] {
        self.targets.get(&(node, attribute)).map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, node: Node<'a>, attribute: &'static str) -> Option<Target<'a>> {
        self.all(node, attribute).first().copied()
    }
}

/// A kind of component, a namespace and a local name.
type Key<'a> = (&'a str, &'a str, &'a str);

struct Resolver<'a, 's> {
    documents: &'s Documents<'a>,
    schemas: &'s Schemas<'a>,
    by_document: FxHashMap<(usize, Key<'a>), Node<'a>>,
    /// The first component of a name, and whether the family has no other.
    by_family: FxHashMap<(usize, Key<'a>), (Node<'a>, bool)>,
    anywhere: FxHashMap<Key<'a>, Node<'a>>,
    namespaces: FxHashSet<&'a str>,
    /// For each component in a `<redefine>`, the one that it builds on.
    originals: FxHashMap<Node<'a>, Node<'a>>,
    nearest: FxHashMap<(usize, Key<'a>), Node<'a>>,
    mistakes: usize,
    references: References<'a>,
}

pub(super) fn resolve<'a>(documents: &Documents<'a>, schemas: &Schemas<'a>) -> References<'a> {
    let (by_document, by_family, anywhere, originals, nearest, mistakes, references) = Default::default();
    let namespaces = schemas.all.iter().map(|schema| schema.namespaces[0]).collect();
    #[rustfmt::skip]
    let mut resolver = Resolver {
        documents, schemas, by_document, by_family, anywhere, namespaces, originals, nearest, mistakes, references,
    };
    (0..schemas.all.len()).for_each(|index| resolver.enter_components(index));
    (0..schemas.all.len()).for_each(|index| resolver.enter_replacements(index));
    for node in schemas.all.iter().flat_map(|schema| descendants(schema.root)) {
        let attributes: &[(&str, &str)] = match tag(node) {
            "element" => &[("ref", "element"), ("type", "type"), ("substitutionGroup", "element")],
            "attribute" => &[("ref", "attribute"), ("type", "type")],
            "alternative" => &[("type", "type")],
            "group" => &[("ref", "group")],
            "attributeGroup" => &[("ref", "attribute group")],
            "schema" => &[("defaultAttributes", "attribute group")],
            "restriction" | "extension" => &[("base", "type")],
            "list" => &[("itemType", "type")],
            "union" => &[("memberTypes", "type")],
            _ => &[],
        };
        for &(attribute, kind) in attributes {
            let Some(names) = token(node, attribute) else { continue };
            let targets = names.split_whitespace().filter_map(|name| resolver.target(node, attribute, kind, name));
            let targets = targets.collect();
            resolver.references.targets.insert((node, attribute), targets);
        }
    }
    resolver.references
}

/// The components that a document defines, with those that replace another document's.
pub(super) fn components<'a>(root: Node<'a>) -> impl Iterator<Item = Node<'a>> {
    let in_links = |child| children(child).filter(move |_| matches!(tag(child), "redefine" | "override"));
    children(root).flat_map(move |child| in_links(child).chain([child])).filter(|&node| kind(node).is_some())
}

/// Components of different kinds can have the same name.
fn kind<'a>(component: Node<'a>) -> Option<&'a str> {
    match tag(component) {
        "simpleType" | "complexType" => Some("type"),
        "attributeGroup" => Some("attribute group"),
        other @ ("element" | "attribute" | "group") => Some(other),
        _ => None,
    }
}

fn key<'a>(component: Node<'a>, namespace: &'a str) -> Option<Key<'a>> {
    Some((kind(component)?, namespace, token(component, "name")?))
}

impl<'a> Resolver<'a, '_> {
    fn enter_components(&mut self, index: usize) {
        let schema = &self.schemas.all[index];
        for component in components(schema.root) {
            for key in schema.namespaces.iter().filter_map(|namespace| key(component, namespace)) {
                if let Some(first) = self.by_document.insert((index, key), component) {
                    let message = format!("the {} `{}` is defined twice", key.0, key.2);
                    let error = Diagnostic::new(Code::InvalidXml, self.documents.at_value(component, "name"), message);
                    let error = error.label(self.documents.at_value(first, "name"), "first here");
                    self.documents.report(error.help("remove or rename one of them"));
                    break;
                }
                self.by_family
                    .entry((schema.family, key))
                    .and_modify(|known| known.1 = false)
                    .or_insert((component, true));
                self.anywhere.entry(key).or_insert(component);
            }
        }
    }

    fn enter_replacements(&mut self, index: usize) {
        let schema = &self.schemas.all[index];
        for &(link, target) in &schema.links {
            for component in children(link) {
                let Some(key) = key(component, schema.namespaces[0]) else { continue };
                let original = self.search(target, key, false).filter(|&original| original != component);
                if let Some(original) = original {
                    self.references.replacements.entry(original).or_insert(component);
                    self.originals.extend(Some((component, original)).filter(|_| tag(link) == "redefine"));
                } else if tag(link) == "redefine" && !self.schemas.unread.contains(&(schema.family, key.1)) {
                    let at = self.documents.at_value(component, "name");
                    let (kind, _, name) = key;
                    let message = format!("there is no {kind} `{name}` to redefine");
                    self.documents.error(Code::DanglingReference, at, message, "move it out of the `<redefine>`");
                }
            }
        }
    }

    /// The definition in the document that the fewest links lead to.
    fn search(&self, start: usize, key: Key<'a>, also_backwards: bool) -> Option<Node<'a>> {
        let mut reached: IndexSet<usize, FxBuildHasher> = IndexSet::from_iter([start]);
        let mut next = 0;
        while let Some(&index) = reached.get_index(next) {
            if let Some(&found) = self.by_document.get(&(index, key)) {
                return Some(found);
            }
            let schema = &self.schemas.all[index];
            reached.extend(schema.links.iter().map(|&(_, target)| target));
            if also_backwards {
                reached.extend(&schema.linked_from);
            }
            next += 1;
        }
        None
    }

    /// A folder can hold several schemas that share documents and yet define the same names, so nearness decides.
    fn find(&mut self, index: usize, key: Key<'a>) -> Option<Node<'a>> {
        let family = self.schemas.all[index].family;
        match self.by_family.get(&(family, key)) {
            Some(&(only, true)) => Some(only),
            Some(_) if let Some(&known) = self.nearest.get(&(index, key)) => Some(known),
            Some(_) => {
                let found = self.search(index, key, false).or_else(|| self.search(index, key, true))?;
                self.nearest.insert((index, key), found);
                Some(found)
            }
            None => {
                let is_open =
                    [&self.schemas.unread, &self.schemas.unlocated].iter().any(|set| set.contains(&(family, key.1)));
                self.anywhere.get(&key).copied().filter(|_| is_open)
            }
        }
    }

    fn target(&mut self, node: Node<'a>, attribute: &str, kind: &'a str, name: &'a str) -> Option<Target<'a>> {
        let (namespace, local) = expand(node, name);
        let Some(namespace) = namespace else {
            let at = self.documents.at_value(node, attribute);
            let message = format!("the prefix of `{name}` is not declared");
            self.documents.error(Code::DanglingReference, at, message, "declare it with an `xmlns:` attribute");
            return None;
        };
        let is_built_in = built_in::names(kind, namespace).any(|known| known == local);
        if is_built_in && namespace == XSD {
            return Some(Target::BuiltIn(local));
        }
        let index = self.schemas.of(node);
        let schema = &self.schemas.all[index];
        // In a document without a target namespace, a name without one takes on that of the includer.
        let is_chameleon = namespace.is_empty() && schema.namespaces[0].is_empty();
        let namespaces = if is_chameleon { &schema.namespaces[..] } else { &[namespace] };
        if let Some(found) = namespaces.iter().find_map(|namespace| self.find(index, (kind, namespace, local))) {
            let target = self.in_force(node, found).map_or(Target::Unread(name), Target::Component);
            return self.is_simple_where_needed(node, attribute, name, target).then_some(target);
        }
        let is_unread = |namespace: &&str| {
            let place = (schema.family, *namespace);
            self.schemas.unread.contains(&place)
                || self.schemas.unlocated.contains(&place) && !self.namespaces.contains(namespace)
        };
        if is_built_in {
            Some(Target::BuiltIn(local))
        } else if namespaces.iter().any(is_unread) {
            Some(Target::Unread(name))
        } else {
            self.report_undefined(node, attribute, name, (kind, namespace, local));
            None
        }
    }

    /// A redefinition counts everywhere, but where it builds on the original. That is `None` if it was not read.
    fn in_force(&self, node: Node<'a>, found: Node<'a>) -> Option<Node<'a>> {
        let is_redefinition = found.parent_element().map(tag) == Some("redefine");
        let owner = || node.ancestors().find(|&outer| is_global(outer) || outer != node && tag(outer) == "element");
        if is_redefinition && tag(node) != "element" && owner() == Some(found) {
            return self.originals.get(&found).copied();
        }
        // Documents can override each other in a ring.
        let chain = std::iter::successors(Some(found), |older| self.references.replacements.get(older).copied());
        chain.take(self.schemas.all.len() + 1).last()
    }

    fn is_simple_where_needed(&self, node: Node<'a>, attribute: &str, name: &str, target: Target) -> bool {
        let needs_simple = tag(node) == "attribute" || node.parent_element().map(tag) == Some("simpleType");
        let is_wrong = needs_simple && matches!(target, Target::Component(found) if tag(found) == "complexType");
        if is_wrong {
            let message = format!("`{name}` is a complex type, but only a simple type can stand here");
            let help = "name a `<simpleType>` or a built-in type";
            self.documents.error(Code::InvalidXml, self.documents.at_value(node, attribute), message, help);
        }
        !is_wrong
    }

    fn report_undefined(&mut self, node: Node<'a>, attribute: &str, name: &str, (kind, namespace, local): Key<'a>) {
        self.mistakes += 1;
        let family = self.schemas.all[self.schemas.of(node)].family;
        let mut known: Vec<(&str, &str)> = built_in::names(kind, XSD).map(|name| (XSD, name)).collect();
        if self.mistakes <= MOST_SUGGESTIONS {
            let keys = self.by_family.keys().filter(|(other, key)| *other == family && key.0 == kind);
            known.extend(keys.map(|(_, key)| (key.1, key.2)));
            known.sort_unstable();
        }
        let neighbours = known.iter().filter(|known| known.0 == namespace).map(|known| known.1);
        let help = match (known.iter().find(|known| known.1 == local), closest(local, neighbours)) {
            (Some(("", _)), _) => "there is one in no namespace; check the prefix and `xmlns`".to_owned(),
            (Some((other, _)), _) => format!("there is one in the namespace `{other}`; check the prefix"),
            (_, Some(meant)) => format!("did you mean `{meant}`?"),
            _ => "define it, or include or import the schema that does".to_owned(),
        };
        let at = self.documents.at_value(node, attribute);
        let message = format!("cannot find the {kind} `{name}`");
        self.documents.error(Code::DanglingReference, at, message, help);
    }
}
