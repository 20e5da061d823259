//! `compsim build`

use crate::arguments::{Build, Instantiation};
use crate::commands::run::{verify, without_machine_code};
use crate::model::{self, Checked};
use crate::native::Libraries;
use crate::output::{Output, Refusal};
use crate::simulator::{Payload, Variant, require_repertoire};
use crate::sources::{Sources, options_with};
use crate::stylesheets::Results;
use compsim_check::stylesheet_of;
use compsim_check::{Db, File, Item, Symbol, SymbolKind, Workspace, file_items, signature};
use compsim_codegen::Processor;
use compsim_project::StagedFile;

pub fn build(arguments: &Build, output: &mut Output) -> Result<(), Refusal> {
    let results = std::sync::Arc::new(Results::computed());
    let sources =
        model::open_with(&arguments.model, &options_with(arguments.model.instance.clock.resolution, results.clone()))?;
    let instance = &arguments.model.instance;
    if sources.contains(&arguments.output) {
        return Err(Refusal::of_file("write", &arguments.output, "that is a source of the model"));
    }
    let Some(checked) = model::check(&sources, instance, false, output)? else { return Ok(()) };
    let db = &sources.db;
    let top = checked.request.top;
    // The repertoire comes before the walk, and has to know what the stylesheets give on the way.
    if Workspace::get(db)
        .files(db)
        .iter()
        .flat_map(|&file| file_items(db, file))
        .any(|&item| stylesheet_of(db, item).is_some())
    {
        compsim_elaborate::elaborate(db, &checked.request);
    }
    let Some(simulation) = checked.elaborate_for_build(output) else { return Ok(()) };
    let Some((libraries, needed)) = Libraries::for_build(db, &simulation, output).zip(simulation.repertoire) else {
        return Ok(());
    };

    // The code is made from just the files that the simulator will have, so that both see the same program.
    // It has all files of the dependencies, since what their names mean depends on all.
    let is_needed = |file: &&File| **file == sources.files[0] || needed.files.contains(file) && !file.is_foreign(db);
    let files = Workspace::get(db).files(db).iter().filter(is_needed);
    let files: Vec<_> = files.map(|file| (file.path(db).to_owned(), file.text(db).to_owned())).collect();
    let resolution = Workspace::get(db).resolution(db);
    let stylesheet_results = results.known().clone();
    let dependencies = (*sources.dependencies).clone();
    let options = options_with(Some(resolution), Results::built_in(stylesheet_results.clone()).into());
    let embedded = Sources::embedded(files.clone(), dependencies.clone(), &options);
    let processor = if arguments.portable { Processor::Any } else { Processor::Similar };
    let Some(plain) = compile(&embedded, instance, false, processor, output)? else { return Ok(()) };
    let Some(monitored) = compile(&embedded, instance, true, processor, output)? else { return Ok(()) };

    let payload = Payload {
        files,
        dependencies,
        stylesheet_results,
        libraries,
        nesting: compsim_limits::Limit::Nesting.get(),
        top: instance.top.clone(),
        top_name: top.name(db).to_string(),
        resolution: resolution.0,
        settings: instance.settings.clone(),
        choices: instance.choices.clone(),
        about: about(db, top),
        parameter_help: parameter_help(db, top, instance),
        monitored: (monitored != plain).then_some(monitored),
        plain,
    };
    let mut file = StagedFile::create(&arguments.output)?;
    let written = file.make_executable().and_then(|()| payload.write_executable(&mut file));
    file.commit(written)?;
    output.set("simulator", arguments.output.display().to_string());
    output.print(&format!(
        "Built `{}` as `{}`. Its `--help` lists the parameters.\n",
        payload.top_name,
        arguments.output.display()
    ));
    Ok(())
}

/// `None` if that has reported an error.
fn compile(
    sources: &Sources,
    instance: &Instantiation,
    has_monitors: bool,
    processor: Processor,
    output: &mut Output,
) -> Result<Option<Variant>, Refusal> {
    let top = model::top_component(sources, instance.top.as_deref())?;
    let Some(simulation) = Checked::ahead_of_time(sources, top, instance, has_monitors).elaborate_for_build(output)
    else {
        return Ok(None);
    };
    require_repertoire(&simulation)?;
    verify(simulation.program())?;
    let code = compsim_codegen::precompile(simulation.program(), &simulation.constants, &simulation.network, processor);
    let code = code.map_err(without_machine_code)?;
    Ok(simulation.repertoire.map(|repertoire| Variant { fingerprint: repertoire.fingerprint, code }))
}

fn about(db: &dyn Db, top: Item) -> String {
    let (_, documentation) = compsim_ide::declaration(db, &Symbol::of_item(db, top)).unwrap_or_default();
    format!("Simulates `{}`.\n{documentation}", top.name(db)).trim_end().to_owned()
}

fn parameter_help(db: &dyn Db, top: Item, instance: &Instantiation) -> String {
    let parameters = &signature(db, top).value.parameters;
    let heading =
        if parameters.is_empty() { "The model has no parameters." } else { "Parameters, for `--set NAME=VALUE`:" };
    let mut lines = vec![heading.to_owned()];
    for parameter in parameters {
        let symbol = Symbol::declared_at(SymbolKind::Parameter, parameter.location, &parameter.name);
        let (code, documentation) = compsim_ide::declaration(db, &symbol).unwrap_or_default();
        lines.extend(code.trim_start_matches("param ").lines().map(|line| format!("  {line}")));
        lines.extend(documentation.lines().map(|line| format!("      {line}")));
    }
    let options = [("--set", &instance.settings), ("--use", &instance.choices)];
    let built_in =
        options.iter().flat_map(|(flag, all)| all.iter().map(move |(name, value)| format!("  {flag} {name}={value}")));
    let mut built_in = built_in.peekable();
    if built_in.peek().is_some() {
        lines.push("\nBuilt in, unless a run says otherwise:".to_owned());
        lines.extend(built_in);
    }
    lines.join("\n")
}
