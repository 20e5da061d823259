//! The walk over a project's manifest and those of its dependencies.

use crate::cache::{self, Staging};
use crate::lock::{self, Pin, RENEW};
use crate::manifest::{Declaration, MANIFEST, Manifest, Source};
use crate::options::Options;
use crate::problem::{Failure, Problem};
use crate::search::{is_project, project_above, source_files};
use crate::{git, library};
use compsim_check::{Dependencies, Dependency, Link, listing};
use compsim_grammar::DAMAGED;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// The dependencies that are resolved again although the lock file has them.
#[derive(Clone, Copy)]
pub enum Renewal<'a> {
    All,
    /// With all that they depend on.
    Of(&'a [String]),
}

#[derive(Default)]
pub struct Resolved {
    /// Those that have no problem. Their files have absolute paths.
    pub dependencies: Dependencies,
    pub folders: Vec<PathBuf>,
    pub problems: Vec<Problem>,
    /// What the lock file has, and what it should have.
    pub old_pins: Vec<Pin>,
    pub pins: Vec<Pin>,
    pub has_fetched: bool,
}

impl Resolved {
    pub fn lock_file(&self) -> String {
        lock::text(&self.pins)
    }
}

/// `root` is the folder with the manifest.
pub fn resolve(root: &Path, renewal: Renewal, options: &Options) -> Resolved {
    let root = options.file_system.canonical(root).unwrap_or(root.to_owned());
    let start = Manifest::read(&root, options).and_then(|manifest| match (lock::read(&root, options), renewal) {
        (Err(problem), Renewal::Of(_)) => Err(problem),
        (pins, _) => Ok((manifest, pins.unwrap_or_default())),
    });
    let (manifest, old_pins) = match start {
        Ok(start) => start,
        Err(problem) => return Resolved { problems: vec![problem], ..Resolved::default() },
    };
    let resolved = Resolved { old_pins, ..Resolved::default() };
    let mut resolver = Resolver { options, renewal, resolved, known: HashMap::new(), trail: Vec::new(), root: &root };
    for declaration in &manifest.dependencies {
        match resolver.link(&manifest, declaration) {
            Ok(link) => resolver.resolved.dependencies.links.push(link),
            Err(problem) => resolver.resolved.problems.push(problem),
        }
    }
    let keys = || manifest.dependencies.iter().map(|declaration| &declaration.key);
    if let Renewal::Of(named) = renewal
        && let Some(unknown) = named.iter().find(|name| keys().all(|key| key != *name))
    {
        let help =
            if keys().count() == 0 { "it has none".into() } else { format!("it has {}", listing(keys(), "and")) };
        let failure = Failure::new(format!("this project has no dependency `{unknown}`"), help);
        resolver.resolved.problems.push(manifest.file.at(0..0, failure));
    }
    resolver.resolved.pins.sort();
    resolver.resolved
}

struct Resolver<'a> {
    options: &'a Options,
    renewal: Renewal<'a>,
    root: &'a Path,
    resolved: Resolved,
    /// The index of each project, by its folder and its file without `package`.
    known: HashMap<(PathBuf, Option<PathBuf>), usize>,
    /// The keys that lead to the manifest being read, each with its folder.
    trail: Vec<(String, PathBuf)>,
}

impl Resolver<'_> {
    /// The folder of the manifest being read.
    fn base(&self) -> &Path {
        self.trail.last().map_or(self.root, |(_, folder)| folder)
    }

    fn keys(&self) -> impl Iterator<Item = &str> {
        self.trail.iter().map(|(key, _)| key.as_str())
    }

    fn link(&mut self, manifest: &Manifest, declaration: &Declaration) -> Result<Link, Problem> {
        let Declaration { key, place, .. } = declaration;
        let here = |failure| manifest.file.at(place.clone(), failure);
        let (folder, entry) = self.locate(declaration).map_err(here)?;
        if folder == self.root || self.trail.iter().any(|(_, earlier)| *earlier == folder) {
            let ring = self.keys().chain([key.as_str()]).collect::<Vec<_>>().join(" -> ");
            let message = format!("`{}` depends on itself, by way of {ring}", folder.display());
            return Err(here(Failure::new(message, "move what both need into a project of its own")));
        }
        let split = entry.as_deref().map(|entry| entry.rsplit_once('.').unwrap_or(("", entry)));
        let loose_name = split.filter(|(package, _)| package.is_empty()).map(|(_, name)| name);
        let (files, loose_file) = read_sources(&folder, loose_name, self.options).map_err(here)?;
        let link = |project| Link { key: key.clone(), project, main_package: split.map(|(package, _)| package.into()) };
        let identity = (folder.clone(), loose_file);
        if let Some(&project) = self.known.get(&identity) {
            return Ok(link(project));
        }

        self.trail.push((key.clone(), folder));
        let links = self.links_of_base();
        self.trail.pop();
        let links = links.map_err(|problem| manifest.file.adopt(place.clone(), problem))?;
        let projects = &mut self.resolved.dependencies.projects;
        self.resolved.folders.push(identity.0.clone());
        self.known.insert(identity, projects.len());
        projects.push(Dependency { files, links });
        Ok(link(projects.len() - 1))
    }

    fn links_of_base(&mut self) -> Result<Vec<Link>, Problem> {
        if !is_project(&*self.options.file_system, self.base()) {
            return Ok(Vec::new());
        }
        let manifest = Manifest::read(self.base(), self.options)?;
        manifest.dependencies.iter().map(|declaration| self.link(&manifest, declaration)).collect()
    }

    /// The folder with its files, and for a library entry its full name.
    fn locate(&mut self, Declaration { key, source, .. }: &Declaration) -> Result<(PathBuf, Option<String>), Failure> {
        let options = self.options;
        let base = self.base().to_owned();
        match source {
            Source::Folder(path) => Ok((self.folder(path)?, None)),
            Source::Git { url, revision } => {
                let is_relative = git::is_path(url) && Path::new(url).is_relative();
                let fetch = |locked: Option<&str>, staging: &Staging| {
                    if !options.may_use_network && !git::is_local(url) {
                        return Err(Failure::new(format!("`{url}` has not been fetched"), "run `compsim check` once"));
                    }
                    (options.on_fetch)(url);
                    let revision = locked.unwrap_or(revision);
                    let is_locked = locked.is_some();
                    git::fetch(git::Request { url, base: &base, revision, is_locked }, staging)
                };
                let label = |commit: &str| git::is_commit(commit).then(|| commit[..12].to_owned());
                let request = Request { key, source: format!("git {url}"), is_relative, requested: revision.clone() };
                Ok((self.pin(request, label, fetch)?.0, None))
            }
            Source::Library(wanted) => {
                let from = wanted.file.as_ref().map_or(String::new(), |file| format!(" from {file}"));
                let request = Request {
                    key,
                    source: format!("library {}{from}", wanted.name),
                    is_relative: wanted.file.as_ref().is_some_and(|file| Path::new(file).is_relative()),
                    requested: wanted.requirement.to_string(),
                };
                // Entries that were stored together share their folder.
                let label = |resolved: &str| library::split(resolved).map(|_| "library".to_owned());
                let fetch = |locked: Option<&str>, staging: &Staging| library::fetch(wanted, &base, locked, staging);
                let (folder, resolved) = self.pin(request, label, fetch)?;
                Ok((folder, library::split(&resolved).map(|(name, _)| name.to_owned())))
            }
        }
    }

    fn folder(&self, path: &str) -> Result<PathBuf, Failure> {
        let help = "name a folder, starting from that of this `comp.toml`";
        let file_system = &*self.options.file_system;
        let folder = file_system.canonical(&self.base().join(path));
        let folder = folder.map_err(|error| Failure::of_file("open", Path::new(path), error, help))?;
        let checkout = self.base().ancestors().filter(|above| above.parent().is_some_and(cache::is_cached)).last();
        if !file_system.is_folder(&folder) {
            Err(Failure::new(format!("`{path}` is no folder"), help))
        } else if checkout.is_some_and(|checkout| !folder.starts_with(checkout)) {
            let help = "a project in a repository can name folders of that repository, and others by `git`";
            Err(Failure::new(format!("`{path}` leads out of its repository"), help))
        } else if project_above(file_system, &folder).is_some_and(|root| root == self.base()) && folder != self.base() {
            let help = format!("its packages need no line here; or give it a `{MANIFEST}`, which may be empty");
            Err(Failure::new(format!("`{path}` is part of this project"), help))
        } else {
            Ok(folder)
        }
    }

    /// The folder in the cache, and what the request has been resolved to. `label` names the folder for such a result,
    /// unless it is malformed.
    fn pin(
        &mut self,
        Request { key, source, is_relative, requested }: Request,
        label: impl Fn(&str) -> Option<String>,
        fetch: impl FnOnce(Option<&str>, &Staging) -> Result<String, Failure>,
    ) -> Result<(PathBuf, String), Failure> {
        let within = self.keys().filter(|_| is_relative).collect::<Vec<_>>().join(".");
        let own_key = self.keys().next().unwrap_or(key).to_owned();
        let is_renewed = match self.renewal {
            Renewal::All => true,
            Renewal::Of(named) => named.contains(&own_key),
        };
        let mut pins = self.resolved.pins.iter().chain(self.resolved.old_pins.iter().filter(|_| !is_renewed));
        let locked = pins.find(|pin| (&pin.source, &pin.within, &pin.requested) == (&source, &within, &requested));
        let malformed = |resolved| Failure::new(format!("`{resolved}` in `comp.lock` is no commit or version"), RENEW);
        let label = |resolved: &str| label(resolved).ok_or_else(|| malformed(resolved.to_owned()));
        let limits = self.options.limits;
        let cached =
            locked.map(|pin| Ok(cache::find(&label(&pin.resolved)?, &pin.checksum, limits).zip(Some(pin.clone()))));
        let (folder, pin) = match cached.transpose()?.flatten() {
            Some(cached) => cached,
            None => {
                let staging = Staging::new()?;
                let resolved = fetch(locked.map(|pin| pin.resolved.as_str()), &staging)?;
                let (folder, checksum) = staging.place(&label(&resolved)?, limits)?;
                if locked.is_some_and(|pin| pin.checksum != checksum) {
                    let message = format!("the files of {resolved} are not those that `comp.lock` was written for");
                    return Err(Failure::new(message, format!("if you trust them, run `compsim update {own_key}`")));
                }
                self.resolved.has_fetched = true;
                (folder, Pin { source, within, requested, resolved, checksum })
            }
        };
        if !self.resolved.pins.contains(&pin) {
            self.resolved.pins.push(pin.clone());
        }
        Ok((folder, pin.resolved))
    }
}

struct Request<'a> {
    key: &'a str,
    source: String,
    /// Whether the source means something else in each manifest.
    is_relative: bool,
    requested: String,
}

/// The path and the text of each file.
type Texts = Vec<(String, String)>;

/// The files of the folder's packages, and the one without `package` that declares `loose_name`, with its path.
fn read_sources(
    folder: &Path,
    loose_name: Option<&str>,
    options: &Options,
) -> Result<(Texts, Option<PathBuf>), Failure> {
    let mut files = Vec::new();
    let mut loose_file = None;
    for path in source_files(&*options.file_system, folder, false) {
        let text = options.file_system.read_text(&path, options.limits);
        let text = text.map_err(|error| Failure::of_file("read", &path, error, "check its permissions"))?;
        if compsim_grammar::package_of(&text.content).is_none() {
            let declares = |name: &str| {
                let items = compsim_grammar::parse(&text.content, options.limits).items;
                items.iter().any(|placed| placed.item.name().is_some_and(|declared| declared.text == name))
            };
            if loose_file.is_some() || !loose_name.is_some_and(declares) {
                continue;
            }
            loose_file = Some(path.clone());
        }
        if text.damage.is_some() {
            return Err(Failure::of_file("read", &path, DAMAGED, "save the file as UTF-8"));
        }
        files.push((path.display().to_string(), text.content));
    }
    if files.is_empty() {
        let help = "only files that start with a line such as `package plant;` can be used by another project";
        return Err(Failure::new(format!("there is no package in `{}`", folder.display()), help));
    }
    Ok((files, loose_file))
}
