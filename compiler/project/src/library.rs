//! Finding the version of a library entry that a requirement asks for, and its files.

use crate::cache::Staging;
use crate::lock::RENEW;
use crate::manifest::Wanted;
use crate::problem::Failure;
use compsim_catalog::{Catalog, Error, Query, Version};
use compsim_check::{closest, listing};
use compsim_platform::{data_folder, variable_path};
use std::path::{Path, PathBuf};

/// The library that is meant where none is named.
pub fn usual_library() -> Option<PathBuf> {
    variable_path("COMPSIM_LIBRARY").or_else(|| Some(data_folder()?.join("compsim/library.db")))
}

/// The full name and the version in what [`fetch`] has given.
pub(crate) fn split(resolved: &str) -> Option<(&str, Version)> {
    resolved.rsplit_once(' ').and_then(|(name, version)| Some((name, version.parse().ok()?)))
}

/// Writes the sources of the locked version, or else of the latest that fits, and gives its full name and version.
pub(crate) fn fetch(wanted: &Wanted, base: &Path, locked: Option<&str>, staging: &Staging) -> Result<String, Failure> {
    let help = "`compsim library add` creates it; `COMPSIM_LIBRARY`, or `from = \"FILE\"` here, names another";
    let path = wanted.file.as_ref().map(|file| base.join(file)).or_else(usual_library);
    let path = path.ok_or_else(|| Failure::new("there is no home folder for the library", help))?;
    if !path.exists() {
        let message = format!("there is no library `{}` to take `{}` from", path.display(), wanted.name);
        return Err(Failure::new(message, help));
    }
    let unreadable = |error: Error| Failure::of_file("read", &path, error, "name a file that `library add` has made");
    let library = Catalog::open(&path, false).map_err(unreadable)?;
    let (name, version) = match locked.and_then(split) {
        Some((name, version)) => (name.to_owned(), version),
        None => {
            let name = full_name(&library, &path, &wanted.name).map_err(unreadable)??;
            let version = latest(wanted, &name, &versions(&library, &name).map_err(unreadable)?)?;
            (name, version)
        }
    };
    let Some(bundle) = library.bundle(&name, version).map_err(unreadable)? else {
        let message = format!("`{}` has no version {version} of `{name}`, which `comp.lock` names", path.display());
        let others = versions(&library, &name).map_err(unreadable)?;
        let notes = (!others.is_empty()).then(|| format!("it has {}", listing(others.iter().rev(), "and")));
        return Err(Failure { notes: notes.into_iter().collect(), ..Failure::new(message, RENEW) });
    };
    for (file, text) in bundle.sources {
        std::fs::write(staging.files().join(file), text).map_err(|error| staging.failure(error))?;
    }
    Ok(format!("{name} {version}"))
}

fn versions(library: &Catalog, name: &str) -> Result<Vec<Version>, Error> {
    Ok(library.versions(name)?.into_iter().map(|(version, _)| version).collect())
}

fn full_name(library: &Catalog, path: &Path, name: &str) -> Result<Result<String, Failure>, Error> {
    Ok(match &library.full_names(name)?[..] {
        [only] => Ok(only.clone()),
        [] => {
            let entries = library.search(&Query::default())?;
            let names = entries.iter().flat_map(|it| [&it.name, it.name.rsplit('.').next().unwrap_or_default()]);
            let guess = closest(name, names).map(|meant| format!("did you mean `{meant}`?"));
            let help = guess.unwrap_or("`compsim library list` shows what it has".to_owned());
            Err(Failure::new(format!("the library `{}` has no `{name}`", path.display()), help))
        }
        several => Err(Failure::new(format!("`{name}` could be {}", listing(several, "or")), "give its full name")),
    })
}

fn latest(wanted: &Wanted, name: &str, versions: &[Version]) -> Result<Version, Failure> {
    let fits = |&&Version([major, minor, patch]): &&Version| {
        wanted.requirement.matches(&semver::Version::new(major.into(), minor.into(), patch.into()))
    };
    versions.iter().rfind(fits).copied().ok_or_else(|| {
        let all: Vec<String> = versions.iter().map(Version::to_string).collect();
        let message =
            format!("no version of `{name}` meets `{}`; the library has {}", wanted.requirement, all.join(", "));
        Failure::new(message, "ask for one of those, or store another with `compsim library add`")
    })
}
