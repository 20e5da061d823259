//! The commands that work on files: `check`, `fmt`, `new`, `update`, `export`, `import` and `header`.

use crate::arguments::{Check, Destination, Export, Fmt, Header, Import, New, Update};
use crate::output::{Output, Status};
use compsim_driver::text::{counted, shell_line};
use compsim_driver::{self as driver, Change, Formatting, LoadOptions, Refusal, Result, write_atomically};
use serde_json::{Value as Json, json};
use std::path::PathBuf;

/// Above this many files, only their number is printed.
const MOST_LISTED: usize = 12;

pub fn names(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| path.display().to_string()).collect()
}

pub fn check(arguments: &Check, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let count = output.take(driver::check(&arguments.paths, &arguments.clock.apply_to(options))?);
    output.set("files", count);
    if output.status == Status::Success {
        output.print(&format!("no errors in {}\n", counted(count, "file")));
    }
    Ok(())
}

pub fn fmt(arguments: &Fmt, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let formatting = if arguments.check { Formatting::OnlyCheck } else { Formatting::Rewrite };
    let changed = names(&output.take(driver::format(&arguments.paths, formatting, options)?));
    let verb = if arguments.check { "would format" } else { "formatted" };
    changed.iter().for_each(|name| output.print(&format!("{verb} {name}\n")));
    if arguments.check && !changed.is_empty() {
        output.raise(Status::WrongModel);
    }
    output.set("changed", changed);
    Ok(())
}

pub fn new(arguments: &New, output: &mut Output) -> Result<()> {
    let main = driver::create_project(&arguments.folder)?.display().to_string();
    let command = shell_line(&["compsim".to_owned(), "run".to_owned(), main.clone()]);
    output.print(&format!("created {main}; run it with\n  {command}\n"));
    output.set("main", main);
    Ok(())
}

pub fn update(arguments: &Update, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let mut changed = Vec::new();
    for Change { source, requested, resolved, before } in driver::update(&arguments.project, &arguments.keys, options)?
    {
        let instead = before.as_ref().map_or(String::new(), |before| format!(", and was {before}"));
        output.print(&format!("{source} at {requested} is {resolved}{instead}\n"));
        changed.push(json!({"source": source, "requested": requested, "resolved": resolved, "before": before}));
    }
    if changed.is_empty() {
        output.print("All dependencies are up to date.\n");
    }
    output.set("changed", Json::Array(changed));
    Ok(())
}

pub fn export(
    Export { model, flat, destination, .. }: &Export,
    options: &LoadOptions,
    output: &mut Output,
) -> Result<()> {
    let wanted = model.instance.wanted();
    let documents = if *flat {
        model.load(options)?.export_flat(&wanted)?
    } else if wanted.top.is_some() || !wanted.settings.is_empty() || !wanted.choices.is_empty() {
        let refusal = Refusal::new("`--top`, `--set` and `--use` choose an instance, and this exports declarations");
        return Err(refusal.help("add `--flat` to export that instance").into());
    } else {
        driver::export(&model.file, &model.instance.clock.apply_to(options))?
    };
    write_all(destination, &output.take(documents), output)
}

pub fn import(arguments: &Import, options: &LoadOptions, output: &mut Output) -> Result<()> {
    write_all(&arguments.destination, &output.take(driver::import(&arguments.paths, options)?), output)
}

pub fn write_all(destination: &Destination, files: &[(String, String)], output: &mut Output) -> Result<()> {
    let written = names(&driver::write_files(&destination.output, files, destination.force)?);
    output.print(&match written.len() {
        1..=MOST_LISTED => written.iter().map(|name| format!("wrote {name}\n")).collect(),
        count => format!("wrote {} to {}\n", counted(count, "file"), destination.output.display()),
    });
    output.set("written", written);
    Ok(())
}

pub fn header(arguments: &Header, options: &LoadOptions, output: &mut Output) -> Result<()> {
    let header = output.take(driver::header(&arguments.file, arguments.library.as_deref(), options)?);
    if header.has_source(&arguments.output) {
        return Err(Refusal::of_file("write", &arguments.output, "that is a source of the model").into());
    }
    write_atomically(&arguments.output, header.text)?;
    output.set("header", arguments.output.display().to_string());
    output.set("externs", header.externs);
    Ok(())
}
