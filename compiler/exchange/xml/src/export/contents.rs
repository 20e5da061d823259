//! Which files an export covers, and the names of its documents.

use crate::encoded_names::encode;
use crate::file_names::FileNames;
use compsim_check::hir::Form;
use compsim_check::{
    Db, File, Item, ItemKind, behaviour, file_items, implementations, imported_files, item_mentions, packages,
    placed_item, standard_files, stylesheet_of,
};
use compsim_grammar::ast;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

#[derive(Default)]
pub(super) struct Contents {
    /// The stem of each file's document. The first file is the one that was asked for.
    pub modules: IndexMap<File, String>,
    /// For each file that declares types, an index into the schemas.
    schema_of: FxHashMap<File, usize>,
    /// The name of each schema's document, by its namespace. A package has one, as XSD imports a namespace only once.
    pub schemas: IndexMap<String, String>,
    /// The documents of roles, interfaces, components and experiments, and of models.
    pub documents: FxHashMap<Item, String>,
    pub models: FxHashMap<Item, String>,
    pub stylesheets: FxHashMap<Item, String>,
    pub names: FileNames,
    /// The library's files if only their types are exported, which needs no module.
    unlisted: FxHashSet<File>,
}

pub(super) fn is_type(kind: ItemKind) -> bool {
    matches!(kind, ItemKind::Enum | ItemKind::Alias | ItemKind::Record)
}

/// The files, those that they import, and those that implement their interfaces, which nothing need import.
pub fn needed_files(db: &dyn Db, roots: &[File]) -> Vec<File> {
    let mut files: IndexSet<File> = roots.iter().copied().collect();
    loop {
        let known = files.len();
        files.extend(imported_files(db, files.clone()));
        let items = || files.iter().flat_map(|&file| file_items(db, file)).copied();
        let interfaces = items().filter(|item| item.kind(db) == ItemKind::Interface);
        let components = interfaces.flat_map(|interface| implementations(db, interface, roots[0]));
        let mut more: Vec<File> = components.map(|component| component.file(db)).collect();
        // A stylesheet may name the components of any package.
        if items().any(|item| stylesheet_of(db, item).is_some()) {
            more.extend(packages(db).values().flatten());
        }
        files.extend(more);
        if files.len() == known {
            return files.into_iter().collect();
        }
    }
}

/// The files, and then those of the library that they need.
fn with_library(db: &dyn Db, files: &[File], atomics: Option<&FxHashSet<Item>>) -> Vec<File> {
    let mut files: IndexSet<File> = files.iter().copied().collect();
    files.extend(atomics.into_iter().flatten().map(|atomic| atomic.file(db)));
    let mut done = 0;
    while let Some(&file) = files.get_index(done) {
        done += 1;
        let named = file_items(db, file).iter().flat_map(|&item| item_mentions(db, item));
        files.extend(named.filter_map(|it| Some(it.symbol.owner?.file(db))).filter(|file| file.is_standard(db)));
    }
    files.into_iter().collect()
}

impl Contents {
    /// With `atomics`, those are the only roles, interfaces or components that get a document.
    pub fn new(db: &dyn Db, files: &[File], atomics: Option<&FxHashSet<Item>>) -> Contents {
        let mut contents = Contents::default();
        let mut files = with_library(db, files, atomics);
        // The order must be the same wherever the files lie, and so cannot be that in which they were found.
        let stem = |file: File| match file.package(db) {
            Some(package) if file.is_standard(db) => package.to_owned(),
            _ => Path::new(file.path(db)).file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        };
        contents.unlisted.extend(files.iter().filter(|file| file.is_standard(db) && atomics.is_none()));
        files[1..].sort_by_cached_key(|&file| (file.package(db), stem(file), file.path(db)));
        let mut modules: Vec<_> = files.iter().map(|&file| (file, contents.names.claim(&stem(file), ".xml"))).collect();
        modules[1..].sort_by(|one, other| (one.0.package(db), &one.1).cmp(&(other.0.package(db), &other.1)));
        for (file, stem) in &modules {
            for &item in file_items(db, *file) {
                contents.add(db, item, stem, atomics);
            }
        }
        contents.modules = modules.into_iter().collect();
        contents
    }

    pub fn claim(&mut self, wanted: &str, ending: &str) -> String {
        self.names.claim(wanted, ending) + ending
    }

    fn add(&mut self, db: &dyn Db, item: Item, module: &str, atomics: Option<&FxHashSet<Item>>) {
        let name = item.name(db);
        let file = item.file(db);
        let ending = match item.kind(db) {
            kind if is_type(kind) => return self.add_schema(file, file.package(db), module),
            _ if atomics.is_some_and(|atomics| atomics.contains(&item)) => ".atomic.xml",
            _ if atomics.is_some() || file.is_standard(db) => return,
            ItemKind::Role => ".role.xml",
            ItemKind::Interface => ".interface.xml",
            ItemKind::Component => ".component.xml",
            ItemKind::Experiment => ".experiment.xml",
            _ => return,
        };
        let document = self.claim(&name, ending);
        self.documents.insert(item, document);
        if let Some(ast::ItemKind::Component(written)) = placed_item(db, item).map(|placed| &placed.item.kind)
            && written.members.iter().any(|member| matches!(member.node, ast::Member::Model(_)))
        {
            let is_chart = matches!(behaviour(db, item.model_owner(db)).value.form, Form::Chart(_));
            let model = self.claim(&name, if is_chart { ".scxml" } else { ".pdevs.xml" });
            self.models.insert(item, model);
        }
    }

    fn add_schema(&mut self, file: File, package: Option<&str>, module: &str) {
        let (sort, name) = package.map_or(("file", module), |package| ("package", package));
        let namespace = format!("urn:compsim:{sort}:{}", percent_encoded(name));
        if !self.schemas.contains_key(&namespace) {
            let document = self.claim(name, ".xsd");
            self.schemas.insert(namespace.clone(), document);
        }
        self.schema_of.extend(self.schemas.get_index_of(&namespace).map(|schema| (file, schema)));
    }

    pub fn module(&self, file: File) -> Option<String> {
        self.modules.get(&file).filter(|_| !self.unlisted.contains(&file)).map(|stem| format!("{stem}.xml"))
    }

    /// The package of the library whose types a schema has, if it is one.
    pub fn library(&self, db: &dyn Db, schema: usize) -> Option<String> {
        let has_it = |file: &&File| self.schema_of.get(file) == Some(&schema);
        standard_files(db).iter().find(has_it)?.package(db).map(str::to_owned)
    }

    pub fn schema(&self, db: &dyn Db, ty: Item) -> Option<usize> {
        self.schema_of.get(&ty.file(db)).copied().filter(|_| is_type(ty.kind(db)))
    }

    /// The reference to an item's document, if it has one.
    pub fn link(&self, db: &dyn Db, item: Item) -> Option<String> {
        match self.schema(db, item) {
            Some(schema) => Some(format!("{}#{}", self.schemas[schema], encode(&item.name(db)))),
            None => self.documents.get(&item).cloned(),
        }
    }
}

fn percent_encoded(name: &str) -> String {
    const ESCAPED: &percent_encoding::AsciiSet =
        &percent_encoding::NON_ALPHANUMERIC.remove(b'.').remove(b'_').remove(b'-');
    percent_encoding::utf8_percent_encode(name, ESCAPED).to_string()
}
