//! The dialect of Röhl and Uhrmacher 2006. Its documents refer to each other by name and version, and all that are
//! reached become one file. What they leave to Java becomes a `@gap`.

mod components;
mod java;
mod repository;
mod shapes;

use crate::import::{Outputs, tag};
use crate::reading::{Documents, Node, elements, value};
use crate::source::{self, Source};
use compsim_check::{Code, Direction};
use indexmap::IndexMap;
use repository::{Id, Repository};
use rustc_hash::FxHashSet;

struct Translator<'a, 'd> {
    documents: &'d Documents<'a>,
    repository: Repository<'a, 'd>,
    /// The name in Comp of each interface and component that has been reached.
    names: IndexMap<Node<'a>, String>,
    /// Likewise for each Java class that events have, with its first use.
    classes: IndexMap<&'a str, (String, Node<'a>)>,
    taken: FxHashSet<String>,
    parts: FxHashSet<Node<'a>>,
    /// The documents of models that components have named.
    models: FxHashSet<Node<'a>>,
}

/// One of the ports of an `<interface>`, as its provider sees it.
struct Event<'a> {
    name: &'a str,
    direction: Direction,
    /// With its colon, or empty.
    payload: String,
}

fn children<'a>(node: Node<'a>, name: &'static str) -> impl Iterator<Item = Node<'a>> {
    elements(node).filter(move |&child| tag(child) == name)
}

pub(crate) fn translate<'a>(documents: &Documents<'a>, inputs: &[Node<'a>], outputs: &mut Outputs<'a>) {
    let Some(&first) = inputs.first() else { return };
    let (names, classes, taken, parts, models) = Default::default();
    let mut translator =
        Translator { documents, repository: Repository::new(documents, inputs), names, classes, taken, parts, models };
    inputs.iter().filter(|&&root| tag(root) != "model").for_each(|&root| _ = translator.name(root));
    if translator.names.is_empty() {
        let message = "a model of the 2006 dialect only names a Java class";
        let help = "import the component that it belongs to";
        return documents.error(Code::Unsupported, documents.at(first), message, help);
    }
    let mut texts = Vec::new();
    while let Some((&root, _)) = translator.names.get_index(texts.len()) {
        shapes::check(documents, root);
        texts.push((root, if tag(root) == "interface" { translator.role(root) } else { translator.component(root) }));
    }
    for &unused in inputs.iter().filter(|&&root| tag(root) == "model" && !translator.models.contains(&root)) {
        let help = "name it in its component, as in `<model name=\"…\"/>`";
        documents.error(
            Code::Approximated,
            documents.at(unused),
            "no component has this model, so it is left out",
            help,
        );
    }
    // What was reached last is used by the rest, and the file's last component is the one that runs.
    texts.reverse();
    texts.sort_by_key(|(root, _)| (tag(*root) == "component", !translator.parts.contains(root)));
    let named_after = if inputs.len() == 1 { first } else { texts.last().map_or(first, |(root, _)| *root) };
    let mut file = translator.class_types();
    texts.into_iter().for_each(|(_, text)| file.append(text));
    outputs.add(named_after, file);
}

impl<'a> Translator<'a, '_> {
    fn claim(&mut self, wanted: &str, otherwise: impl FnOnce() -> String) -> String {
        let mut name = if self.taken.contains(wanted) { otherwise() } else { wanted.to_owned() };
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        source::name(&name)
    }

    /// A second version of one name gets that version appended.
    fn name(&mut self, root: Node<'a>) -> String {
        if !self.names.contains_key(&root) {
            let Id { name, version } = Id::of(root).unwrap_or_default();
            if name.is_empty() {
                let message = format!("this `<{}>` has no id", tag(root));
                let help = "add `<id name=\"…\" version=\"1\"/>`";
                self.documents.error(Code::InvalidXml, self.documents.at(root), message, help);
            }
            let claimed = self.claim(name, || format!("{name}_v{}", version.unwrap_or_default().replace('.', "_")));
            self.names.insert(root, claimed);
        }
        self.names[&root].clone()
    }

    fn truth(&self, node: Node<'a>, attribute: &str) -> bool {
        let written = self.documents.required(node, attribute).map(str::trim);
        if let Some(other) = written.filter(|text| !matches!(*text, "true" | "false" | "1" | "0")) {
            let location = self.documents.at_value(node, attribute);
            let message = format!("`{attribute}` cannot be `{other}`");
            self.documents.error(Code::InvalidXml, location, message, "write `true` or `false`");
        }
        matches!(written, Some("true" | "1"))
    }

    /// The documentation, the version and the keyword of a declaration, up to its brace.
    fn heading(&mut self, root: Node<'a>, keyword: &str, gaps: &[(Node<'a>, String)]) -> Source {
        let mut out = Source::default();
        out.mark(self.documents.at(root));
        children(root, "description").for_each(|prose| out.documentation(&crate::reading::text(prose)));
        if let Some(version) = Id::of(root).and_then(|id| id.version) {
            out.line(&format!("@version({})", source::string(version)));
        }
        gaps.iter().for_each(|(node, missing)| self.gap(&mut out, *node, missing));
        out.mark(self.documents.at(root));
        out.line(&format!("{keyword} {} {{", self.name(root)));
        out
    }

    fn gap(&self, out: &mut Source, node: Node<'a>, missing: &str) {
        out.mark(self.documents.at(node));
        out.line(&format!("@gap({})", source::string(missing)));
    }

    fn events(&mut self, interface: Node<'a>) -> Vec<(Node<'a>, Event<'a>)> {
        let event = |port: Node<'a>| {
            let direction = if self.truth(port, "isInput") { Direction::In } else { Direction::Out };
            Some((port, Event { name: value(port, "name")?, direction, payload: self.payload(port) }))
        };
        children(interface, "port").filter_map(event).collect()
    }

    fn role(&mut self, root: Node<'a>) -> Source {
        children(root, "port").for_each(|port| _ = self.documents.required(port, "name"));
        let mut out = self.heading(root, "role", &[]);
        for (port, event) in self.events(root) {
            out.mark(self.documents.at(port));
            out.line(&event.declaration());
        }
        out.line("}\n");
        out
    }
}

impl Event<'_> {
    fn declaration(&self) -> String {
        let keyword = if self.direction == Direction::In { "in" } else { "out" };
        format!("{keyword} {}{};", source::name(self.name), self.payload)
    }
}
