//! The plan of a study, from its points.

use crate::design;
use crate::model::Loaded;
use crate::prepare::{Instance, Job};
use crate::run::layout;
use compsim_check::{File, Symbol, Wish, imported_files};
use compsim_elaborate::axes;
use compsim_ir::Program;
use compsim_runtime::run::RunOptions;
use compsim_runtime::time::INFINITY;
use compsim_study::{Axis, Plan, Point, Setup};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

/// Of the model's texts, its own libraries and its recorded input, wherever they lie and however the lines end.
fn model_hash(loaded: &Loaded, job: &Job, used: impl IntoIterator<Item = File>) -> String {
    let db = loaded.db();
    let files = imported_files(db, used.into_iter().chain([job.checked.scope().file(db)]));
    let text = |file: &File| {
        // Two versions of a dependency may swap their keys while all texts stay the same.
        let name = file.dependency(db).and(file.package(db)).unwrap_or_default();
        (name.to_owned() + &file.text(db).replace("\r\n", "\n")).into_bytes()
    };
    let mut texts: BTreeSet<Vec<u8>> = files.iter().map(text).collect();
    texts.extend(loaded.libraries.own().into_iter().map(|library| library.bytes));
    texts.extend(job.recording.iter().map(|recording| recording.bytes.clone()));
    let digest = texts.iter().fold(Sha256::new(), |digest, text| digest.chain_update(Sha256::digest(text))).finalize();
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn plan_of_one_run(loaded: &Loaded, job: &Job, program: &Program, instance: &Instance) -> Plan {
    let point = layout(program, instance, vec![0; axes(&job.checked.design).count()]);
    plan(loaded, job, &instance.options, instance.files.iter().copied(), vec![point])
}

/// `options` are those of any point, and `files` those of all. It has no pictures yet.
pub fn plan(
    loaded: &Loaded,
    job: &Job,
    options: &RunOptions,
    files: impl IntoIterator<Item = File>,
    points: Vec<Point>,
) -> Plan {
    let db = loaded.db();
    let design = &job.checked.design;
    let resolution = loaded.options.resolution.0;
    let units = |ticks| ticks as f64 / resolution as f64;
    let fixed = design::fixed_wishes(design).filter(|(_, is_varied)| !is_varied);
    let axis = |(index, wish): (usize, &Wish<Vec<String>>)| Axis {
        name: wish.target.clone(),
        values: wish.value.clone(),
        is_comparison: index == design.sweeps.len(),
    };
    let setup = Setup {
        compsim: env!("CARGO_PKG_VERSION").to_owned(),
        model_hash: model_hash(loaded, job, files),
        top: job.top_name.clone(),
        experiment: design.scope.map(|experiment| experiment.name(db).to_string()),
        seed: options.seed,
        settings: fixed.map(|(wish, _)| (wish.target.clone(), wish.value.clone())).collect(),
        axes: axes(design).enumerate().map(axis).collect(),
        until: (options.until != INFINITY).then(|| units(options.until)),
        warmup: units(options.warmup),
        resolution,
        max_steps: options.max_steps,
        checks_invariants: job.checked.has_monitors,
        points,
    };
    let (_, description) = compsim_ide::declaration(db, &Symbol::of_item(db, job.checked.scope())).unwrap_or_default();
    Plan { setup, effort: design::effort(design), description, diagram: None, sequence: None }
}
