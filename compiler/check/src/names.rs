//! Packages, imports, and what a name means at file level.

use crate::dependencies::{original, unique_name, written_packages};
use crate::items::{file_items, parse};
use crate::standard::{is_reserved, standard_file, standard_files};
use crate::{Db, File, Item, ItemKind, Name, Workspace};
use compsim_grammar::ast;
use indexmap::{IndexMap, IndexSet};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Lookup {
    Found(Item),
    /// Two imports with `*` offer it.
    Ambiguous(Item, Item),
    /// Its declaration or import has an error of its own.
    Broken,
    Missing,
}

/// The packages of the workspace's files, by their unique names.
#[salsa::tracked]
pub fn packages(db: &dyn Db) -> IndexMap<String, Vec<File>> {
    let mut packages: IndexMap<String, Vec<File>> = IndexMap::new();
    for &file in Workspace::get(db).files(db) {
        if let Some(package) = file.package(db) {
            packages.entry(package.to_owned()).or_default().push(file);
        }
    }
    packages
}

/// The names of packages that a file may write, with the library's last.
pub fn package_names(db: &dyn Db, file: File) -> impl Iterator<Item = &str> {
    written_packages(db, file).into_iter().chain(standard_files(db).iter().filter_map(|file| file.package(db)))
}

fn by_name(db: &dyn Db, files: &[File]) -> IndexMap<Name, Item> {
    let mut items = IndexMap::new();
    for &item in files.iter().flat_map(|&file| file_items(db, file)) {
        items.entry(item.name(db)).or_insert(original(db, item));
    }
    items
}

/// `None` if no package has this unique name.
pub fn package_items(db: &dyn Db, package: String) -> Option<&IndexMap<Name, Item>> {
    items_of_package(db, Workspace::get(db), package)
}

/// `None` if the file can name no package so.
pub fn package_items_in<'db>(db: &'db dyn Db, file: File, package: &str) -> Option<&'db IndexMap<Name, Item>> {
    package_items(db, unique_name(db, file, package)?.to_owned())
}

// salsa takes a string as a key only beside another argument.
#[salsa::tracked(returns(as_ref))]
fn items_of_package(db: &dyn Db, _workspace: Workspace, package: String) -> Option<IndexMap<Name, Item>> {
    let Some(file) = standard_file(db, &package) else { return Some(by_name(db, packages(db).get(&package)?)) };
    Some(by_name(db, &[file]).into_iter().filter(|(name, _)| !name.starts_with('_')).collect())
}

#[salsa::tracked(returns(copy))]
pub(crate) fn package_item(db: &dyn Db, file: File, package: String, name: Name) -> Option<Item> {
    item_in(db, file, &package, &name)
}

/// The items of that name in all packages. It is no query, since salsa would keep every name that was ever mistyped.
pub fn namesakes(db: &dyn Db, file: File, name: &str) -> IndexSet<Item> {
    package_names(db, file).filter_map(|package| item_in(db, file, package, name)).collect()
}

pub(crate) fn item_in(db: &dyn Db, file: File, package: &str, name: &str) -> Option<Item> {
    package_items_in(db, file, package)?.get(name).copied()
}

/// What the item's name means in its package, which is another item if that name is declared twice.
pub(crate) fn first_of_its_name(db: &dyn Db, item: Item) -> Item {
    let file = item.file(db);
    let name = item.name(db);
    file.declared_package(db).and_then(|package| package_item(db, file, package.to_owned(), name)).unwrap_or(item)
}

#[derive(Debug, Default, PartialEq)]
struct FileScope {
    own: IndexMap<Name, Item>,
    /// Each imported name, with the package and the name that it stands for.
    imports: IndexMap<Name, (String, Name)>,
    wildcards: Vec<String>,
    /// The names in declarations that a syntax error left without one of their own.
    lost: Vec<Name>,
}

#[salsa::tracked]
fn file_scope(db: &dyn Db, file: File) -> FileScope {
    let mut scope = FileScope { own: by_name(db, &[file]), ..FileScope::default() };
    for placed in &parse(db, file).items {
        match &placed.item.kind {
            ast::ItemKind::Use(ast::Use { package, names: None }) => scope.wildcards.push(package.dotted()),
            ast::ItemKind::Use(ast::Use { package, names: Some(names) }) => {
                for import in names {
                    let local = import.alias.as_ref().unwrap_or(&import.name).text.clone();
                    scope.imports.entry(local).or_insert((package.dotted(), import.name.text.clone()));
                }
            }
            ast::ItemKind::Broken(None) => {
                scope.lost.extend(placed.item.damage.iter().flat_map(|lost| lost.names.clone()))
            }
            _ => {}
        }
    }
    scope
}

/// One query for each name, so that a new declaration concerns only those who mention its name.
#[salsa::tracked(returns(clone))]
pub(crate) fn look_up(db: &dyn Db, file: File, name: Name) -> Lookup {
    let file = file.scope(db).unwrap_or(file);
    let scope = file_scope(db, file);
    let found = |item: Item| if item.kind(db) == ItemKind::Broken { Lookup::Broken } else { Lookup::Found(item) };
    if let Some(&item) = scope.own.get(&name) {
        return found(item);
    }
    if let Some((package, original)) = scope.imports.get(&name) {
        return item_in(db, file, package, original).map_or(Lookup::Broken, found);
    }
    if let Some(item) = file.declared_package(db).and_then(|package| item_in(db, file, package, &name)) {
        return found(item);
    }
    // The library comes last, so that a name that it gains never spoils a program.
    let offers_of = |is_standard: bool| {
        let packages = scope.wildcards.iter().filter(move |package| is_reserved(package) == is_standard);
        packages.filter_map(|package| item_in(db, file, package, &name))
    };
    let mut offers = offers_of(offers_of(false).next().is_none());
    match offers.next() {
        Some(item) => {
            offers.find(|other| *other != item).map_or_else(|| found(item), |other| Lookup::Ambiguous(item, other))
        }
        None if scope.lost.contains(&name) => Lookup::Broken,
        None => Lookup::Missing,
    }
}

/// Whether an import with `*` names a package that does not exist, which may be where an unknown name was to come from.
pub(crate) fn has_broken_wildcard(db: &dyn Db, file: File) -> bool {
    file_scope(db, file).wildcards.iter().any(|package| package_items_in(db, file, package).is_none())
}

/// Every item that the file can name without a package, by that name.
pub fn visible_items(db: &dyn Db, file: File) -> Vec<(Name, Item)> {
    let scope = file_scope(db, file);
    let open = scope.wildcards.iter().map(String::as_str).chain(file.declared_package(db));
    let from_packages = open.filter_map(|package| package_items_in(db, file, package)).flatten();
    let imported = scope
        .imports
        .iter()
        .filter_map(|(local, (package, name))| Some((local.clone(), item_in(db, file, package, name)?)));
    scope.own.iter().chain(from_packages).map(|(name, item)| (name.clone(), *item)).chain(imported).collect()
}

/// The item that a plain or full name means in `file`.
pub fn find_item(db: &dyn Db, file: File, name: &str) -> Option<Item> {
    match look_up(db, file, name.into()) {
        Lookup::Found(item) => Some(item),
        _ => {
            let (package, name) = name.rsplit_once('.')?;
            // What compsim prints can be given back to it, even where the file has no name for that package.
            let package = unique_name(db, file, package).unwrap_or(package);
            package_items(db, package.to_owned())?.get(name).copied()
        }
    }
}

/// With back quotes where a program needs them.
pub(crate) fn quoted_path(dotted: &str) -> String {
    dotted.split('.').map(compsim_grammar::quote_name).collect::<Vec<_>>().join(".")
}

impl Item {
    /// Its full name, with back quotes where a program needs them.
    pub fn written(self, db: &dyn Db) -> String {
        let package = self.file(db).package(db);
        let name = self.name(db);
        package.map_or(String::new(), |package| quoted_path(package) + ".") + &compsim_grammar::quote_name(&name)
    }

    /// Its full name as a file can write it. For an item of a dependency, that depends on the file.
    pub fn full_name_in(self, db: &dyn Db, file: File) -> String {
        let name = self.name(db);
        let mut homes = self.file(db).package(db).into_iter().chain(package_names(db, file));
        match homes.find(|package| item_in(db, file, package, &name) == Some(self)) {
            Some(package) => format!("{package}.{name}"),
            None => self.full_name(db),
        }
    }

    pub fn full_name(self, db: &dyn Db) -> String {
        match self.file(db).package(db) {
            Some(package) => format!("{package}.{}", self.name(db)),
            None => self.name(db).to_string(),
        }
    }
}

/// The item of that plain name, if exactly one of the workspace's packages has one.
pub fn find_in_any_package(db: &dyn Db, name: &str) -> Option<Item> {
    let mut found = packages(db).keys().filter_map(|package| package_items(db, package.clone())?.get(name).copied());
    found.next().filter(|&first| found.all(|other| other == first))
}
