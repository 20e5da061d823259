//! The standard library, which every database holds apart from the workspace's own files.
//!
//! It is parsed only when something names it, and checked only as far as it is used.

use crate::types::Reference;
use crate::{Db, File, Item, ItemKind, Workspace, file_items};
use salsa::Durability;

/// Stands where a path has its folder.
const FOLDER: &str = "<std>/";

pub(crate) fn create_files(db: &dyn Db) -> Vec<File> {
    let create = |package: &compsim_std::Package| {
        let file =
            File::builder(format!("{FOLDER}{}", package.file_name), package.text.into(), Some(package.name.into()));
        file.is_standard(true).durability(Durability::HIGH).new(db)
    };
    compsim_std::PACKAGES.iter().map(create).collect()
}

/// The library's files, of which each is a whole package.
pub fn standard_files(db: &dyn Db) -> &[File] {
    Workspace::get(db).standard(db)
}

pub(crate) fn standard_file(db: &dyn Db, package: &str) -> Option<File> {
    standard_files(db).iter().copied().find(|file| file.package(db) == Some(package))
}

/// Whether only the library may declare this package.
pub(crate) fn is_reserved(package: &str) -> bool {
    package == "std" || package.starts_with("std.")
}

/// A declaration that the library is known to have.
pub fn standard_item(db: &dyn Db, package: &str, name: &str) -> Item {
    let mut items = standard_file(db, package).into_iter().flat_map(|file| file_items(db, file));
    *items.find(|item| item.name(db) == name).expect("the library has what the compiler asks of it")
}

/// The file of `std.random`.
pub fn distributions_file(db: &dyn Db) -> File {
    standard_file(db, compsim_std::RANDOM).expect("every database has the library")
}

/// Whether the item is `Distribution` or one of the library's records that extend it.
pub fn is_distribution(db: &dyn Db, item: Item) -> bool {
    item.file(db) == distributions_file(db) && item.kind(db) == ItemKind::Record
}

/// The library's function from a `Distribution` to what is wrong with it.
pub fn distribution_check(db: &dyn Db) -> Reference {
    let item = standard_item(db, compsim_std::RANDOM, "_flaw");
    Reference { item, name: item.name(db), arguments: Vec::new() }
}

impl File {
    /// The name of a library file, without any folder.
    pub fn standard_name(self, db: &dyn Db) -> Option<&str> {
        self.path(db).strip_prefix(FOLDER).filter(|_| self.is_standard(db))
    }
}
