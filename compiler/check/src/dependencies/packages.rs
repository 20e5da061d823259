//! What each project means by the name of a package.

use super::{Link, has_dependencies};
use crate::standard::is_reserved;
use crate::{Db, File, Workspace};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// The index of a dependency, or `None` for the project itself.
type Project = Option<usize>;
/// A package, by the name that its files declare.
type Package = (Project, String);
/// The names that a project may write, the most usual for each package first. One with several meanings cannot be used.
type Scope = IndexMap<String, Vec<Package>>;

#[derive(Debug, Default, PartialEq)]
struct Tables {
    scopes: FxHashMap<Project, Scope>,
    unique_names: FxHashMap<Package, String>,
}

struct Declared<'db> {
    db: &'db dyn Db,
    files: FxHashMap<Project, IndexMap<&'db str, Vec<File>>>,
}

impl<'db> Declared<'db> {
    fn packages(&self, project: Project) -> impl Iterator<Item = &'db str> {
        self.files.get(&project).into_iter().flat_map(|packages| packages.keys().copied())
    }

    /// Whether each package that both have is the same text, as when two library entries bring the same file.
    fn agree(&self, one: Project, other: Project) -> bool {
        let texts = |files: &[File]| files.iter().map(|file| file.text(self.db)).collect::<FxHashSet<_>>();
        let mut packages = self.files[&one].iter().filter(|(name, _)| !name.is_empty());
        packages.all(|(name, own)| self.files[&other].get(name).is_none_or(|others| texts(own) == texts(others)))
    }

    /// The key itself if a package starts with it, or else the start that all packages share.
    fn main_package(&self, link: &Link) -> Option<String> {
        let packages = || self.packages(Some(link.project));
        let usual = || {
            if packages().any(|package| below(package, &link.key).is_some()) {
                return Some(link.key.clone());
            }
            let mut starts = std::iter::successors(packages().next(), |start| Some(start.rsplit_once('.')?.0));
            starts.find(|start| packages().all(|package| below(package, start).is_some())).map(Into::into)
        };
        link.main_package.clone().or_else(usual)
    }

    fn scope(&self, project: Project, links: &[Link]) -> Scope {
        let mut scope: Scope = self.packages(project).map(|name| (name.into(), vec![(project, name.into())])).collect();
        for link in links {
            let target = Some(link.project);
            let key = &link.key;
            let main = self.main_package(link);
            let short =
                self.packages(target).filter_map(|it| Some((format!("{key}{}", below(it, main.as_ref()?)?), it)));
            let long = self.packages(target).filter(|it| !it.is_empty()).map(|it| (format!("{key}.{it}"), it));
            // Where a short name and a long one coincide, the long one wins, as its package may have no other.
            for (name, package) in short.chain(long).collect::<IndexMap<_, _>>() {
                scope.entry(name).or_insert(vec![(target, package.into())]);
            }
        }
        let mut plain = Scope::new();
        for target in links.iter().map(|link| Some(link.project)) {
            for package in self.packages(target).filter(|name| !name.is_empty() && !scope.contains_key(*name)) {
                let meanings = plain.entry(package.into()).or_default();
                if !meanings.iter().any(|&(known, _)| self.agree(known, target)) {
                    meanings.push((target, package.into()));
                }
            }
        }
        plain.into_iter().chain(scope).collect()
    }
}

/// The rest of the name, with its dot, if it is `start` or lies below that.
fn below<'name>(name: &'name str, start: &str) -> Option<&'name str> {
    name.strip_prefix(start).filter(|rest| rest.is_empty() || rest.starts_with('.'))
}

#[salsa::tracked]
fn tables(db: &dyn Db) -> Tables {
    let workspace = Workspace::get(db);
    let mut declared = Declared { db, files: FxHashMap::default() };
    for &file in workspace.files(db) {
        if let Some(package) = file.declared_package(db) {
            declared.files.entry(file.dependency(db)).or_default().entry(package).or_default().push(file);
        }
    }
    let links = workspace.links(db);
    let scopes: FxHashMap<_, _> = links.iter().map(|(&it, links)| (it, declared.scope(it, links))).collect();

    // Nearer projects choose first. Each comes with the keys that lead to it.
    let mut keys = IndexMap::from([(None, String::new())]);
    let mut done = 0;
    let mut unique_names = FxHashMap::default();
    let mut taken = FxHashSet::default();
    while let Some((project, path)) = keys.get_index(done).map(|(&project, path)| (project, path.clone())) {
        done += 1;
        for link in &links[&project] {
            keys.entry(Some(link.project)).or_insert(format!("{path}{}.", link.key));
        }
        for name in declared.packages(project) {
            let package = (project, name.to_owned());
            let own = &scopes[&None];
            let means_it = |meanings: &Vec<Package>| meanings[..] == [package.clone()];
            let written = own.iter().filter(|(_, meanings)| means_it(meanings)).map(|(name, _)| name.clone());
            let by_keys = format!("{path}{name}").trim_end_matches('.').to_owned();
            let spare = std::iter::successors(Some(by_keys), |name| Some(format!("{name}_")));
            let mut names = std::iter::once(name.to_owned()).chain(written).chain(spare);
            let is_free = |name: &String| own.get(name).is_none_or(means_it) && taken.insert(name.clone());
            let unique = names.by_ref().filter(|name| !name.is_empty()).find(is_free).unwrap_or_default();
            unique_names.insert(package, unique);
        }
    }
    Tables { scopes, unique_names }
}

fn scope(db: &dyn Db, file: File) -> Option<&Scope> {
    has_dependencies(db).then(|| tables(db).scopes.get(&file.scope(db).unwrap_or(file).dependency(db)))?
}

/// The unique name of the package that a file means by `written`. It may be that of no package.
pub(crate) fn unique_name<'a>(db: &'a dyn Db, file: File, written: &'a str) -> Option<&'a str> {
    let Some(scope) = scope(db, file).filter(|_| !is_reserved(written)) else { return Some(written) };
    match scope.get(written).map(Vec::as_slice) {
        Some([only]) => tables(db).unique_names.get(only).map(String::as_str),
        // Generated text names types by their unique names.
        _ => file.scope(db).map(|_| written),
    }
}

/// The names of packages that a file may write, apart from the standard library's.
pub(crate) fn written_packages(db: &dyn Db, file: File) -> Vec<&str> {
    let Some(scope) = scope(db, file) else { return crate::packages(db).keys().map(String::as_str).collect() };
    let usable = scope.iter().filter(|(name, meanings)| meanings.len() == 1 && !name.is_empty());
    usable.map(|(name, _)| name.as_str()).collect()
}

/// If several dependencies offer a package of this name: how the file can name each.
pub(crate) fn rival_packages<'db>(db: &'db dyn Db, file: File, written: &str) -> Vec<&'db str> {
    let Some(scope) = scope(db, file) else { return Vec::new() };
    let name_of = |rival: &Package| scope.iter().find(|(_, meanings)| meanings[..] == [rival.clone()]);
    let rivals = scope.get(written).filter(|meanings| meanings.len() > 1).into_iter().flatten();
    rivals.filter_map(name_of).map(|(name, _)| name.as_str()).collect()
}
