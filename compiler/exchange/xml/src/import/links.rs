//! Following the references between our own documents.

use super::printer::{attribute, tag};
use super::recognition::{Sort, library, sort};
use super::{shapes, types};
use crate::encoded_names::decode;
use crate::namespace;
use crate::reading::{Documents, Node, elements, value};
use crate::stylesheets::Copies;
use compsim_check::{Code, Diagnostic};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Links<'a> {
    /// The root of each document that was reached, with those that it refers to. It stands after them, if it can.
    pub reached: IndexMap<Node<'a>, Vec<Node<'a>>>,
    /// What each element's `href` means: a root, or a type in one of our schemas.
    targets: FxHashMap<Node<'a>, Node<'a>>,
    /// The name of the copy that each `<stylesheet>` gets.
    pub stylesheets: FxHashMap<Node<'a>, String>,
    names: FxHashMap<Node<'a>, IndexMap<String, Node<'a>>>,
}

pub(super) fn root_of(node: Node) -> Node {
    node.document().root_element()
}

/// What an element's `href` may lead to, and how a message says that.
fn expectation(link: Node) -> (&'static [Sort], &'static str) {
    use Sort::*;
    match tag(link) {
        "model" => (&[Model, ForeignChart], "a model"),
        "stylesheet" => (&[Stylesheet], "an XSLT stylesheet"),
        "declaration" => (&[Declaration, Types], "a declaration"),
        _ => (&[Module, Declaration, Types, ForeignSchema], "a module, a declaration or a schema"),
    }
}

impl<'a> Links<'a> {
    pub fn gather(documents: &Documents<'a>, inputs: &[Node<'a>], copies: &mut Copies<'a, '_>) -> Self {
        let mut links = Links::default();
        let mut seen = IndexSet::new();
        let mut pending: Vec<(Node, Option<Vec<Node>>)> = inputs.iter().rev().map(|&root| (root, None)).collect();
        while let Some((root, referred)) = pending.pop() {
            match referred {
                Some(referred) => _ = links.reached.insert(root, referred),
                None if seen.insert(root) => {
                    let referred = links.read(documents, root, copies);
                    pending.push((root, Some(referred.clone())));
                    pending.extend(referred.into_iter().rev().map(|root| (root, None)));
                }
                None => {}
            }
        }
        links
    }

    pub fn target(&self, link: Node<'a>) -> Option<Node<'a>> {
        self.targets.get(&link).copied()
    }

    pub fn has_library(&self) -> bool {
        self.reached.keys().any(|&root| library(root).is_some())
    }

    /// Checks a document, and gives those that it refers to.
    fn read(&mut self, documents: &Documents<'a>, root: Node<'a>, copies: &mut Copies<'a, '_>) -> Vec<Node<'a>> {
        let is_ours = matches!(sort(root), Sort::Module | Sort::Declaration | Sort::Model | Sort::Types);
        if !is_ours || !shapes::has_known_format(documents, root) {
            return Vec::new();
        } else if sort(root) == Sort::Types {
            types::check(documents, root);
        } else {
            shapes::check(documents, root);
        }
        let mut referred = IndexSet::new();
        let mut opened = FxHashMap::default();
        for node in root.descendants().filter(Node::is_element) {
            let is_own = node.tag_name().namespace() == Some(namespace::COMP);
            // A document that has been taken out of its set still stands for itself.
            let owners = if is_own { ["module", "component"] } else { ["comp:module", "comp:component"] };
            let owners = owners.into_iter().filter_map(|name| attribute(node, name));
            let owner = |reference| {
                *opened.entry(reference).or_insert_with(|| documents.open(&documents.resolve(node, reference)?).ok()?)
            };
            referred.extend(
                owners.filter_map(owner).filter(|&owner| matches!(sort(owner), Sort::Module | Sort::Declaration)),
            );

            let name = if is_own { "href" } else { "schemaLocation" };
            let is_link = value(node, name).is_some() || is_own && matches!(tag(node), "model" | "stylesheet");
            let Some(target) = is_link.then(|| self.follow(documents, node, name)).flatten() else { continue };
            if sort(target) == Sort::Stylesheet {
                self.stylesheets.insert(node, copies.add(target));
            }
            self.targets.insert(node, target);
            referred.insert(root_of(target));
        }
        referred.into_iter().collect()
    }

    fn follow(&mut self, documents: &Documents<'a>, link: Node<'a>, name: &str) -> Option<Node<'a>> {
        let root = documents.follow(link, name)?;
        let reference = value(link, name)?;
        let dangling = |message| Diagnostic::new(Code::DanglingReference, documents.at_value(link, name), message);
        let (sorts, wanted) = expectation(link);
        if !sorts.contains(&sort(root)) {
            let error = dangling(format!("`{reference}` is not {wanted}")).label(documents.at(root), "it is this");
            documents.report(error.help("check the reference, and the namespace of that document"));
            return None;
        }
        let Some((_, fragment)) = reference.trim().split_once('#').filter(|_| sort(root) != Sort::ForeignSchema) else {
            return Some(root);
        };
        let names = self.names.entry(root).or_insert_with(|| {
            let declarations = elements(root).filter(|node| sort(root) == Sort::Types && types::is_declaration(node));
            declarations.chain([root]).filter_map(|node| Some((decode(value(node, "name")?), node))).collect()
        });
        let wanted = decode(&percent_encoding::percent_decode_str(fragment).decode_utf8_lossy());
        let found = names.get(&wanted).copied();
        if found.is_none() {
            let error = dangling(format!("`{}` does not declare `{wanted}`", documents.path(root).display()));
            documents.report(error.help("correct the name after the `#`").suggest(&wanted, names.keys()));
        }
        found
    }
}
