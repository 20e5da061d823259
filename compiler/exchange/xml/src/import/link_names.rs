//! An `href` only brings in a document, and the name beside it decides what is meant. So the two must agree.

use super::links::Links;
use super::printer::{code_lexemes, tag};
use super::recognition::{Sort, sort};
use crate::encoded_names::decode;
use crate::reading::{Documents, Node, value};
use compsim_check::{Code, Diagnostic};
use rustc_hash::FxHashSet;

/// The attribute that names what an element links to.
fn naming_attribute(link: Node) -> Option<&'static str> {
    Some(match tag(link) {
        "import" | "model" | "stylesheet" => return None,
        "declaration" | "implementation" => value(link, "name").map(|_| "name")?,
        "component" if value(link, "extends").is_some() => "extends",
        "component" => "implements",
        "experiment" => "top",
        "port" => "role",
        "function" => "result",
        "typeParameter" => "bound",
        _ => "type",
    })
}

/// `None` for a module or a whole schema.
fn declared_name(link: Node, target: Node) -> Option<String> {
    match sort(target) {
        Sort::Declaration => value(target, "name").map(str::to_owned),
        Sort::ForeignSchema => {
            let (_, fragment) = value(link, "href")?.trim().split_once('#')?;
            Some(percent_encoding::percent_decode_str(fragment).decode_utf8_lossy().into_owned())
        }
        Sort::Module | Sort::Types => None,
        _ => value(target, "name").map(decode),
    }
}

pub(super) fn check<'a>(documents: &Documents<'a>, links: &Links<'a>) {
    let nodes = || links.reached.keys().flat_map(Node::descendants);
    let alias = |item| value(item, "name").zip(value(item, "as"));
    let aliases: FxHashSet<(&str, &str)> = nodes().filter(|&node| tag(node) == "item").filter_map(alias).collect();
    for (link, target) in nodes().filter_map(|link| Some((link, links.target(link)?))) {
        let Some((attribute, name)) = naming_attribute(link).zip(declared_name(link, target)) else { continue };
        // Where the names in other people's schemas clash, they get endings such as `_element`.
        let is_renamed = |word: &str| word.strip_prefix(&name).is_some_and(|ending| ending.starts_with('_'));
        let means_it = |word: &str| {
            word == name || aliases.contains(&(&name, word)) || sort(target) == Sort::ForeignSchema && is_renamed(word)
        };
        let has_it = |text| code_lexemes(text).iter().any(|(_, word)| means_it(word.trim_matches('`')));
        let message = match value(link, attribute) {
            Some(text) if text == name || attribute != "name" && has_it(text) => continue,
            Some(text) => format!("this link leads to `{name}`, but the `{attribute}` beside it is `{text}`"),
            None => format!("this link leads to `{name}`, but has no `{attribute}` beside it"),
        };
        let error = Diagnostic::new(Code::DanglingReference, documents.at_value(link, "href"), message);
        documents.report(error.help(format!("write `{attribute}=\"{name}\"`, or correct or remove the link")));
    }
}
