//! Finding a document by its name and version, among those given and then among the files near them.

use super::children;
use crate::import::{Sort, sort, tag};
use crate::reading::{Documents, Node, value};
use compsim_check::{Code, Diagnostic, listing};
use indexmap::{IndexMap, IndexSet};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Default)]
pub(super) struct Id<'a> {
    pub name: &'a str,
    pub version: Option<&'a str>,
}

impl<'a> Id<'a> {
    /// The paper writes it as attributes of the element, and also as a child `<id>`.
    pub fn of(node: Node<'a>) -> Option<Id<'a>> {
        let own = |node| {
            Some(Id {
                name: value(node, "id").or(value(node, "name"))?.trim(),
                version: value(node, "version").map(str::trim),
            })
        };
        own(node).or_else(|| children(node, "id").next().and_then(own))
    }

    /// `1` and `1.0` are the same version.
    fn steps(self) -> Vec<Result<u64, &'a str>> {
        let mut steps: Vec<_> =
            self.version.unwrap_or_default().split('.').map(|step| step.parse().map_err(|_| step)).collect();
        while steps.pop_if(|last| *last == Ok(0)).is_some() {}
        steps
    }
}

pub(super) struct Repository<'a, 'd> {
    documents: &'d Documents<'a>,
    /// By their root element and their name.
    known: IndexMap<(&'a str, &'a str), IndexSet<Node<'a>>>,
    unsearched: IndexSet<PathBuf>,
    unreadable: Vec<PathBuf>,
}

impl<'a, 'd> Repository<'a, 'd> {
    pub fn new(documents: &'d Documents<'a>, inputs: &[Node<'a>]) -> Self {
        let unsearched = inputs.iter().filter_map(|&root| documents.path(root).parent().map(Path::to_owned)).collect();
        let mut repository = Repository { documents, known: IndexMap::new(), unsearched, unreadable: Vec::new() };
        inputs.iter().for_each(|&root| repository.add(root));
        repository
    }

    fn add(&mut self, root: Node<'a>) {
        if let Some(id) = Id::of(root).filter(|_| sort(root) == Sort::Legacy) {
            self.known.entry((tag(root), id.name)).or_default().insert(root);
        }
    }

    fn versions(&self, kind: &'a str, name: &'a str) -> impl Iterator<Item = (Node<'a>, Id<'a>)> {
        self.known.get(&(kind, name)).into_iter().flatten().filter_map(|&root| Some((root, Id::of(root)?)))
    }

    /// Without a version, it is the highest.
    pub fn find(&mut self, kind: &'a str, wanted: Id<'a>) -> Option<Node<'a>> {
        let known = |this: &Self| {
            let fitting = this
                .versions(kind, wanted.name)
                .filter(|(_, id)| wanted.version.is_none() || id.steps() == wanted.steps());
            fitting.min_by_key(|(_, id)| std::cmp::Reverse(id.steps())).map(|(root, _)| root)
        };
        known(self).or_else(|| {
            for path in std::mem::take(&mut self.unsearched).iter().flat_map(|folder| self.documents.files_in(folder)) {
                match self.documents.open_quietly(&path) {
                    Some(root) => self.add(root),
                    None => self.unreadable.push(path),
                }
            }
            known(self)
        })
    }

    /// The document that an element's child `<type>` names, or else an error has been reported.
    pub fn type_of(&mut self, kind: &'a str, owner: Node<'a>) -> Option<Node<'a>> {
        let documents = self.documents;
        let Some((link, wanted)) = children(owner, "type").find_map(|link| Some((link, Id::of(link)?))) else {
            let message = format!("`<{}>` needs a `<type>` with a name", tag(owner));
            documents.error(Code::InvalidXml, documents.at(owner), message, "add `<type name=\"…\" version=\"1\"/>`");
            return None;
        };
        self.find(kind, wanted).or_else(|| {
            let version = wanted.version.map_or(String::new(), |version| format!(" in version {version}"));
            let message = format!("cannot find the {kind} `{}`{version}", wanted.name);
            let mut error = Diagnostic::new(Code::DanglingReference, documents.at(link), message)
                .help("put its document in the same folder, or name it on the command line");
            let others: Vec<&str> = self.versions(kind, wanted.name).filter_map(|(_, id)| id.version).collect();
            if !others.is_empty() {
                error = error.note(format!("it exists in version {}", listing(others, "and")));
            }
            if !self.unreadable.is_empty() {
                let files = listing(self.unreadable.iter().map(|path| path.display()), "and");
                error =
                    error.note(format!("{files} could not be searched; importing a file shows what is wrong with it"));
            }
            documents.report(error);
            None
        })
    }
}
