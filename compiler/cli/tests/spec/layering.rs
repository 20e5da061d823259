//! The crates keep to what the architecture page says of them.

use crate::manual::repository;
use std::collections::BTreeSet;
use walkdir::WalkDir;

/// A crate of the workspace.
struct Crate {
    name: String,
    folder: String,
    /// The names of its dependencies, ours and others', apart from those of its tests.
    uses: BTreeSet<String>,
}

fn read(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

fn crates() -> Vec<Crate> {
    let manifest = |path: &str| read(path).parse::<toml::Table>().unwrap();
    let workspace = manifest("Cargo.toml");
    let listed = workspace["workspace"]["dependencies"].as_table().unwrap().values();
    let folders = listed.filter_map(|dependency| dependency.get("path")?.as_str()).chain(["compiler/cli"]);
    let described = |folder: &str| {
        let manifest = manifest(&format!("{folder}/Cargo.toml"));
        let uses = manifest.get("dependencies").into_iter().flat_map(|table| table.as_table().unwrap().keys().cloned());
        let name = manifest["package"]["name"].as_str().unwrap().to_owned();
        Crate { name, folder: folder.to_owned(), uses: uses.collect() }
    };
    folders.map(described).collect()
}

impl Crate {
    fn direct<'a>(&self, all: &'a [Crate]) -> Vec<&'a Crate> {
        all.iter().filter(|other| self.uses.contains(&other.name)).collect()
    }

    /// The folders of all our crates that it depends on, directly or not.
    fn reach<'a>(&self, all: &'a [Crate]) -> BTreeSet<&'a str> {
        let mut known = BTreeSet::new();
        let mut pending = self.direct(all);
        while let Some(next) = pending.pop() {
            if known.insert(next.folder.as_str()) {
                pending.extend(next.direct(all));
            }
        }
        known
    }

    /// Whether any of its source files has one of these texts, outside the unit tests at the file's end.
    fn mentions(&self, texts: &[&str]) -> bool {
        let files = WalkDir::new(repository().join(&self.folder).join("src")).into_iter().map(Result::unwrap);
        files.filter(|file| file.path().extension().is_some_and(|extension| extension == "rs")).any(|file| {
            let source = std::fs::read_to_string(file.path()).unwrap();
            texts.iter().any(|text| source.split("#[cfg(test)]").next().unwrap().contains(text))
        })
    }
}

fn folders_where(is_wanted: impl Fn(&Crate) -> bool) -> Vec<String> {
    let mut folders: Vec<_> = crates().into_iter().filter(is_wanted).map(|found| found.folder).collect();
    folders.sort();
    folders
}

#[test]
fn the_page_lists_every_crate_and_no_other() {
    let page = read("docs/architecture.md");
    let section = page.split("\n## ").find(|section| section.starts_with("The crates")).unwrap();
    let mut listed: Vec<_> = section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    listed.sort();
    assert_eq!(listed, folders_where(|_| true));
}

#[test]
fn no_crate_knows_of_a_later_stage() {
    let all = crates();
    let executes = ["compiler/codegen", "runtime/kernel", "runtime/foreign"];
    let fronts = ["compiler/driver", "compiler/ide", "lsp", "compiler/cli"];
    for user in &all {
        let is_allowed = |used: &&str| match user.folder.as_str() {
            "compiler/cli" => true,
            "compiler/driver" => !["lsp", "compiler/cli"].contains(used),
            "lsp" => !executes.contains(used),
            "grammar" => *used == "runtime/limits",
            folder if folder.starts_with("runtime") => used.starts_with("runtime"),
            "compiler/ir" | "compiler/codegen" | "compiler/analysis/explore" | "compiler/analysis/reference" => {
                used.starts_with("runtime") || *used == "compiler/ir"
            }
            _ => !executes.contains(used) && !fronts.contains(used),
        };
        assert_eq!(user.reach(&all).into_iter().find(|used| !is_allowed(used)), None, "{}", user.folder);
    }
}

#[test]
fn the_command_line_reaches_the_compiler_only_through_the_driver() {
    let all = crates();
    let binary = all.iter().find(|found| found.folder == "compiler/cli").unwrap();
    let used: BTreeSet<_> = binary.direct(&all).into_iter().map(|used| used.folder.as_str()).collect();
    assert_eq!(used, BTreeSet::from(["compiler/driver", "lsp", "runtime", "runtime/platform"]));
}

#[test]
fn the_server_reaches_the_files_only_through_the_ide() {
    let all = crates();
    let server = all.iter().find(|found| found.folder == "lsp").unwrap();
    let used: BTreeSet<_> = server.direct(&all).into_iter().map(|used| used.folder.as_str()).collect();
    assert_eq!(used, BTreeSet::from(["compiler/check", "compiler/ide", "runtime/limits"]));
}

#[test]
fn only_the_front_ends_know_arguments_terminals_and_the_protocol() {
    assert_eq!(folders_where(|it| it.uses.contains("clap")), ["compiler/cli"]);
    assert_eq!(
        folders_where(|it| it.uses.contains("tower-lsp") || it.uses.contains("lsp-types") || it.uses.contains("tokio")),
        ["lsp"]
    );
    let printing = ["println!", "print!", "io::stdout", "io::stderr", "process::exit"];
    assert_eq!(folders_where(|it| it.folder != "lsp" && it.mentions(&printing)), ["compiler/cli"]);
}

#[test]
fn unsafe_code_is_forbidden_wherever_it_is_not_needed() {
    let allowed = folders_where(|it| !it.mentions(&["#![forbid(unsafe_code)]"]));
    let runtime = ["runtime", "runtime/foreign", "runtime/kernel", "runtime/platform"];
    assert_eq!(allowed, [&["compiler/cli", "compiler/codegen", "compiler/driver"][..], &runtime].concat());
    assert_eq!(folders_where(|it| it.mentions(&["unsafe {", "unsafe fn", "unsafe impl"])), allowed);
}
