//! The plan of a study, from its points.

use super::points::Points;
use super::{design, measurement};
use crate::arguments::RunFlags;
use crate::output::Refusal;
use compsim_check::{Symbol, imported_files};
use compsim_elaborate::axes;
use compsim_runtime::time::INFINITY;
use compsim_study::{Axis, Plan, Setup};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

/// Of the model's texts, its own libraries and its recorded input, wherever they lie and however the lines end.
fn model_hash(points: &Points) -> Result<String, Refusal> {
    let db = &points.sources.db;
    let used = points.all.iter().flat_map(|point| point.simulation.files.iter().copied());
    let files = imported_files(db, used.chain([points.design.scope.unwrap_or(points.top).file(db)]));
    let text = |file: &compsim_check::File| {
        // Two versions of a dependency may swap their keys while all texts stay the same.
        let name = file.dependency(db).and(file.package(db)).unwrap_or_default();
        (name.to_owned() + &file.text(db).replace("\r\n", "\n")).into_bytes()
    };
    let mut texts: BTreeSet<Vec<u8>> = files.iter().map(text).collect();
    texts.extend(points.libraries.iter().map(|library| library.bytes.clone()));
    if let Some(path) = &points.input {
        texts.insert(std::fs::read(path).map_err(|error| Refusal::of_file("read", path, error))?);
    }
    let digest = texts.iter().fold(Sha256::new(), |digest, text| digest.chain_update(Sha256::digest(text))).finalize();
    Ok(digest[..8].iter().map(|byte| format!("{byte:02x}")).collect())
}

/// It has no pictures yet.
pub fn plan(points: &Points, flags: &RunFlags) -> Result<Plan, Refusal> {
    let db = &points.sources.db;
    let design = &points.design;
    let first = points.all[0].runnable();
    let units = |ticks| ticks as f64 / first.program.resolution.0 as f64;
    let fixed = design.settings.iter().chain(&design.choices);
    let fixed = fixed.filter(|wish| axes(design).all(|axis| axis.target != wish.target));
    let axis = |(index, wish): (usize, &compsim_check::Wish<Vec<String>>)| Axis {
        name: wish.target.clone(),
        values: wish.value.clone(),
        is_comparison: index == design.sweeps.len(),
    };
    let setup = Setup {
        compsim: env!("CARGO_PKG_VERSION").to_owned(),
        model_hash: model_hash(points)?,
        top: points.top.name(db).to_string(),
        experiment: design.scope.map(|experiment| experiment.name(db).to_string()),
        seed: first.options.seed,
        settings: fixed.map(|wish| (wish.target.clone(), wish.value.clone())).collect(),
        axes: axes(design).enumerate().map(axis).collect(),
        until: (first.options.until != INFINITY).then(|| units(first.options.until)),
        warmup: units(first.options.warmup),
        resolution: first.program.resolution.0,
        max_steps: flags.max_steps,
        checks_invariants: flags.check_invariants,
        points: points.all.iter().map(|point| measurement::layout(point.runnable(), point.position.clone())).collect(),
    };
    let documented = Symbol::of_item(db, design.scope.unwrap_or(points.top));
    let (_, description) = compsim_ide::declaration(db, &documented).unwrap_or_default();
    Ok(Plan { setup, effort: design::effort(design), description, diagram: None, sequence: None })
}
