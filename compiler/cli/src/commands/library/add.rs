//! `compsim library add`

use crate::folders::Disk;
use crate::output::{Output, Refusal, Status, counted};
use crate::sources::Sources;
use crate::sources::standalone;
use compsim_catalog::{Bundle, Catalog, Entry, Error, Kind};
use compsim_check::stylesheet_of;
use compsim_check::{Code, Db, Design, Diagnostic, File, Item, bases, file_items, signature};
use compsim_elaborate::{Request, production_string};
use compsim_project::by_root;
use compsim_xml::needed_files;
use indexmap::{IndexMap, IndexSet};
use serde_json::{Value as Json, json};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub fn add(paths: &[PathBuf], file: &Path, output: &mut Output) -> Result<(), Refusal> {
    let projects = by_root(paths, &crate::sources::options(None))?
        .into_iter()
        .map(|(root, paths)| Sources::open(root, &paths, &crate::sources::options(None)));
    let projects = projects.collect::<Result<Vec<_>, _>>()?.into_iter().filter_map(|it| standalone(it, output));
    let mut projects = projects.collect::<Vec<_>>();
    let mut bundles = Vec::new();
    let mut entries = Vec::new();
    let mut items = Vec::new();
    for (project, sources) in projects.iter_mut().enumerate() {
        sources.files = needed_files(&sources.db, &sources.files);
        let db = &sources.db;
        let diagnostics = sources.check(None);
        output.diagnose(db, &diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            continue;
        }
        let own: Vec<File> = sources.files.iter().copied().filter(|file| file.standard_name(db).is_none()).collect();
        bundles.push(bundle(db, &sources.files, &own, output));
        let docs = doc_comments(db, &sources.files);
        for &item in own.iter().filter(|&&file| !sources.is_borrowed(file)).flat_map(|&file| file_items(db, file)) {
            let Some(kind) = Kind::of(item.kind(db)) else { continue };
            let error = |code, message: &str| [Diagnostic::new(code, item.location(db), message)];
            match Entry::version_of(db, item) {
                Err(problem) => output.diagnose(db, &error(Code::TypeMismatch, &problem)),
                Ok(_) if stylesheet_of(db, item).is_some() => {
                    output.diagnose(db, &error(Code::Unsupported, "a library cannot hold this component's stylesheet"));
                }
                Ok(version) => {
                    entries.push((item.full_name(db), version, documented(db, item, kind, &docs), bundles.len() - 1));
                    items.push((project, item));
                }
            }
        }
    }
    if output.status != Status::Success {
        output.remark("Nothing was stored.");
        return Ok(());
    }
    if let Some(folder) = file.parent() {
        std::fs::create_dir_all(folder).map_err(|error| Refusal::of_file("create", folder, error))?;
    }
    let (index, message, notes, help) = match Catalog::open(file, true).and_then(|mut it| it.add(&bundles, &entries)) {
        Ok(are_new) => {
            let added = entries.iter().zip(&are_new).filter(|(_, is_new)| **is_new);
            let results: Vec<Json> =
                added.map(|((name, version, ..), _)| json!({"name": name, "version": version.to_string()})).collect();
            let count = counted(results.len(), "declaration");
            let known = entries.len() - results.len();
            let known = if known == 0 { String::new() } else { format!(", which had {known} already") };
            output.print(&format!("Added {count} to `{}`{known}.\n", file.display()));
            output.set("results", results);
            return Ok(());
        }
        Err(Error::File(cause)) => return Err(Refusal::of_file("write", file, cause)),
        Err(Error::Changed(index)) => {
            let message = format!("{} is stored already, and differs from this or in what it uses", entries[index].1);
            (index, message, Vec::new(), "a stored version never changes, so give it a higher `@version`")
        }
        Err(Error::Incompatible { entry, older, newer, breaks }) => {
            (entry, format!("{newer} cannot stand in for {older}"), breaks, "mend that, or give it a new major number")
        }
    };
    let db = &projects[items[index].0].db;
    let item = items[index].1;
    let error = Diagnostic::new(Code::VersionConflict, item.location(db), format!("`{}` {message}", entries[index].0));
    output.diagnose(db, &[Diagnostic { notes, ..error }.help(help)]);
    output.remark("Nothing was stored.");
    Ok(())
}

/// The sources keep only their own names, as a package is found wherever its file lies.
fn bundle(db: &dyn Db, all: &[File], own: &[File], output: &mut Output) -> Bundle {
    let exported = compsim_xml::export(db, &Disk, all, None);
    output.diagnose(db, &exported.diagnostics);
    let mut taken = IndexSet::new();
    let sources = own.iter().map(|file| {
        let stem = Path::new(file.path(db)).file_stem().unwrap_or_default().to_string_lossy();
        let mut names =
            (1..).map(|number| if number == 1 { format!("{stem}.comp") } else { format!("{stem}-{number}.comp") });
        (names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default(), file.text(db).to_owned())
    });
    Bundle { sources: sources.collect(), documents: exported.documents }
}

/// For each item: its doc comment, and those of its members by name.
type Docs = HashMap<Item, (String, IndexMap<String, String>)>;

fn doc_comments(db: &dyn Db, files: &[File]) -> Docs {
    let mut docs = Docs::new();
    for (item, member, text) in files.iter().flat_map(|&file| compsim_ide::doc_comments(db, file)) {
        let (own, members) = docs.entry(item).or_default();
        *member.map_or(own, |name| members.entry(name).or_default()) = text;
    }
    docs
}

fn documented(db: &dyn Db, item: Item, kind: Kind, all: &Docs) -> Entry {
    let is_component = kind == Kind::Component;
    let interface = is_component.then(|| signature(db, item).value.implements.as_ref()).flatten();
    let (docs, mut member_docs) = all.get(&item).cloned().unwrap_or_default();
    let others = interface.map(|it| &it.item).into_iter().chain(bases(db, item));
    member_docs.extend(others.filter_map(|other| all.get(other)).flat_map(|(_, members)| members.clone()));
    let request = Request { top: item, design: Design::default(), has_monitors: false };
    let string = (is_component && !signature(db, item).value.has_model).then(|| production_string(db, &request).0);
    let (production, structure) = string.flatten().map(|string| (string.text, string.hash)).unzip();
    Entry { docs, member_docs, production, structure, ..Entry::of(db, item, kind) }
}
