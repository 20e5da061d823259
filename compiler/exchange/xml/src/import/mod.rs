//! From documents of any kind to `.comp` files. Our own kinds are translated here.

mod charts;
mod components;
mod concepts;
mod defaults;
mod experiments;
mod leftovers;
mod link_names;
mod links;
mod models;
mod modules;
mod network;
mod printer;
mod recognition;
pub(crate) mod shapes;
mod timeouts;
mod types;

pub(crate) use components::is_step;
pub(crate) use printer::{Printer, members, tag};
pub(crate) use recognition::{Sort, sort};

use crate::file_names::FileNames;
use crate::reading::{Documents, Folders, Node, Trees};
use crate::source::Source;
use crate::stylesheets::Copies;
use crate::{legacy, scxml, xsd};
use compsim_check::{Code, Db, Diagnostic, Location};
use indexmap::IndexSet;
use links::Links;
use modules::Files;
use rustc_hash::FxHashMap;
use std::path::PathBuf;

#[derive(Default)]
pub struct Imported {
    /// The name of each `.comp` file, and its text before formatting.
    pub sources: Vec<(String, Source)>,
    /// The name and the text of each stylesheet that they need.
    pub stylesheets: Vec<(String, String)>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The `.comp` files of one import.
pub(crate) struct Outputs<'a> {
    documents: &'a Documents<'a>,
    names: FileNames,
    stems: FxHashMap<Node<'a>, String>,
    sources: Vec<(String, Source)>,
}

impl<'a> Outputs<'a> {
    /// The stem of the file that a document becomes. No other document has the same.
    pub fn stem(&mut self, root: Node<'a>) -> String {
        let claim = || self.names.claim_as_it_is(&self.documents.stem(root), ".comp");
        self.stems.entry(root).or_insert_with(claim).clone()
    }

    pub fn add(&mut self, root: Node<'a>, source: Source) {
        let name = format!("{}.comp", self.stem(root));
        self.sources.push((name, source));
    }
}

/// Translates the documents and those that they refer to. There are no files if a diagnostic is an error.
pub fn import(db: &dyn Db, folders: &dyn Folders, inputs: &[PathBuf]) -> Imported {
    let trees = Trees::new();
    let documents = Documents::new(db, folders, &trees);
    let open = |path: &PathBuf| {
        documents.open(path).unwrap_or_else(|error| {
            let message = format!("cannot read `{}`: {error}", path.display());
            documents.report(Diagnostic::new(Code::Usage, Location::CommandLine, message));
            None
        })
    };
    let inputs: Vec<Node> = inputs.iter().filter_map(open).collect::<IndexSet<_>>().into_iter().collect();
    let (names, stems, sources) = Default::default();
    let mut outputs = Outputs { documents: &documents, names, stems, sources };
    let mut copies = Copies::new(&documents);
    let (inputs, leftovers) = leftovers::separate(&documents, inputs);
    let links = Links::gather(&documents, &inputs, &mut copies);
    leftovers::warn(&documents, &leftovers, &links);
    inputs.iter().for_each(|&root| refuse_unusable(&documents, root, &copies, inputs.len()));
    copies.warn_of_data();
    // What follows relies on the shapes of our documents.
    if !documents.has_errors() {
        link_names::check(&documents, &links);
        translate(&documents, &inputs, &links, &mut outputs);
        if let Some(&root) = inputs.first().filter(|_| outputs.sources.is_empty() && links.has_library()) {
            let message = "this describes the standard library, which is built in";
            let help = "import the whole folder";
            documents.error(Code::InvalidXml, documents.at(root), message, help);
        }
    }
    let diagnostics = documents.take_diagnostics();
    if documents.has_errors() {
        return Imported { diagnostics, ..Imported::default() };
    }
    Imported { sources: outputs.sources, stylesheets: copies.files, diagnostics }
}

fn translate<'a>(documents: &Documents<'a>, inputs: &[Node<'a>], links: &Links<'a>, outputs: &mut Outputs<'a>) {
    let files = Files::new(links, inputs);
    if let [only] = *inputs {
        let stem = outputs.stem(only);
        outputs.stems.extend(files.home(only, links).map(|file| (file, stem)));
    }
    let of_sort = |wanted| links.reached.keys().copied().filter(move |&root| sort(root) == wanted);
    let packages = xsd::translate(documents, &of_sort(Sort::ForeignSchema).collect::<Vec<_>>(), outputs);
    let models: IndexSet<Node> = links.reached.values().flatten().copied().collect();
    for chart in of_sort(Sort::ForeignChart).filter(|chart| !models.contains(chart)) {
        scxml::translate(documents, chart, outputs);
    }
    legacy::translate(documents, &of_sort(Sort::Legacy).collect::<Vec<_>>(), outputs);
    files.print(documents, links, &packages, outputs);
}

fn refuse_unusable<'a>(documents: &Documents<'a>, root: Node<'a>, copies: &Copies<'a, '_>, inputs: usize) {
    let (message, help) = match sort(root) {
        Sort::Unknown => return recognition::refuse_unknown(documents, root),
        Sort::Stylesheet if !copies.has(root) => {
            ("a stylesheet is nothing without its component", "import the component that names it")
        }
        Sort::Shipped if inputs == 1 => {
            ("this schema describes documents, not a model's types", "import the folder above")
        }
        _ => return,
    };
    documents.error(Code::InvalidXml, documents.at(root), message, help);
}
