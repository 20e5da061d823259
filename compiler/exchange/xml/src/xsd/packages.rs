//! Readable and distinct names for the packages of an import.

use super::names::Names;
use super::schemas::Schemas;
use crate::reading::Documents;
use crate::source;
use rustc_hash::FxHashMap;

/// The name of each package as written in Comp, at the index of its first document.
pub(super) fn names<'a>(documents: &Documents<'a>, schemas: &Schemas<'a>) -> Vec<String> {
    let mut wanted: Vec<Option<String>> = vec![None; schemas.all.len()];
    for schema in &schemas.all {
        wanted[schema.package] = wanted[schema.package].take().or_else(|| of_namespace(schema.namespaces[0]));
    }
    let stems: Vec<String> = schemas.all.iter().map(|schema| documents.stem(schema.root)).collect();
    let namespace_counts = counts(wanted.iter().flatten());
    let stem_counts = counts(stems.iter());
    let mut taken = Names::reserving(&["std"]);
    let mut names = vec![String::new(); schemas.all.len()];
    for (index, schema) in schemas.all.iter().enumerate().filter(|(index, schema)| schema.package == *index) {
        // Where files have the same name, their folders tell them apart.
        let path = documents.path(schema.root);
        let folder = path.parent().and_then(|folder| folder.file_name()).filter(|_| stem_counts[&stems[index]] > 1);
        let own = identifier(&folder.map_or(stems[index].as_str().into(), |folder| folder.to_string_lossy()));
        let name = taken.claim(&match &wanted[index] {
            Some(namespace) if namespace_counts[namespace] == 1 || *namespace == own => namespace.clone(),
            Some(namespace) => format!("{namespace}.{own}"),
            None => own,
        });
        names[index] = name.split('.').map(source::name).collect::<Vec<_>>().join(".");
    }
    names
}

fn counts<'n>(names: impl Iterator<Item = &'n String>) -> FxHashMap<&'n String, usize> {
    let mut counts = FxHashMap::default();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

/// The last part of a namespace that says something: no version, date or word such as `schema`.
fn of_namespace(namespace: &str) -> Option<String> {
    const EMPTY_WORDS: &[&str] =
        &["", "v", "http", "https", "urn", "www", "ns", "namespace", "xsd", "schema", "schemas"];
    let is_telling = |part: &&str| {
        let word = part.trim_matches(|c: char| !c.is_alphabetic());
        !EMPTY_WORDS.iter().any(|empty| word.eq_ignore_ascii_case(empty))
    };
    let (host, path) = match namespace.split_once("://") {
        Some((_, rest)) => rest.split_once('/').unwrap_or((rest, "")),
        None => ("", namespace),
    };
    let in_path = path.trim_end_matches(".xsd").rsplit(['/', ':', '#']).find(is_telling);
    in_path.or_else(|| host.rsplit('.').skip(usize::from(host.contains('.'))).find(is_telling)).map(identifier)
}

fn identifier(text: &str) -> String {
    let words: Vec<&str> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name = words.join("_");
    if name.starts_with(char::is_alphabetic) { name } else { format!("schema{name}") }
}
