//! The plan of a study, from its points.

use crate::design;
use crate::model::Loaded;
use crate::prepare::{Ingredients, Instance, Job};
use crate::run::layout;
use compsim_check::{Design, File, Symbol, Wish, imported_files};
use compsim_elaborate::{Target, axes, has_exceptions};
use compsim_grammar::ast::{BinaryOperator, ExprKind};
use compsim_ir::Program;
use compsim_limits::Limits;
use compsim_runtime::probe::Measure;
use compsim_runtime::run::RunOptions;
use compsim_runtime::time::INFINITY;
use compsim_study::{Axis, Plan, Point, Setup};
use indexmap::IndexMap;
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;

/// Whether the first release may have given wrong results for this design. Its journals must then not be resumed.
///
/// It ignored a setting for one part of a swept array, and took `"bay" + str(N)` as typed. After a `stop`, it spread the
/// events of a series over a whole stretch.
fn was_misread(design: &Design, texts: &BTreeSet<Vec<u8>>, limits: Limits) -> bool {
    let is_function = |callee: &ExprKind| match callee {
        ExprKind::Name(name) | ExprKind::Member(_, name) => !name.text.starts_with(char::is_uppercase),
        _ => false,
    };
    let may_compute_a_string = |text: &String| {
        let written = text.contains('"').then(|| compsim_grammar::parse_expression(text, limits).ok()).flatten();
        written.is_some_and(|written| match &*written.kind {
            ExprKind::String(_) | ExprKind::List(_) | ExprKind::Not(_) => false,
            ExprKind::Binary(operator, ..) => *operator == BinaryOperator::Add,
            ExprKind::Call(callee, _) => is_function(&callee.kind),
            _ => true,
        })
    };
    let swept = design.sweeps.iter().flat_map(|sweep| &sweep.value);
    let mut values = design.settings.iter().map(|wish| &wish.value).chain(swept);
    let has_series = design.probes.iter().flat_map(|probe| &probe.value).any(|it| matches!(it, Measure::Series(_)));
    let may_stop = || texts.iter().any(|text| text.windows(6).any(|word| word == b"stop()"));
    has_exceptions(design) || design.scope.is_none() && values.any(may_compute_a_string) || has_series && may_stop()
}

/// Of the model's texts, its own libraries and its recorded input, wherever they lie and however the lines end.
fn model_hash(loaded: &Loaded, job: &Job, used: &Ingredients) -> String {
    let db = loaded.db();
    let files = imported_files(db, used.files.iter().copied().chain([job.checked.scope().file(db)]));
    let text = |file: &File| {
        // Two versions of a dependency may swap their keys while all texts stay the same.
        let name = file.dependency(db).and(file.package(db)).unwrap_or_default();
        (name.to_owned() + &file.text(db).replace("\r\n", "\n")).into_bytes()
    };
    let mut texts: BTreeSet<Vec<u8>> = files.iter().map(text).collect();
    let libraries = loaded.libraries.own().into_iter().filter(|library| used.libraries.contains(&library.key));
    texts.extend(libraries.map(|library| library.bytes));
    if was_misread(&job.checked.design, &texts, loaded.options.limits) {
        texts.insert(b"corrected".to_vec());
    }
    texts.extend(job.recording.iter().map(|recording| recording.bytes.clone()));
    let digest = texts.iter().fold(Sha256::new(), |digest, text| digest.chain_update(Sha256::digest(text))).finalize();
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn plan_of_one_run(loaded: &Loaded, job: &Job, program: &Program, instance: &Instance) -> Plan {
    let point = layout(program, instance, vec![0; axes(&job.checked.design).count()]);
    plan(loaded, job, &instance.options, &instance.ingredients, vec![point])
}

/// `options` are those of any point, and `used` covers all. It has no pictures yet.
pub fn plan(loaded: &Loaded, job: &Job, options: &RunOptions, used: &Ingredients, points: Vec<Point>) -> Plan {
    let db = loaded.db();
    let design = &job.checked.design;
    let resolution = loaded.options.resolution.0;
    let units = |ticks| ticks as f64 / resolution as f64;
    let mut settings = IndexMap::new();
    for (wish, _) in design::fixed_wishes(design).filter(|(_, is_varied)| !is_varied) {
        // A path that is repeated after a narrower or a wider one must stay behind it, as that decides the value.
        let target = Target::parameter(&wish.target);
        let mut later = settings.keys().skip_while(|known| **known != wish.target).skip(1);
        if later.any(|known: &String| Target::parameter(known).overlaps(&target)) {
            settings.shift_remove(&wish.target);
        }
        settings.insert(wish.target.clone(), wish.value.clone());
    }
    let axis = |(index, wish): (usize, &Wish<Vec<String>>)| Axis {
        name: wish.target.clone(),
        values: wish.value.clone(),
        is_comparison: index == design.sweeps.len(),
    };
    let setup = Setup {
        compsim: env!("CARGO_PKG_VERSION").to_owned(),
        model_hash: model_hash(loaded, job, used),
        top: job.top_name.clone(),
        experiment: design.scope.map(|experiment| experiment.name(db).to_string()),
        seed: options.seed,
        settings,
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
