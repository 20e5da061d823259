//! `compsim library show`

use super::Shelf;
use crate::arguments::{Destination, Show};
use crate::folders::write_all;
use crate::output::{Output, Refusal};
use compsim_catalog::{Entry, Event, Port, PortForm};
use compsim_check::listing;
use serde_json::{Value as Json, json};

pub fn show(shelf: &Shelf, wishes: &Show, output: &mut Output) -> Result<(), Refusal> {
    let (name, versions) = shelf.find(&wishes.name)?;
    let numbers: Vec<_> = versions.iter().map(|(version, _)| version.to_string()).collect();
    let Some((version, entry)) =
        versions.iter().rfind(|(version, _)| wishes.version.is_none_or(|wanted| wanted == *version))
    else {
        let wanted = wishes.version.map(|version| version.to_string()).unwrap_or_default();
        return Err(Refusal::new(format!("`{name}` has no version {wanted}"))
            .help(format!("the library has {}", listing(&numbers, "and"))));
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
    let Some((folder, bundle)) = wishes.output.clone().zip(shelf.read(shelf.library.bundle(&name, *version))?) else {
        return Ok(());
    };
    write_all(&Destination { output: folder, force: wishes.force }, [bundle.sources, bundle.documents].concat(), output)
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
