//! Configurators in XSLT: their files, what they are given, and what becomes of their result.

use crate::encoded_names::encode;
use crate::export::{as_uri, component_element, is_writable, placed_items};
use crate::file_names::FileNames;
use crate::import::{Printer, Sort, is_step, members, shapes, sort, tag};
use crate::namespace;
use crate::reading::{Documents, Folders, Node, Trees, has_text, value};
use compsim_check::{
    Code, Configured, Db, Diagnostic, Item, Location, StylesheetValue, Transformation, closest, stylesheet_of,
};
use compsim_grammar::ast::{ItemKind, Member};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::Path;

/// What an XSLT processor is given.
pub struct Job<'a> {
    pub stylesheet: &'a Path,
    /// Each name with an XPath expression.
    pub parameters: Vec<(String, String)>,
    pub document: &'a str,
}

/// The bytes that it gives.
type Outcome = Result<Vec<u8>, Box<Diagnostic>>;

/// Stylesheets and those that they include, for one folder.
pub(crate) struct Copies<'a, 'd> {
    documents: &'d Documents<'a>,
    names: FileNames,
    named: FxHashMap<Node<'a>, String>,
    pub files: Vec<(String, String)>,
}

impl<'a, 'd> Copies<'a, 'd> {
    pub fn new(documents: &'d Documents<'a>) -> Self {
        Copies { documents, names: FileNames::default(), named: FxHashMap::default(), files: Vec::new() }
    }

    pub fn has(&self, root: Node<'a>) -> bool {
        self.named.contains_key(&root)
    }

    /// Gives the name of the copy.
    pub fn add(&mut self, root: Node<'a>) -> String {
        let documents = self.documents;
        let mut pending = Vec::new();
        let name = self.name(root, &mut pending);
        while let Some(root) = pending.pop() {
            let is_link =
                |node: &Node| ["include", "import"].iter().any(|name| node.has_tag_name((namespace::XSLT, *name)));
            // By their places, since a link that an entity holds stands elsewhere, and may be used twice.
            let mut references = BTreeMap::new();
            for link in root.children().filter(is_link) {
                if let Some((included, reference)) = documents.follow(link, "href").zip(link.attribute_node("href")) {
                    let bytes = reference.range_value();
                    references.insert((bytes.start, bytes.end), as_uri(&self.name(included, &mut pending)));
                }
            }
            let mut text = root.document().input_text().to_owned();
            references.into_iter().rev().for_each(|((start, end), copy)| text.replace_range(start..end, &copy));
            // The text is written as UTF-8, whatever it was.
            if let Some((_, rest)) = text.strip_prefix("<?xml ").and_then(|declared| declared.split_once("?>")) {
                text = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>{rest}");
            }
            self.files.push((self.named[&root].clone(), text));
        }
        name
    }

    fn name(&mut self, root: Node<'a>, pending: &mut Vec<Node<'a>>) -> String {
        let claim = || {
            pending.push(root);
            self.names.claim(&self.documents.stem(root), ".xsl") + ".xsl"
        };
        self.named.entry(root).or_insert_with(claim).clone()
    }

    fn roots(&self) -> impl Iterator<Item = Node<'a>> {
        self.named.iter().map(|(&root, name)| (name, root)).collect::<BTreeMap<_, _>>().into_values()
    }

    /// XSLT takes a parameter that has neither a value nor a default for the empty string, so loops would do nothing.
    fn warn_of_missing(&self, given: &[(String, String)]) {
        let is_parameter = |node: &Node| node.has_tag_name((namespace::XSLT, "param"));
        let parameters = self.roots().flat_map(|root| root.children()).filter(is_parameter);
        let (with_default, without): (Vec<Node>, _) = parameters.partition(|&node| {
            value(node, "select").is_some() || has_text(node) || node.first_element_child().is_some()
        });
        let name = |node| value(node, "name").unwrap_or_default().trim();
        let given = || given.iter().map(|(name, _)| name.as_str());
        let known: FxHashSet<&str> = given().chain(with_default.into_iter().map(name)).collect();
        for node in without.into_iter().filter(|&node| !known.contains(name(node))) {
            let message = format!("the component has no parameter `{}`, so this is empty", name(node));
            let warning = Diagnostic::new(Code::Approximated, self.documents.at_value(node, "name"), message);
            let warning = warning.help("add it to the component, or give it a default with `select`");
            self.documents.report(warning.suggest(name(node), closest(name(node), given())));
        }
    }

    /// Warns of the files that the stylesheets compute the names of, and that are therefore not copied.
    pub fn warn_of_data(&self) {
        for node in self.roots().flat_map(|root| root.descendants()) {
            if let Some(reading) =
                node.attributes().find(|found| found.value().replace("document('')", "").contains("document("))
            {
                let location = self.documents.at_value(node, reading.name());
                let message = "the file that this reads is not copied";
                self.documents.error(Code::Approximated, location, message, "put it beside the copy of the stylesheet");
            }
        }
    }
}

/// The root of a component's stylesheet, or else an error has been reported.
pub(crate) fn open<'a>(db: &dyn Db, documents: &Documents<'a>, component: Item) -> Option<Node<'a>> {
    let (written, span) = stylesheet_of(db, component)?;
    let folder = Path::new(component.file(db).path(db)).parent()?;
    let location = Location::Item(component, *span);
    let root = documents.open_for(&folder.join(written.as_str()), location)?;
    if sort(root) != Sort::Stylesheet {
        let help = format!("its root must be `<xsl:stylesheet>`, in the namespace `{}`", namespace::XSLT);
        documents.error(Code::StylesheetFailed, location, format!("`{written}` is no XSLT stylesheet"), help);
    }
    Some(root).filter(|&root| sort(root) == Sort::Stylesheet)
}

fn xpath(value: &StylesheetValue) -> String {
    match value {
        StylesheetValue::Truth(truth) => format!("{truth}()"),
        StylesheetValue::Number(number) => number.replace("inf", "1 div 0").replace("NaN", "0 div 0"),
        // XPath has no escapes, so each apostrophe stands in the other kind of quotes.
        StylesheetValue::Text(text) => {
            format!("concat('', '{}')", text.replace(|c| !is_writable(c), "\u{fffd}").replace('\'', "', \"'\", '"))
        }
    }
}

/// Has `run` transform a component's document. There is a result unless one of the diagnostics is an error.
pub fn configure(
    db: &dyn Db,
    folders: &dyn Folders,
    transformation: &Transformation,
    run: &dyn Fn(Job) -> Outcome,
) -> (Option<Configured>, Vec<Diagnostic>) {
    let trees = Trees::new();
    let documents = Documents::new(db, folders, &trees);
    let configure = || {
        let Transformation { component, parameters, sizes, .. } = transformation;
        let root = open(db, &documents, *component)?;
        // Reading all that it includes refuses remote locations and external entities before the processor sees them.
        let mut copies = Copies::new(&documents);
        copies.add(root);
        let stylesheet = documents.path(root);
        let document = component_element(db, *component)?.into_document();
        let given = documents
            .parse(Path::new(component.name(db).as_str()), document.as_bytes())
            .filter(|_| !documents.has_errors())?;
        let sizes = sizes.iter().map(|(port, size)| (encode(&format!("size.{port}")), size.to_string()));
        let parameters = parameters.iter().map(|(name, value)| (encode(name), xpath(value)));
        let parameters: Vec<_> = parameters.chain(sizes).collect();
        copies.warn_of_missing(&parameters);
        let result = run(Job { stylesheet: &stylesheet, parameters, document: &document });
        let result = result.map_err(|error| documents.report(*error)).ok()?;
        if !has_element(&result) {
            let help = "its template must match the root, as `/*` does; a plain `component` is in no namespace";
            documents.error(Code::StylesheetFailed, documents.at(root), "this stylesheet gives no element", help);
            return None;
        }
        let title = format!("the result of {}", stylesheet.display());
        let result = documents.parse(Path::new(&title), &result)?;
        let text = with_steps(db, *component, &steps(&documents, given, result)?)?;
        Some(Configured {
            title: format!("{title}, as Comp"),
            text: compsim_grammar::format(&text, documents.limits()).unwrap_or(text),
        })
    };
    (configure(), documents.take_diagnostics())
}

/// Without a template that matches, a result is at most an XML declaration and the text of the document.
fn has_element(result: &[u8]) -> bool {
    result.windows(2).any(|pair| pair[0] == b'<' && !b"?!".contains(&pair[1]))
}

/// The parts, connections and bindings of the result, as Comp.
fn steps<'a>(documents: &Documents<'a>, given: Node<'a>, result: Node<'a>) -> Option<String> {
    if result.tag_name() != given.tag_name() {
        let message = format!("the stylesheet must give a `<component>` in the namespace `{}`", namespace::COMP);
        documents.error(
            Code::StylesheetFailed,
            documents.at(result),
            message,
            "copy the root, and add to its children",
        );
        return None;
    }
    shapes::check(documents, result);
    let attributes = |node: Node<'a>| {
        let mut all: Vec<_> = node.attributes().map(|found| (found.name(), found.value())).collect();
        all.sort_unstable();
        (tag(node), all)
    };
    let mut printer = Printer::new(documents);
    let own = members(given).map(attributes).collect::<FxHashSet<_>>();
    for member in members(result).filter(|_| !documents.has_errors()) {
        if is_step(member) {
            printer.member(member);
        } else if !own.contains(&attributes(member)) {
            let message = format!("a stylesheet cannot add or change a `<{}>`", tag(member));
            documents.error(
                Code::StylesheetFailed,
                documents.at(member),
                message,
                "it decides only parts, connections and bindings",
            );
        }
    }
    (!documents.has_errors()).then(|| printer.out.text().to_owned())
}

/// The text of a component, with these steps in place of its own.
fn with_steps(db: &dyn Db, component: Item, steps: &str) -> Option<String> {
    let file = component.file(db);
    let (_, placed) = placed_items(db, file).find(|(item, _)| *item == Some(component))?;
    let ItemKind::Component(written) = &placed.item.kind else { return None };
    let source = file.text(db);
    let mut text = String::new();
    let mut kept =
        placed.item.annotations.last().map_or(placed.range.start, |last| last.span.resolve(&placed.anchors).end);
    for member in &written.members {
        if matches!(member.node, Member::Step(_) | Member::Configurator(_) | Member::Stylesheet(_)) {
            let first = member.annotations.first().map_or(member.span, |first| first.span);
            let bytes = first.to(member.span).resolve(&placed.anchors);
            text += &source[std::mem::replace(&mut kept, bytes.end)..bytes.start];
        }
    }
    Some(format!("{text}{}{steps}}}\n", &source[kept..placed.range.end - 1]))
}
