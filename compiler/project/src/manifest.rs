//! `comp.toml`

use crate::options::Options;
use crate::problem::{Failure, Problem, TomlFile};
use indexmap::IndexMap;
use semver::VersionReq;
use serde::Deserialize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use toml::Spanned;

pub const MANIFEST: &str = "comp.toml";

const FORMS: &str = "a dependency is `{ path = \"…\" }`, `{ git = \"…\", rev = \"…\" }` or \
                     `{ library = \"…\", version = \"…\" }`";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "these are read only to refuse other keys and types")]
struct Heading {
    format: Option<i64>,
    project: Option<About>,
    dependencies: Option<serde::de::IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table, `[project]`")]
#[expect(dead_code, reason = "these are for people")]
struct About {
    name: Option<String>,
    version: Option<String>,
    description: Option<String>,
    authors: Option<Vec<String>>,
    license: Option<String>,
}

#[derive(Deserialize)]
struct Lines {
    #[serde(default)]
    dependencies: IndexMap<Spanned<String>, Line>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table in braces")]
struct Line {
    path: Option<Spanned<String>>,
    git: Option<Spanned<String>>,
    rev: Option<Spanned<String>>,
    library: Option<Spanned<String>>,
    version: Option<Spanned<String>>,
    from: Option<Spanned<String>>,
}

pub(crate) enum Source {
    Folder(String),
    Git { url: String, revision: String },
    Library(Wanted),
}

/// An entry of a library.
pub(crate) struct Wanted {
    pub name: String,
    pub requirement: VersionReq,
    pub file: Option<String>,
}

pub(crate) struct Declaration {
    pub key: String,
    pub place: Range<usize>,
    pub source: Source,
}

pub(crate) struct Manifest {
    pub file: TomlFile,
    /// By key, so that the order of the lines makes no difference.
    pub dependencies: Vec<Declaration>,
}

impl Manifest {
    pub fn read(folder: &Path, options: &Options) -> Result<Manifest, Problem> {
        let file = TomlFile::read(&folder.join(MANIFEST), options)?;
        file.parse::<Heading>("correct or remove it; a dependency stands below `[dependencies]`")?;
        let lines = file.parse::<Lines>(FORMS)?.dependencies.into_iter();
        let dependencies = lines.map(|(key, line)| declaration(&file, key, line));
        let mut dependencies = dependencies.collect::<Result<Vec<_>, _>>()?;
        dependencies.sort_by(|one, other| one.key.cmp(&other.key));
        Ok(Manifest { file, dependencies })
    }
}

fn declaration(file: &TomlFile, key: Spanned<String>, line: Line) -> Result<Declaration, Problem> {
    let place = key.span();
    let key = key.into_inner();
    let refuse = |message: String, help: &str| Err(file.at(place.clone(), Failure::new(message, help)));
    if key == "std" {
        return refuse("`std` is the standard library".into(), "it needs no line here; choose another key");
    } else if compsim_grammar::quote_name(&key) != key {
        return refuse(format!("`{key}` cannot stand in a `use`"), "choose a key of letters, digits and `_`");
    }
    let values = [&line.path, &line.git, &line.rev, &line.library, &line.version, &line.from];
    if let Some(odd) = values.into_iter().flatten().find(|it| it.get_ref().is_empty() || it.get_ref().contains('\0')) {
        return Err(file.at(odd.span(), Failure::new("this names nothing", FORMS)));
    }
    let source = match line {
        Line { path: Some(path), git: None, rev: None, library: None, version: None, from: None } => {
            Source::Folder(path.into_inner())
        }
        Line { path: None, git: Some(url), rev, library: None, version: None, from: None } => {
            let Some(revision) = rev else {
                let help = "add a tag, a branch or a commit, as in `rev = \"v1\"`";
                return refuse(format!("`{key}` has no `rev`"), help);
            };
            crate::git::check_url(url.get_ref()).map_err(|failure| file.at(url.span(), failure))?;
            Source::Git { url: url.into_inner(), revision: revision.into_inner() }
        }
        Line { path: None, git: None, rev: None, library: Some(name), version, from } => {
            let help =
                "write `version = \"1.2\"` for 1.2 or any later 1.x, `\"=1.2.0\"` for just that, `\"*\"` for any";
            let Some(version) = version else { return refuse(format!("`{key}` has no `version`"), help) };
            let unreadable = |error| Failure::new(format!("this is no version requirement: {error}"), help);
            let requirement = version.get_ref().parse().map_err(|error| file.at(version.span(), unreadable(error)))?;
            Source::Library(Wanted { name: name.into_inner(), requirement, file: from.map(Spanned::into_inner) })
        }
        Line { path: None, git: None, library: None, .. } => {
            return refuse(format!("`{key}` does not say where it comes from"), FORMS);
        }
        _ => return refuse(format!("`{key}` has keys that do not go together"), FORMS),
    };
    Ok(Declaration { key, place, source })
}

/// The folders inside a project that it names as dependencies. None if its manifest is unsound.
pub(crate) fn inner_dependencies(root: &Path, options: &Options) -> Vec<PathBuf> {
    let declarations = Manifest::read(root, options).into_iter().flat_map(|manifest| manifest.dependencies);
    let folders = declarations.filter_map(|declaration| match declaration.source {
        Source::Folder(path) => options.file_system.canonical(&root.join(path)).ok(),
        _ => None,
    });
    folders.filter(|folder| folder.starts_with(root) && folder != root).collect()
}
