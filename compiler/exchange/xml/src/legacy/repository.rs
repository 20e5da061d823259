//! Finding a document by its name and version, among those given and then among the files near them.

use super::children;
use crate::import::{Sort, sort, tag};
use crate::reading::{Documents, Node, value};
use compsim_check::{Code, Diagnostic, listing};
use indexmap::{IndexMap, IndexSet};
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Default)]
pub(super) struct Id<'a> {
    pub name: &'a str,
    pub version: Option<&'a str>,
}

impl<'a> Id<'a> {
    /// The paper writes it as attributes of the element, and also as a child `<id>`.
    pub fn of(node: Node<'a>) -> Option<Id<'a>> {
        let nodes = || [node].into_iter().chain(children(node, "id"));
        let name_in = |node| value(node, "id").or(value(node, "name")).map(str::trim);
        let name = nodes().find_map(name_in)?;
        let mut own = nodes().filter(|&node| name_in(node).is_none_or(|found| found == name));
        Some(Id { name, version: own.find_map(|node| value(node, "version")).map(str::trim) })
    }

    /// `1` and `1.0` are the same version.
    pub fn steps(self) -> Vec<Result<u64, &'a str>> {
        let mut steps: Vec<_> =
            self.version.unwrap_or_default().split('.').map(|step| step.parse().map_err(|_| step)).collect();
        while steps.pop_if(|last| *last == Ok(0)).is_some() {}
        steps
    }
}

impl Display for Id<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "`{}`", self.name)?;
        self.version.map_or(Ok(()), |version| write!(formatter, " in version {version}"))
    }
}

pub(super) struct Repository<'a, 'd> {
    documents: &'d Documents<'a>,
    /// By their root element and their name.
    known: IndexMap<(&'a str, &'a str), IndexSet<Node<'a>>>,
    given: IndexSet<Node<'a>>,
    unsearched: IndexSet<PathBuf>,
    unreadable: Vec<PathBuf>,
}

impl<'a, 'd> Repository<'a, 'd> {
    pub fn new(documents: &'d Documents<'a>, inputs: &[Node<'a>]) -> Self {
        let unsearched = inputs.iter().filter_map(|&root| documents.path(root).parent().map(Path::to_owned)).collect();
        let known = IndexMap::new();
        let given = inputs.iter().copied().collect();
        let mut repository = Repository { documents, known, given, unsearched, unreadable: Vec::new() };
        inputs.iter().for_each(|&root| repository.add(root));
        inputs.iter().for_each(|&root| repository.refuse_twin(root));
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

    /// A reference could mean either of two documents with one id. One that was given wins over one that was found.
    fn refuse_twin(&self, root: Node<'a>) {
        let Some(id) = Id::of(root) else { return };
        let is_alike = |(other, found): &(Node, Id)| {
            found.steps() == id.steps() && self.given.contains(other) == self.given.contains(&root)
        };
        if let [(first, _), (second, _), ..] =
            self.versions(tag(root), id.name).filter(is_alike).collect::<Vec<_>>()[..]
        {
            let message = format!("two documents define the same version of the {} `{}`", tag(root), id.name);
            let error = Diagnostic::new(Code::InvalidXml, self.documents.at(second), message);
            let help = "give one another version, or name only one of them on the command line";
            self.documents.report_once(error.label(self.documents.at(first), "the other one").help(help));
        }
    }

    /// Without a version, it is the highest.
    pub fn find(&mut self, kind: &'a str, wanted: Id<'a>) -> Option<Node<'a>> {
        let known = |this: &Self| {
            let fitting = this
                .versions(kind, wanted.name)
                .filter(|(_, id)| wanted.version.is_none() || id.steps() == wanted.steps());
            fitting.min_by_key(|(_, id)| std::cmp::Reverse(id.steps())).map(|(root, _)| root)
        };
        let found = known(self).or_else(|| {
            for path in std::mem::take(&mut self.unsearched).iter().flat_map(|folder| self.documents.files_in(folder)) {
                match self.documents.open_quietly(&path) {
                    Some(root) => self.add(root),
                    None => self.unreadable.push(path),
                }
            }
            known(self)
        });
        found.inspect(|&root| self.refuse_twin(root))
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
            let message = format!("cannot find the {kind} {wanted}");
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
