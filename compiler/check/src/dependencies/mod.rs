//! Other projects' files in one database, where several may declare a package of the same name.
//!
//! Each package gets a name that is unique in the database, and each project a table from the names that it may write
//! to those. So all later stages see plain packages, and know nothing of dependencies.

mod packages;
mod standalone;
mod twins;

pub(crate) use packages::{rival_packages, unique_name, written_packages};
pub use standalone::standalone_text;
pub use twins::note_versions;
pub(crate) use twins::{find_twins, original};

use crate::{Db, File, Workspace};
use serde::{Deserialize, Serialize};

/// All that a project depends on, directly or not.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dependencies {
    pub links: Vec<Link>,
    pub projects: Vec<Dependency>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dependency {
    /// The path and the text of each. Those without `package` form a package with an empty name.
    pub files: Vec<(String, String)>,
    pub links: Vec<Link>,
}

/// One line of `[dependencies]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub key: String,
    /// An index into [`Dependencies::projects`].
    pub project: usize,
    /// The package that the key alone stands for, where the line itself says so.
    pub main_package: Option<String>,
}

impl File {
    /// The name of its package, which no other package of the database has.
    pub fn package(self, db: &dyn Db) -> Option<&str> {
        let declared = self.declared_package(db)?;
        if self.dependency(db).is_some() { unique_name(db, self, declared) } else { Some(declared) }
    }

    /// Whether it belongs to the standard library or to a dependency, and so is not the user's to change.
    pub fn is_foreign(self, db: &dyn Db) -> bool {
        self.is_standard(db) || self.dependency(db).is_some()
    }
}

pub fn has_dependencies(db: &dyn Db) -> bool {
    !Workspace::get(db).links(db).is_empty()
}
