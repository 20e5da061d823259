//! The crates keep to what the architecture page says of them.

use crate::manual::repository;
use std::collections::{BTreeMap, BTreeSet};

/// For each crate's folder, the folders of those that it names.
fn dependencies() -> BTreeMap<String, BTreeSet<String>> {
    let manifest = |folder: &str| std::fs::read_to_string(repository().join(folder).join("Cargo.toml")).unwrap();
    let workspace = manifest("");
    let entries = workspace.lines().filter_map(|line| line.split_once(" = { path = \""));
    let mut folders: BTreeMap<_, _> = entries.map(|(name, rest)| (name, rest.trim_end_matches("\" }"))).collect();
    folders.insert("compsim", "compiler/cli");
    let named = |folder: &str| {
        let text = manifest(folder);
        let lines = text.split("[dev-dependencies]").next().unwrap().lines();
        lines.filter_map(|line| Some(folders.get(line.split(['.', ' ']).next()?)?.to_string())).collect()
    };
    folders.values().map(|folder| (folder.to_string(), named(folder))).collect()
}

#[test]
fn every_crate_is_on_the_page_and_knows_nothing_of_later_stages() {
    let all = dependencies();
    let page = std::fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let reach = |folder: &str| {
        let mut known = BTreeSet::new();
        let mut pending = all[folder].iter().map(String::as_str).collect::<Vec<_>>();
        while let Some(next) = pending.pop() {
            if known.insert(next) {
                pending.extend(all[next].iter().map(String::as_str));
            }
        }
        known
    };
    assert!(reach("lsp").contains("grammar"));
    for folder in all.keys() {
        assert!(page.contains(&format!("| `{folder}` |")), "{folder}");
        let is_allowed = |used: &&str| match folder.as_str() {
            "compiler/cli" => true,
            "grammar" | "compiler/files" => *used == "runtime/limits",
            _ if folder.starts_with("runtime") => used.starts_with("runtime"),
            "compiler/ir" | "compiler/codegen" | "compiler/analysis/explore" | "compiler/analysis/reference" => {
                used.starts_with("runtime") || *used == "compiler/ir"
            }
            _ => !["compiler/codegen", "runtime/kernel", "runtime/foreign", "lsp"].contains(used),
        };
        assert_eq!(reach(folder).into_iter().find(|used| !is_allowed(used)), None, "{folder}");
    }
}
