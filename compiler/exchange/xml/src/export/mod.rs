//! Checked files as a set of linked documents.
//!
//! Each file becomes a `module`, which lists its declarations in order. Roles, interfaces, components, models and
//! experiments have documents of their own, and the types of a package share a schema.
//!
//! Of the standard library there is only what other tools need: its types, and in a flat export its models. Those
//! documents are marked, so that an import keeps using the library.

mod charts;
mod components;
mod concepts;
mod contents;
mod element;
mod excerpts;
mod experiments;
mod flat;
mod literals;
mod models;
mod notes;
mod types;
mod writer;

pub use contents::needed_files;
pub(crate) use element::{as_uri, is_writable};

use crate::reading::{Documents, Folders, Trees};
use crate::stylesheets::Copies;
use compsim_check::{
    Code, Db, Diagnostic, File, Item, ItemKind, Location, file_items, item_mentions, package_items, packages, parse,
    stylesheet_of,
};
use compsim_elaborate::Simulation;
use compsim_grammar::PlacedItem;
use compsim_grammar::ast::{self, Member};
use contents::{Contents, is_type};
use element::Element;
use excerpts::Excerpts;
use flat::NetworkWriter;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use types::Schemas;
use writer::Writer;

pub struct Exported {
    /// The name and the text of each, starting with the module of the first file.
    pub documents: Vec<(String, String)>,
    pub diagnostics: Vec<Diagnostic>,
}

struct Export<'a> {
    db: &'a dyn Db,
    contents: &'a Contents,
    is_flat: bool,
    schemas: Schemas<'a>,
    documents: Vec<(String, Element)>,
    diagnostics: Vec<Diagnostic>,
}

/// Exports files that have no errors, and must include all [`needed_files`]. With a simulation in detail, that takes
/// the place of their roles, interfaces and composites.
pub fn export(db: &dyn Db, folders: &dyn Folders, files: &[File], flat: Option<(Item, &Simulation)>) -> Exported {
    let original = |item: Item| compsim_check::unconfigured(db, item).whole(db);
    let atomics: Option<FxHashSet<Item>> =
        flat.map(|(_, simulation)| simulation.details.iter().map(|model| original(model.kind.item)).collect());
    let mut contents = Contents::new(db, files, atomics.as_ref());
    let trees = Trees::new();
    let read = Documents::new(db, folders, &trees);
    let mut copies = Copies::new(&read);
    for &item in contents.modules.keys().flat_map(|&file| file_items(db, file)).filter(|_| flat.is_none()) {
        let root = stylesheet_of(db, item).and_then(|_| crate::stylesheets::open(db, &read, item));
        contents.stylesheets.extend(root.map(|root| (item, copies.add(root))));
    }
    copies.warn_of_data();
    let network = flat.map(|(top, simulation)| {
        let is_taken = contents.documents.contains_key(&top) || top.file(db) != files[0];
        let name = format!("{}{}", top.name(db), if is_taken { " network" } else { "" });
        (contents.claim(&top.name(db), ".network.xml"), name, top, simulation)
    });

    let schemas = Schemas::new(db, &contents);
    let documents = Vec::new();
    let diagnostics = read.take_diagnostics();
    let mut export = Export { db, contents: &contents, is_flat: flat.is_some(), schemas, documents, diagnostics };
    let mut modules: Vec<Element> = contents.modules.keys().map(|&file| export.module(file)).collect();
    if let Some((document, name, top, simulation)) = network {
        let mut writer = NetworkWriter::new(db, &contents, simulation);
        export.diagnostics.extend(writer.shared_path(top));
        export.diagnostics.extend(flat::extension(db, simulation));
        export.diagnostics.extend(flat::lost_validity_point(db, &simulation.files));
        export.documents.push((document.clone(), writer.network(&name)));
        modules[0].children.extend(writer.literals.builders.into_iter().chain([declaration(&name, document)]));
    }
    let modules = contents.modules.keys().zip(modules).filter_map(|(&file, root)| Some((contents.module(file)?, root)));
    let documents = modules.chain(export.schemas.finish()).chain(export.documents);
    let documents = documents.map(|(name, root)| (name, root.into_document())).chain(copies.files);
    let shipped = crate::SCHEMAS.map(|(name, text)| (name.to_owned(), text.to_owned()));
    Exported { documents: documents.chain(shipped).collect(), diagnostics: export.diagnostics }
}

/// A component's document as an export has it, for its stylesheet. It has no links.
pub(crate) fn component_element(db: &dyn Db, item: Item) -> Option<Element> {
    let file = item.file(db);
    let contents = Contents::default();
    let (_, placed) = placed_items(db, file).find(|(found, _)| *found == Some(item))?;
    let ast::ItemKind::Component(component) = &placed.item.kind else { return None };
    let excerpts = Excerpts::new(file.text(db), parse(db, file));
    let writer = Writer::new(db, &contents, &excerpts, placed, Some(item));
    let root = writer.component(item, component);
    Some(writer.notes_of_item().on(root))
}

/// All that a file declares, with `None` for its `package` and each `use`.
pub(crate) fn placed_items(db: &dyn Db, file: File) -> impl Iterator<Item = (Option<Item>, &PlacedItem)> {
    let mut items = file_items(db, file).iter().copied();
    parse(db, file).items.iter().map(move |placed| (placed.item.name().and_then(|_| items.next()), placed))
}

fn declaration(name: &str, link: String) -> Element {
    Element::new("declaration").with("name", name).link("href", Some(link))
}

impl Export<'_> {
    fn module(&mut self, file: File) -> Element {
        let db = self.db;
        let contents = self.contents;
        let mut excerpts = Excerpts::new(file.text(db), parse(db, file));
        if let Some(name) = excerpts.unwritable() {
            let location = Location::File(file, name.start, name.end);
            let message = "XML cannot hold this name";
            self.diagnostics
                .push(Diagnostic::new(Code::Unsupported, location, message).help("remove its control characters"));
        }
        for (item, placed) in placed_items(db, file).filter(|_| self.is_flat) {
            item.filter(|item| contents.models.contains_key(item))
                .inspect(|&item| flat::replace_sizes(db, item, placed, &mut excerpts));
        }
        let members = placed_items(db, file)
            .filter_map(|(item, placed)| self.item(&Writer::new(db, contents, &excerpts, placed, item), item));
        let members: Vec<Element> = members.collect();
        let links = self.linked_modules(file).into_iter().map(|link| Element::new("import").link("href", Some(link)));
        let comments = if parse(db, file).items.is_empty() { excerpts.remarks(&(0..0), 0).below } else { Vec::new() };
        Element::new("module")
            .with("name", &contents.modules[&file])
            .maybe("library", file.package(db).filter(|_| file.is_standard(db)))
            .children(comments.into_iter().map(|text| Element::new("comment").text(text)))
            .children(links)
            .children(members)
    }

    /// The first module links to all, and any other to those that it names.
    fn linked_modules(&self, file: File) -> BTreeSet<String> {
        let db = self.db;
        let contents = self.contents;
        let mentions = file_items(db, file).iter().flat_map(|&item| item_mentions(db, item));
        let mut files: FxHashSet<File> = mentions.filter_map(|mention| Some(mention.symbol.owner?.file(db))).collect();
        for placed in &parse(db, file).items {
            if let ast::ItemKind::Use(import) = &placed.item.kind {
                files.extend(packages(db).get(&import.package.dotted()).into_iter().flatten());
            }
        }
        if contents.modules.get_index_of(&file) == Some(0) {
            files.extend(contents.modules.keys());
        }
        files.into_iter().filter(|&other| other != file).filter_map(|other| contents.module(other)).collect()
    }

    /// What the module says of an item. Its documents are added on the way.
    fn item(&mut self, writer: &Writer, item: Option<Item>) -> Option<Element> {
        let element = match &writer.placed.item.kind {
            ast::ItemKind::Package(name) => Element::new("package").with("name", name.dotted()),
            ast::ItemKind::Use(import) => self.import(import)?,
            ast::ItemKind::Const { name, ty, value } => writer
                .typed(Element::new("constant").with("name", &name.text), "type", ty)
                .with("expr", writer.expression(value)),
            ast::ItemKind::Function(function) => writer.function(function),
            ast::ItemKind::Concept(concept) => writer.concept(concept),
            ast::ItemKind::Domain(domain) if !self.is_flat => writer.domain(domain),
            ast::ItemKind::Grammar(grammar) if !self.is_flat => writer.grammar(grammar),
            _ => return self.declare(writer, item?),
        };
        Some(writer.notes_of_item().on(element))
    }

    fn import(&self, ast::Use { package, names }: &ast::Use) -> Option<Element> {
        let db = self.db;
        let import = Element::new("use").with("package", package.dotted());
        let Some(names) = names else { return Some(import.flag("all", true)) };
        let items = package_items(db, package.dotted())?;
        let is_exported = |&item: &Item| {
            matches!(item.kind(db), ItemKind::Constant | ItemKind::Function | ItemKind::Concept)
                || matches!(item.kind(db), ItemKind::Domain | ItemKind::Grammar) && !self.is_flat
                || item.file(db).is_standard(db)
                || self.contents.link(db, item).is_some()
        };
        let names = names.iter().filter(|import| items.get(&import.name.text).is_some_and(is_exported));
        let names = names.map(|ast::Import { name, alias }| {
            Element::new("item").with("name", &name.text).maybe("as", alias.as_ref().map(|alias| &alias.text))
        });
        Some(import.children(names)).filter(|import| !(self.is_flat && import.children.is_empty()))
    }

    fn declare(&mut self, writer: &Writer, item: Item) -> Option<Element> {
        let db = self.db;
        let link = self.contents.link(self.db, item)?;
        let root = match &writer.placed.item.kind {
            _ if is_type(item.kind(db)) => {
                self.schemas.add(writer, item);
                return Some(declaration(&item.name(db), link));
            }
            ast::ItemKind::Role { generics, events, .. } => writer.role(item, generics, events),
            ast::ItemKind::Component(component) => {
                for member in &component.members {
                    if let Member::Model(model) = &member.node {
                        self.documents
                            .push((self.contents.models.get(&item)?.clone(), writer.model(item, model, !self.is_flat)));
                    }
                }
                if self.is_flat { writer.atomic(item, &component.generics) } else { writer.component(item, component) }
            }
            ast::ItemKind::Experiment(experiment) => {
                self.diagnostics.extend(experiments::input_left_behind(db, item));
                writer.experiment(item, experiment)
            }
            _ => return None,
        };
        let notes = writer.notes_of_item();
        self.documents.push((link.clone(), if self.is_flat { notes.without_comments() } else { notes }.on(root)));
        Some(declaration(&item.name(db), link))
    }
}
