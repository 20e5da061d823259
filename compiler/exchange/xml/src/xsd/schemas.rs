//! The documents of an import, and how they include and import each other.

use super::syntax::{self, children, tag, token};
use super::{built_in, graph};
use crate::namespace::XSD;
use crate::reading::{Documents, Node};
use compsim_check::Code;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Schema<'a> {
    pub root: Node<'a>,
    /// Its target namespace, which is empty if it has none. Such a document also takes on those of its includers.
    pub namespaces: Vec<&'a str>,
    /// The documents that it includes or imports, each with the element that says so.
    pub links: Vec<(Node<'a>, usize)>,
    pub linked_from: Vec<usize>,
    /// The first of the documents that includes join it to.
    pub package: usize,
    /// The first of the documents that includes and imports join it to.
    pub family: usize,
}

#[derive(Default)]
pub(super) struct Schemas<'a> {
    pub all: Vec<Schema<'a>>,
    indices: FxHashMap<Node<'a>, usize>,
    /// For each family, the namespaces of which a document was not read.
    pub unread: FxHashSet<(usize, &'a str)>,
    /// For each family, the namespaces that are imported without a location.
    pub unlocated: FxHashSet<(usize, &'a str)>,
}

impl<'a> Schemas<'a> {
    pub fn load(documents: &Documents<'a>, roots: &[Node<'a>]) -> Self {
        let mut schemas = Schemas::default();
        roots.iter().for_each(|&root| _ = schemas.add(root));
        let mut next = 0;
        let mut unfollowed = Vec::new();
        let mut warned = FxHashSet::default();
        while let Some(root) = schemas.all.get(next).map(|schema| schema.root) {
            syntax::check(documents, root);
            for link in
                children(root).filter(|&link| matches!(tag(link), "include" | "import" | "redefine" | "override"))
            {
                match follow(documents, link, &mut warned) {
                    Some(target) => {
                        let target = schemas.add(target);
                        schemas.all[next].links.push((link, target));
                        schemas.all[target].linked_from.push(next);
                    }
                    None => unfollowed.push((next, link)),
                }
            }
            next += 1;
        }
        schemas.join();
        schemas.adopt_chameleons();
        for (index, link) in unfollowed {
            let Schema { family, ref namespaces, .. } = schemas.all[index];
            let imported = (family, token(link, "namespace").unwrap_or_default());
            match (tag(link), token(link, "schemaLocation")) {
                ("import", None) => _ = schemas.unlocated.insert(imported),
                ("import", _) => _ = schemas.unread.insert(imported),
                _ => schemas.unread.extend(namespaces.iter().map(|&namespace| (family, namespace))),
            }
        }
        schemas
    }

    /// The index of the document that holds a node.
    pub fn of(&self, node: Node<'a>) -> usize {
        self.indices[&node.document().root()]
    }

    fn add(&mut self, root: Node<'a>) -> usize {
        *self.indices.entry(root.document().root()).or_insert_with(|| {
            let namespaces = vec![token(root, "targetNamespace").unwrap_or_default()];
            self.all.push(Schema { root, namespaces, links: vec![], linked_from: vec![], package: 0, family: 0 });
            self.all.len() - 1
        })
    }

    fn join(&mut self) {
        let islands = |with_imports: bool| {
            let links = self.all.iter().enumerate().flat_map(|(from, schema)| {
                let joining = schema.links.iter().filter(move |(link, _)| with_imports || tag(*link) != "import");
                joining.map(move |&(_, to)| (from, to))
            });
            graph::islands(self.all.len(), links)
        };
        let places = islands(false).into_iter().zip(islands(true));
        for (schema, place) in self.all.iter_mut().zip(places) {
            (schema.package, schema.family) = place;
        }
    }

    fn adopt_chameleons(&mut self) {
        let mut pending: Vec<_> = self.all.iter().map(|schema| schema.namespaces[0]).enumerate().rev().collect();
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some((index, namespace)) = pending.pop() {
            for (link, target) in self.all[index].links.clone() {
                let namespaces = &mut self.all[target].namespaces;
                if tag(link) != "import" && namespaces[0].is_empty() && seen.insert((target, namespace)) {
                    namespaces.push(namespace);
                    pending.push((target, namespace));
                }
            }
        }
    }
}

/// The schema that a link leads to. `warned` has the remote locations that the user has been told of.
fn follow<'a>(documents: &Documents<'a>, link: Node<'a>, warned: &mut FxHashSet<&'a str>) -> Option<Node<'a>> {
    let location = token(link, "schemaLocation")?;
    let at = documents.at_value(link, "schemaLocation");
    if documents.resolve(link, location).is_none() {
        let help = match token(link, "namespace") {
            Some(built_in::XML) => "nothing is lost: `xml:lang`, `xml:space`, `xml:base` and `xml:id` are built in",
            _ => "what only it defines is widened to text; to keep its types, save it here and give its path",
        };
        if warned.insert(location) {
            let message = format!("`{location}` is not a relative location, and is not fetched");
            documents.error(Code::Approximated, at, message, help);
        }
        return None;
    }
    let target = documents.follow(link, "schemaLocation")?;
    if !target.has_tag_name((XSD, "schema")) {
        let message = format!("`{location}` is no XML Schema");
        documents.error(Code::InvalidXml, at, message, format!("its root must be `<schema>` in the namespace `{XSD}`"));
        return None;
    }
    // An import that names the wrong namespace does no harm until a name is not found.
    let own = token(link.document().root_element(), "targetNamespace");
    if let Some(found) = token(target, "targetNamespace")
        && tag(link) != "import"
        && found != own.unwrap_or_default()
        && !found.is_empty()
    {
        let message = format!("`{location}` has the target namespace `{found}`, and this schema does not");
        documents.error(Code::InvalidXml, at, message, "use `<import>` for a schema of another namespace");
    }
    Some(target)
}
