//! Compiling a model ahead of time, for any values of its parameters and any choice of implementations.

use super::{Payload, Simulator, Variant, require_repertoire};
use crate::design::Instantiation;
use crate::diagnostic::{Diagnosed, Result};
use crate::load::Model;
use crate::model::{Checked, Loaded, ONLY_FOR_A_RUN, top_component};
use crate::native::Libraries;
use crate::watch::Watch;
use crate::workshop::{verified, without_machine_code};
use compsim_check::{Db, Diagnostic, File, Item, Symbol, SymbolKind, Workspace, file_items, signature, stylesheet_of};
use compsim_codegen::Processor;
use compsim_elaborate::{Simulation, elaborate, elaborate_further, repertoire_alone};
use compsim_limits::Limit;
use std::sync::Arc;

impl Model {
    /// With `is_portable`, the code uses only what every processor of this architecture has.
    pub fn build(&self, wanted: &Instantiation, is_portable: bool, watch: &Watch) -> Result<Diagnosed<Simulator>> {
        self.with(|loaded| {
            let checked = loaded.check(wanted, false)?;
            let db = loaded.db();
            let all_files = Workspace::get(db).files(db);
            // The repertoire comes before the walk, and has to know what the stylesheets give on the way.
            if all_files.iter().flat_map(|&file| file_items(db, file)).any(|&item| stylesheet_of(db, item).is_some()) {
                elaborate(db, &checked.request());
            }
            let Diagnosed { value: simulation, diagnostics } = with_repertoire(db, &checked)?;
            let libraries = Libraries::for_build(db, &simulation, watch).map_err(|error| error.after(&diagnostics))?;

            if let Some(input) = &checked.design.input {
                watch.remark(&format!(
                    "This simulator does not carry `{}`. Where that is missing, give it with `--input`.",
                    input.value
                ));
            }

            // The simulator has all files of the dependencies, since what their names mean depends on all.
            let needed = simulation.repertoire.map(|repertoire| repertoire.files).unwrap_or_default();
            let is_needed =
                |file: &&File| **file == loaded.sources.files[0] || needed.contains(file) && !file.is_foreign(db);
            let files =
                all_files.iter().filter(is_needed).map(|file| (file.path(db).to_owned(), file.text(db).to_owned()));
            let mut payload = Payload {
                files: files.collect(),
                dependencies: (*loaded.sources.dependencies).clone(),
                stylesheet_results: loaded.stylesheets.known().clone(),
                libraries,
                nesting: loaded.options.limits.get(Limit::Nesting),
                top: wanted.top.clone(),
                top_name: checked.top.name(db).to_string(),
                resolution: loaded.options.resolution.0,
                settings: wanted.settings.clone(),
                choices: wanted.choices.clone(),
                about: about(db, checked.top),
                parameter_help: parameter_help(db, checked.top, wanted),
                plain: None,
                monitored: None,
            };

            // The code is made from just the files that the simulator will have, so that both see the same program.
            let embedded = payload.load(&loaded.options);
            let processor = if is_portable { Processor::Any } else { Processor::Similar };
            let variant = |has_monitors| compile(&embedded, wanted, has_monitors, processor);
            let plain = variant(false).map_err(|error| error.after(&diagnostics))?;
            let monitored = variant(true).map_err(|error| error.after(&diagnostics))?;
            payload.monitored = (monitored != plain).then_some(monitored);
            payload.plain = Some(plain);
            Ok(Diagnosed { value: Simulator(Arc::new(payload)), diagnostics })
        })
    }
}

/// All that a simulator needs code for, with the network of the build if there is one yet.
fn with_repertoire<'db>(db: &'db dyn Db, checked: &Checked) -> Result<Diagnosed<Simulation<'db>>> {
    let request = checked.request();
    let (simulation, mut found) = elaborate_further(db, &request, None, true);
    found.retain(|diagnostic| !ONLY_FOR_A_RUN.contains(&diagnostic.code));
    let lacks_only_values = simulation.is_none() && !found.iter().any(Diagnostic::is_error);
    checked.accept(db, if lacks_only_values { repertoire_alone(db, &request) } else { (simulation, found) })
}

fn compile(loaded: &Loaded, wanted: &Instantiation, has_monitors: bool, processor: Processor) -> Result<Variant> {
    let target = top_component(&loaded.sources, wanted.top.as_deref())?;
    let simulation = with_repertoire(loaded.db(), &loaded.check_ahead_of_time(target, wanted, has_monitors))?.value;
    require_repertoire(&simulation)?;
    let program = verified(simulation.program())?;
    let code = compsim_codegen::precompile(&program, &simulation.constants, &simulation.network, processor);
    let fingerprint = simulation.repertoire.expect("a repertoire was asked for").fingerprint;
    Ok(Variant { fingerprint, code: code.map_err(without_machine_code)? })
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
