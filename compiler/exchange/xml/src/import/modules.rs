//! Which file each declaration goes to, and the text of that file.
//!
//! A module says what its file holds. A declaration that none lists joins the file of one that refers to it, and all
//! that are still left share one file.

use super::Outputs;
use super::links::{Links, root_of};
use super::printer::{Printer, is_set, named, tag};
use super::recognition::{Sort, library, sort};
use super::types::is_declaration;
use crate::reading::{Documents, Node, elements, value};
use crate::source::{self, Source};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// The declarations of each file, by its module. The file that has none goes by the document that names it.
pub(super) struct Files<'a>(IndexMap<Node<'a>, Vec<Node<'a>>>);

/// A module, a root, or the types of a schema.
fn declarations_in(target: Node) -> Vec<Node> {
    match sort(target) {
        Sort::Types => elements(target).filter(is_declaration).collect(),
        _ => vec![target],
    }
}

impl<'a> Files<'a> {
    pub fn new(links: &Links<'a>, inputs: &[Node<'a>]) -> Self {
        let roots = || links.reached.keys().copied();
        let listed = |node: Node<'a>| match tag(node) {
            "declaration" => links.target(node).map_or(Vec::new(), declarations_in),
            "import" => Vec::new(),
            _ => vec![node],
        };
        let modules = roots().filter(|&root| sort(root) == Sort::Module);
        let mut files: IndexMap<Node, Vec<Node>> =
            modules.map(|module| (module, elements(module).flat_map(listed).collect())).collect();

        let named_models = roots().flat_map(|root| named(root, "model")).filter_map(|link| links.target(link));
        let mut placed: FxHashSet<Node> = files.values().flatten().copied().chain(named_models).collect();
        files.retain(|&module, _| library(module).is_none());
        let mut take = |root: Node<'a>| match sort(root) {
            Sort::Declaration | Sort::Types | Sort::Model if library(root).is_none() => {
                declarations_in(root).into_iter().filter(|&node| placed.insert(node)).collect()
            }
            _ => Vec::new(),
        };
        let mut visited = FxHashSet::default();
        for (&module, declarations) in &mut files {
            let mut pending = declarations.iter().map(|&node| root_of(node)).chain([module]).collect::<Vec<_>>();
            let mut joined = Vec::new();
            while let Some(root) = pending.pop() {
                for &referred in
                    links.reached.get(&root).into_iter().flatten().filter(|&&referred| visited.insert(referred))
                {
                    let taken = take(referred);
                    pending.extend(taken.first().map(|_| referred));
                    joined.extend(taken);
                }
            }
            let heading = declarations.iter().take_while(|&&node| matches!(tag(node), "package" | "use")).count();
            declarations.splice(heading..heading, joined);
        }

        let rest: Vec<Node> = roots().flat_map(take).collect();
        let parts = rest.iter().flat_map(Node::descendants).filter(|&node| tag(node) == "part");
        let parts: FxHashSet<&str> = parts.filter_map(|part| value(part, "type")).collect();
        let is_top = |&&node: &&Node| {
            tag(node) == "component"
                && ["name", "implements", "extends"]
                    .iter()
                    .all(|name| value(node, name).is_none_or(|name| !parts.contains(name)))
        };
        let top = rest.iter().rfind(is_top).or(rest.last()).copied();
        files.extend(top.map(|top| (root_of(top), rest)));
        let mut files = Files(files);
        let asked_for = if let [only] = inputs { Some(*only).filter(|&only| tag(only) == "component") } else { None };
        top.into_iter().chain(asked_for).for_each(|component| files.put_last(component));
        files
    }

    /// A file's last component is the one that runs.
    fn put_last(&mut self, component: Node<'a>) {
        for declarations in self.0.values_mut() {
            if let Some(position) = declarations.iter().position(|&node| node == component) {
                declarations[position..].rotate_left(1);
            }
        }
    }

    /// The file that stands for a document.
    pub fn home(&self, root: Node<'a>, links: &Links<'a>) -> Option<Node<'a>> {
        let holds = |&node: &Node<'a>| {
            root_of(node) == root || named(node, "model").any(|link| links.target(link) == Some(root))
        };
        self.0
            .iter()
            .find(|(file, declarations)| **file == root || declarations.iter().any(holds))
            .map(|(file, _)| *file)
    }

    /// `packages` has those of other people's schemas.
    pub fn print(
        self,
        documents: &Documents<'a>,
        links: &Links<'a>,
        packages: &FxHashMap<Node<'a>, String>,
        outputs: &mut Outputs<'a>,
    ) {
        let libraries = links.reached.keys().filter_map(|&root| Some((root, dotted(library(root)?))));
        let mut homes: FxHashMap<Node, String> = libraries.collect();
        for (&file, declarations) in &self.0 {
            let package = named(file, "package").find_map(|package| value(package, "name")).map(dotted);
            homes.extend(
                package.iter().flat_map(|package| declarations.iter().map(|&node| (root_of(node), package.clone()))),
            );
        }
        for (file, declarations) in self.0 {
            let roots: IndexSet<Node> = declarations.iter().map(|&node| root_of(node)).chain([file]).collect();
            let referred = roots.iter().filter_map(|root| links.reached.get(root)).flatten();
            // A module has its own `use`s for all of ours.
            let package = |root| packages.get(root).or(homes.get(root).filter(|_| sort(file) != Sort::Module));
            let used: IndexSet<&String> = referred.filter_map(package).collect();
            outputs.add(file, print_file(documents, links, &declarations, &used));
        }
    }
}

fn dotted(package: &str) -> String {
    package.split('.').map(source::name).collect::<Vec<_>>().join(".")
}

fn print_file<'a>(
    documents: &Documents<'a>,
    links: &Links<'a>,
    declarations: &[Node<'a>],
    used: &IndexSet<&String>,
) -> Source {
    let mut printer = Printer::new(documents);
    let mut used = used.iter();
    let mut last = "";
    for &node in declarations {
        if tag(node) != "package" {
            used.by_ref().for_each(|package| printer.out.line(&format!("\nuse {package}.*;")));
        }
        let is_in_a_row =
            std::mem::replace(&mut last, tag(node)) == tag(node) && matches!(last, "use" | "constant" | "concept");
        printer.push(if is_in_a_row { "" } else { "\n" });
        match (sort(root_of(node)), tag(node)) {
            (Sort::Types, _) => printer.type_declaration(node),
            (Sort::Model, _) => printer.lone_model(node),
            (Sort::Module, "comment") => printer.out.comment(&crate::reading::text(node)),
            (Sort::Module, _) => printer.noted(node, |printer| printer.module_member(node)),
            (_, "experiment") => printer.experiment(node),
            (_, "network") => printer.network(node),
            _ => printer.declaration(node, links),
        }
    }
    printer.out
}

impl<'a> Printer<'a, '_> {
    fn module_member(&mut self, node: Node<'a>) {
        match tag(node) {
            "function" => return self.function(node),
            "domain" => return self.domain(node),
            "grammar" => return self.grammar(node),
            "concept" => self.concept(node),
            "constant" => self.typed("const ", node, "expr"),
            "package" => self.put("package ", node, "name", &dotted(value(node, "name").unwrap_or_default())),
            _ => {
                self.put("use ", node, "package", &dotted(value(node, "package").unwrap_or_default()));
                let count = named(node, "item").count();
                let is_all = is_set(node, "all");
                if is_all && count > 0 {
                    self.refuse(node, "all", "this `<use>` has both `all` and items", "remove one or the other");
                }
                let [open, close] = if is_all {
                    [".*", ""]
                } else if count == 1 {
                    [".", ""]
                } else {
                    [".{", "}"]
                };
                self.push(open);
                self.list(["", ""], named(node, "item"), |this, item| {
                    this.name("", item, "name");
                    this.name(" as ", item, "as");
                });
                self.push(close);
            }
        }
        self.push(";");
    }
}
