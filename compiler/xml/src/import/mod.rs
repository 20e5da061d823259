//! Recognising documents, and naming the files that they become.

use crate::file_names::FileNames;
use crate::reading::{Documents, Folders, Node, Trees};
use crate::source::Source;
use crate::{namespace, scxml, xsd};
use compsim_check::{Code, Db, Diagnostic, Location};
use rustc_hash::FxHashMap;
use std::path::PathBuf;

#[derive(Default)]
pub struct Imported {
    /// The name of each `.comp` file, and its text before formatting.
    pub sources: Vec<(String, Source)>,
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

/// Translates the documents and those that they refer to. There are no sources if a diagnostic is an error.
pub fn import(db: &dyn Db, folders: &dyn Folders, inputs: &[PathBuf]) -> Imported {
    let trees = Trees::new();
    let documents = Documents::new(db, folders, &trees);
    let mut outputs =
        Outputs { documents: &documents, names: FileNames::default(), stems: FxHashMap::default(), sources: vec![] };
    let mut schemas = Vec::new();
    for path in inputs {
        let root = documents.open(path).unwrap_or_else(|error| {
            let message = format!("cannot read `{}`: {error}", path.display());
            documents.report(Diagnostic::new(Code::Usage, Location::CommandLine, message));
            None
        });
        let Some(root) = root else { continue };
        outputs.stem(root);
        match (root.tag_name().namespace(), root.tag_name().name()) {
            (Some(namespace::XSD), "schema") => schemas.push(root),
            (_, "scxml") => scxml::translate(&documents, root, &mut outputs),
            _ => documents.unknown_element(root, &["schema", "scxml"]),
        }
    }
    xsd::translate(&documents, &schemas, &mut outputs);
    let sources = if documents.has_errors() { Vec::new() } else { outputs.sources };
    Imported { sources, diagnostics: documents.take_diagnostics() }
}
