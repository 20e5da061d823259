//! `compsim library`

use super::files::write_all;
use crate::arguments::{self, Destination, Format, LibraryAction, Search, Show};
use crate::output::Output;
use compsim_driver::text::{aligned, counted};
use compsim_driver::{
    Added, CatalogEvent as Event, Entry, EntrySummary, Instantiation, Library, LoadOptions, Port, PortForm, Refusal,
    Result, Wanted, add_to_library, listing, usual_library,
};
use serde_json::{Value as Json, json};
use std::path::{Path, PathBuf};

pub fn library(arguments: &arguments::Library, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let homeless = || Refusal::new("there is no home folder for the library").help("name a file with `--library`");
    let path = arguments.library.clone().or_else(usual_library).ok_or_else(homeless)?;
    match &arguments.action {
        LibraryAction::Add { paths, .. } => add(paths, &path, options, output),
        LibraryAction::List(_) => search(&Library::open(path)?, &Wanted::default(), options, output),
        LibraryAction::Search(wishes) => search(&Library::open(path)?, &wanted(wishes), options, output),
        LibraryAction::Show(wishes) => show(&Library::open(path)?, wishes, output),
    }
}

fn add(paths: &[PathBuf], library: &Path, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let added = match add_to_library(paths, library, options) {
        Ok(added) => added,
        Err(error) => {
            output.diagnose(&error.diagnostics);
            output.remark("Nothing was stored.");
            return Ok(());
        }
    };
    let Added { new, known } = output.take(added);
    let known = if known == 0 { String::new() } else { format!(", which had {known} already") };
    output.print(&format!("Added {} to `{}`{known}.\n", counted(new.len(), "declaration"), library.display()));
    let results = new.iter().map(|(name, version)| json!({"name": name, "version": version.to_string()}));
    output.set("results", results.collect::<Json>());
    Ok(())
}

fn wanted(wishes: &Search) -> Wanted {
    let top = Instantiation { top: wishes.top.clone(), ..Instantiation::default() };
    Wanted {
        words: wishes.words.clone(),
        concept: wishes.concept.clone(),
        implements: wishes.implements.clone(),
        fits: wishes.fits.clone(),
        role_file: wishes.from.clone(),
        like: wishes.like.clone().map(|file| (file, top)),
    }
}

fn search(library: &Library, wanted: &Wanted, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let found = output.take(library.search(wanted, options)?).into_iter();
    let rows = found.map(|EntrySummary { name, version, kind, docs }| vec![name, version.to_string(), kind, docs]);
    let rows: Vec<Vec<String>> = rows.collect();
    if output.format == Format::Json {
        let result = |row: &Vec<String>| json!({"name": row[0], "version": row[1], "kind": row[2], "docs": row[3]});
        output.set("results", rows.iter().map(result).collect::<Json>());
    } else if rows.is_empty() {
        output.print("Nothing was found.\n");
    } else {
        output.print(aligned(["name", "version", "kind", ""], &rows, true).trim_start());
    }
    Ok(())
}

fn show(library: &Library, wishes: &Show, output: &mut Output) -> Result<()> {
    let (name, versions) = library.find(&wishes.name)?;
    let numbers: Vec<_> = versions.iter().map(|(version, _)| version.to_string()).collect();
    let Some((version, entry)) =
        versions.iter().rfind(|(version, _)| wishes.version.is_none_or(|wanted| wanted == *version))
    else {
        let wanted = wishes.version.map(|version| version.to_string()).unwrap_or_default();
        return Err(Refusal::new(format!("`{name}` has no version {wanted}"))
            .help(format!("the library has {}", listing(&numbers, "and")))
            .into());
    };
    let members = members(entry);
    let mut text = format!("{} {name} {version}\n", entry.kind.name());
    text.extend(entry.docs.lines().map(|line| format!("  {line}\n")));
    let facts = [("versions", numbers.join(", ")), ("concepts", entry.concepts.join(", "))];
    let facts = facts.into_iter().chain(entry.outline.implements.clone().map(|interface| ("implements", interface)));
    let facts = facts.chain(entry.production.clone().map(|string| ("production", string)));
    let facts = facts.chain(entry.profile.iter().map(|(key, value)| (key.as_str(), value.clone())));
    text.extend(facts.filter(|(_, value)| !value.is_empty()).map(|(key, value)| format!("  {key}: {value}\n")));
    text += "\n";
    for (declaration, docs) in &members {
        text += &format!("  {declaration}\n");
        text.extend(docs.lines().map(|line| format!("      {line}\n")));
    }
    output.print(&if members.is_empty() { format!("{text}{}\n", entry.source) } else { text });
    let members: Json =
        members.iter().map(|(declaration, docs)| json!({"declaration": declaration, "docs": docs})).collect();
    let result = json!({
        "name": name, "version": version.to_string(), "kind": entry.kind.name(), "docs": entry.docs,
        "versions": numbers, "profile": entry.profile, "concepts": entry.concepts,
        "implements": entry.outline.implements, "members": members, "source": entry.source,
        "production": entry.production,
    });
    output.set("results", vec![result]);
    let Some(folder) = wishes.output.clone() else { return Ok(()) };
    write_all(&Destination { output: folder, force: wishes.force }, &library.files(&name, *version)?, output)
}

/// Each as it would be declared, with its docs.
fn members(entry: &Entry) -> Vec<(String, &str)> {
    let outline = &entry.outline;
    let keyword = if outline.values.is_some() { "" } else { "param " };
    let settings = outline.settings.iter().map(|it| {
        (&it.name, format!("{keyword}{}: {}{}", it.name, it.ty.written, if it.has_default { " = …" } else { "" }))
    });
    let all = settings
        .chain(outline.events.iter().map(|it| (&it.name, event(it, ""))))
        .chain(outline.ports.iter().map(|it| (&it.name, port(it))));
    all.map(|(name, declaration)| (declaration, entry.member_docs.get(name).map_or("", String::as_str))).collect()
}

fn event(event: &Event, extent: &str) -> String {
    let payload = if event.has_payload() { format!(": {}", event.ty.written) } else { String::new() };
    format!("{} {}{extent}{payload}", if event.is_input { "in" } else { "out" }, event.name)
}

fn port(Port { name, form, events, extent: [fewest, most] }: &Port) -> String {
    let extent = if fewest == most { format!("[{most}]") } else { format!("[{fewest}..{most}]") };
    match form {
        PortForm::Plain { is_optional, is_array } => {
            let declared: String = events.iter().map(|it| event(it, if *is_array { &extent } else { "" })).collect();
            format!("{}{declared}", if *is_optional { "optional " } else { "" })
        }
        PortForm::Role(role) => {
            let events: String = events.iter().map(|it| format!(" {};", event(it, ""))).collect();
            format!("port {name}: {role}{} {{{events} }}", if extent == "[1]" { "" } else { &extent })
        }
    }
}
