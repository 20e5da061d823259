//! Our own documents, and the 2006 dialect.

mod advice;
mod bad_input;
mod edited_schemas;
#[allow(dead_code, reason = "the comparison of the engines uses the rest")]
#[path = "../../generated/generator/mod.rs"]
mod generator;
mod legacy;
mod linked;
mod round_trips;
mod timeouts;
mod with_tools;

use crate::sandbox::Sandbox;
use serde_json::{Value as Json, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The text of each file in a folder and below, by its path from there.
fn contents(folder: &Path) -> BTreeMap<String, String> {
    let files = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap).filter(|entry| entry.path().is_file());
    let name = |path: &Path| path.strip_prefix(folder).unwrap().display().to_string();
    files.map(|entry| (name(entry.path()), std::fs::read_to_string(entry.path()).unwrap())).collect()
}

fn with_folder(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    contents(&repository(folder)).iter().for_each(|(name, text)| sandbox.write(name, text));
    sandbox
}

fn with_sample() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("source/sample.comp", include_str!("sample.comp"));
    sandbox.write("source/base.comp", include_str!("base.comp"));
    sandbox
}

/// A model from the standard library, with experiments.
fn with_study() -> Sandbox {
    Sandbox::with_model(include_str!("study.comp"))
}

/// A model with concepts, a domain, constraints and validity points.
fn with_concepts() -> Sandbox {
    Sandbox::with_model(include_str!("queue.comp"))
}

/// A model with a grammar, extensions, and models beside parts.
fn with_reuse() -> Sandbox {
    Sandbox::with_model(include_str!("reuse.comp"))
}

/// With a small grid for the epidemic, whose flat network would otherwise be 100 MB.
fn with_examples() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, text) in contents(&repository("examples")) {
        sandbox.write(&format!("examples/{name}"), text.replace("side: int(2..*) = 300", "side: int(2..*) = 9"));
    }
    sandbox
}

/// The models among the examples.
fn examples() -> Vec<String> {
    let is_model = |name: &String| name.ends_with(".comp") && !name.contains('/');
    let single = contents(&repository("examples")).into_keys().filter(is_model);
    single
        .chain(["cell/main.comp", "cell/tissue.comp"].map(String::from))
        .map(|name| format!("examples/{name}"))
        .collect()
}

/// The `--top` among the flags of a run, for the commands that take no others.
fn top_flag(flags: &str) -> String {
    flags.split(' ').skip_while(|&word| word != "--top").take(2).collect::<Vec<_>>().join(" ")
}

/// All that a model does, without the places in its files.
fn behaviour(sandbox: &Sandbox, model: &str, flags: &str) -> Json {
    let run = sandbox.run(&format!("run {model} {flags} --engine interpreter --states --trace trace --format json"));
    let mut results = run.document(run.status);
    for diagnostic in results["diagnostics"].as_array_mut().unwrap() {
        *diagnostic = json!([diagnostic["code"], diagnostic["message"], diagnostic["notes"], diagnostic["time"]]);
    }
    let network = sandbox.json(&format!("flatten {model} {}", top_flag(flags)));
    let trace = sandbox.read("trace");
    let models = &network["models"];
    let couplings = &network["couplings"];
    json!({"results": results, "log": run.err, "trace": trace, "models": models, "couplings": couplings})
}

/// The code, the place and the message of each diagnostic.
#[track_caller]
fn reports(sandbox: &Sandbox, line: &str, status: i32) -> Vec<String> {
    let document = sandbox.run(&format!("{line} --format json")).document(status);
    let text = |value: &Json| value.as_str().map_or(value.to_string(), str::to_owned);
    let report = |found: &Json| {
        let [code, file, line, column, message] =
            ["code", "file", "line", "column", "message"].map(|key| text(&found[key]));
        format!("{code} {file}:{line}:{column} {message}")
    };
    document["diagnostics"].as_array().unwrap().iter().map(report).collect()
}

fn document(root: &str, attributes: &str, content: &str) -> String {
    format!("<{root} xmlns='urn:compsim' format='1' {attributes}>\n{content}\n</{root}>")
}
