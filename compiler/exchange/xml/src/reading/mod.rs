//! Opening documents, following the references between them, and reporting places in them.

mod bounds;
pub(crate) mod concepts;
mod parsing;
mod spaces;

use compsim_check::{Code, Db, Diagnostic, File, Location, Workspace};
use compsim_limits::Limits;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{Cell, RefCell};
use std::io;
use std::ops::Range;
use std::path::{Component, Path, PathBuf};
use typed_arena::Arena;

pub(crate) type Node<'a> = roxmltree::Node<'a, 'a>;
pub(crate) type Trees<'a> = Arena<roxmltree::Document<'a>>;

/// The file system, which only the command line touches.
pub trait Folders {
    /// The same path for all ways to name a file. Anything but a regular file is an error.
    fn identify(&self, file: &Path) -> io::Result<PathBuf>;
    fn read(&self, file: &Path) -> io::Result<Vec<u8>>;
    /// The XML files in a folder and below.
    fn documents_in(&self, folder: &Path) -> Vec<PathBuf>;
}

/// Each document is read once, so nodes can be compared and hashed across references.
pub(crate) struct Documents<'a> {
    db: &'a dyn Db,
    folders: &'a dyn Folders,
    trees: &'a Trees<'a>,
    /// `None` for one whose error has been reported.
    roots: RefCell<FxHashMap<PathBuf, Option<Node<'a>>>>,
    files: RefCell<FxHashMap<Node<'a>, (File, PathBuf)>>,
    diagnostics: RefCell<Vec<Diagnostic>>,
    errors: Cell<usize>,
    said_once: RefCell<FxHashSet<String>>,
}

impl<'a> Documents<'a> {
    pub fn new(db: &'a dyn Db, folders: &'a dyn Folders, trees: &'a Trees<'a>) -> Self {
        let (roots, files, diagnostics, errors, said_once) = Default::default();
        Documents { db, folders, trees, roots, files, diagnostics, errors, said_once }
    }

    pub fn limits(&self) -> Limits {
        Workspace::get(self.db).limits(self.db)
    }

    /// The root element. It is `None` if the file is no well-formed XML, which has then been reported.
    pub fn open(&self, path: &Path) -> io::Result<Option<Node<'a>>> {
        let identity = self.folders.identify(path)?;
        if let Some(known) = self.roots.borrow().get(&identity) {
            return Ok(*known);
        }
        let root = self.parse(path, &self.folders.read(path)?);
        self.roots.borrow_mut().insert(identity, root);
        Ok(root)
    }

    /// For a file that may have nothing to do with the import.
    pub fn open_quietly(&self, path: &Path) -> Option<Node<'a>> {
        let reported = self.diagnostics.borrow().len();
        let errors = self.errors.get();
        let root = self.open(path).ok().flatten();
        self.diagnostics.borrow_mut().truncate(reported);
        self.errors.set(errors);
        root
    }

    /// For a file that something at `reference` needs. It is `None` only after an error has been reported.
    pub fn open_for(&self, path: &Path, reference: Location) -> Option<Node<'a>> {
        self.open(path).unwrap_or_else(|error| {
            let cause = error.to_string();
            let message = format!("cannot read `{}`: {}", path.display(), cause.split(" (os error").next()?);
            self.error(Code::DanglingReference, reference, message, "a path starts from the folder of this file");
            None
        })
    }

    pub fn files_in(&self, folder: &Path) -> Vec<PathBuf> {
        let files = self.folders.documents_in(&Path::new(".").join(folder)).into_iter();
        files.map(|file| file.strip_prefix(".").unwrap_or(&file).to_owned()).collect()
    }

    /// As [`Self::open`], for a document that is in no file. `path` names it in messages.
    pub fn parse(&self, path: &Path, bytes: &[u8]) -> Option<Node<'a>> {
        let (file, tree) = parsing::parse(self.db, path.display().to_string(), bytes);
        let tree = self.trees.alloc(tree.map_err(|error| self.report(*error)).ok()?);
        self.files.borrow_mut().insert(tree.root(), (file, path.to_owned()));
        Some(tree.root_element())
    }

    /// The root element of the document that an attribute refers to, or else an error has been reported.
    pub fn follow(&self, node: Node<'a>, attribute: &str) -> Option<Node<'a>> {
        let reference = self.required(node, attribute)?;
        let location = self.at_value(node, attribute);
        let Some(path) = self.resolve(node, reference) else {
            let message = format!("`{reference}` is not a relative reference, and nothing is fetched");
            let help = "save the document beside this one, and refer to it by its file name";
            self.error(Code::DanglingReference, location, message, help);
            return None;
        };
        self.open_for(&path, location)
    }

    /// The file that a reference in a node's document means, unless it is remote or absolute.
    pub fn resolve(&self, node: Node<'a>, reference: &str) -> Option<PathBuf> {
        let written = reference.trim().split('#').next().unwrap_or_default();
        let relative = percent_encoding::percent_decode_str(written).decode_utf8_lossy().replace('\\', "/");
        let has_scheme = written.split('/').next().is_some_and(|first| first.contains(':'));
        if has_scheme || relative.starts_with('/') {
            return None;
        }
        let mut path = self.path(node);
        if !relative.is_empty() {
            path.pop();
        }
        for step in Path::new(&relative).components() {
            match step {
                Component::CurDir => {}
                Component::ParentDir if path.file_name().is_some() => _ = path.pop(),
                _ => path.push(step),
            }
        }
        Some(path)
    }

    pub fn path(&self, node: Node<'a>) -> PathBuf {
        self.files.borrow()[&node.document().root()].1.clone()
    }

    /// The name of a node's file, without its last extension.
    pub fn stem(&self, node: Node<'a>) -> String {
        self.path(node).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn location(&self, node: Node<'a>, range: Range<usize>) -> Location {
        Location::File(self.files.borrow()[&node.document().root()].0, range.start, range.end)
    }

    /// An element's name in its start tag.
    pub fn at(&self, node: Node<'a>) -> Location {
        let start = node.range().start;
        let text = node.document().input_text();
        let length = text[start..].find(|c: char| c.is_whitespace() || "/>".contains(c)).unwrap_or(0);
        self.location(node, start..start + length)
    }

    /// The attribute with this local name, or else its element.
    pub fn at_value(&self, node: Node<'a>, attribute: &str) -> Location {
        let found = node.attributes().find(|found| found.name() == attribute);
        found.map_or_else(|| self.at(node), |found| self.location(node, found.range()))
    }

    /// The place of each line of an element's text, and then of the element, without end.
    pub fn lines(&self, node: Node<'a>) -> impl Iterator<Item = Location> + use<'a> {
        let text = node.document().input_text();
        let whole = self.at(node);
        let mut next = node.first_child().map_or(0, |first| first.range().start);
        let lines = text.get(next..node.range().end).unwrap_or_default().split_inclusive('\n');
        let file = self.files.borrow()[&node.document().root()].0;
        let places = lines.map(move |line| {
            let start = next + line.len() - line.trim_start().len();
            next += line.len();
            Location::File(file, start, start + line.trim().len())
        });
        places.chain(std::iter::repeat(whole))
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.errors.set(self.errors.get() + usize::from(diagnostic.is_error()));
        self.diagnostics.borrow_mut().push(diagnostic);
    }

    /// Whether it is an error or a warning depends on the code.
    pub fn error(&self, code: Code, location: Location, message: impl Into<String>, help: impl Into<String>) {
        self.report(Diagnostic::new(code, location, message).help(help));
    }

    /// For what would be the same in many places.
    pub fn report_once(&self, diagnostic: Diagnostic) {
        if self.said_once.borrow_mut().insert(diagnostic.message.clone()) {
            self.report(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors.get() > 0
    }

    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        self.diagnostics.take()
    }

    /// An attribute's value, or else an error has been reported.
    pub fn required(&self, node: Node<'a>, attribute: &str) -> Option<&'a str> {
        let value = value(node, attribute);
        if value.is_none() {
            let message = format!("`<{}>` needs the attribute `{attribute}`", node.tag_name().name());
            self.error(Code::InvalidXml, self.at(node), message, format!("add `{attribute}=\"…\"`"));
        }
        value
    }

    /// Reports an element that has no meaning where it stands.
    pub fn unknown_element(&self, node: Node<'a>, expected: &[&str]) {
        let name = node.tag_name().name();
        let message = match node.parent_element() {
            Some(parent) => format!("`<{}>` cannot hold an element `<{name}>`", parent.tag_name().name()),
            None => format!("this document cannot start with `<{name}>`"),
        };
        let error = Diagnostic::new(Code::InvalidXml, self.at(node), message);
        self.report(match expected {
            [] if let Some(marker @ ("else" | "elseif")) = node.parent_element().map(|it| it.tag_name().name()) => {
                error.help(format!("`<{marker}/>` is empty; the actions of its branch come after it, in the `<if>`"))
            }
            [] => error.help("remove it"),
            _ if expected.contains(&name) => {
                return self.wrong_namespace(node, node.parent_element().and_then(|it| it.tag_name().namespace()));
            }
            _ => {
                let all = format!("expected one of `{}`", expected.join("`, `"));
                error.help(all).suggest(name, expected)
            }
        });
    }

    /// Reports an element that has the right name.
    pub fn wrong_namespace(&self, node: Node<'a>, wanted: Option<&str>) {
        let described =
            |space: Option<&str>| space.map_or("no namespace".into(), |uri| format!("the namespace `{uri}`"));
        let name = node.tag_name().name();
        let found = described(node.tag_name().namespace());
        let help = match wanted.and_then(|uri| node.lookup_prefix(uri)) {
            Some(prefix) => format!("write `<{prefix}:{name}>`"),
            None => format!("give it `xmlns=\"{}\"`, and no prefix", wanted.unwrap_or_default()),
        };
        let message = format!("`<{name}>` is in {found}, but belongs in {}", described(wanted));
        self.error(Code::InvalidXml, self.at(node), message, help);
    }

    /// Reports each attribute without a namespace that is not among those expected.
    pub fn expect_attributes(&self, node: Node<'a>, expected: &[&str]) {
        for name in node.attributes().filter(|found| found.namespace().is_none()).map(|found| found.name()) {
            if !expected.contains(&name) {
                let message = format!("`<{}>` has no attribute `{name}`", node.tag_name().name());
                let error = Diagnostic::new(Code::InvalidXml, self.at_value(node, name), message);
                self.report(error.help("remove it").suggest(name, expected));
            }
        }
    }
}

/// An attribute without a namespace. `Node::attribute` would take one of any namespace that has the name.
pub(crate) fn value<'a>(node: Node<'a>, attribute: &str) -> Option<&'a str> {
    node.attributes().find(|found| found.namespace().is_none() && found.name() == attribute).map(|found| found.value())
}

/// The elements directly in a node.
pub(crate) fn elements<'a>(node: Node<'a>) -> impl Iterator<Item = Node<'a>> + Clone {
    node.children().filter(Node::is_element)
}

/// Whether a node holds text of its own, other than white space.
pub(crate) fn has_text(node: Node) -> bool {
    node.children().any(|child| child.is_text() && child.text().is_some_and(|text| !text.trim().is_empty()))
}

/// All text in a node, however comments, CDATA sections and inner elements cut it up.
pub(crate) fn text(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|piece| piece.text()).collect()
}
