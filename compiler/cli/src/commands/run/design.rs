//! What the flags add to an experiment, or say in place of one.

use crate::arguments::RunFlags;
use crate::output::Refusal;
use compsim_check::{Code, Design, Origin, Wish, measure};
use compsim_elaborate::axes;
use compsim_runtime::probe::Measure;
use compsim_study::{Effort, Precision};

fn refusal(origin: &Origin, message: &str, help: &str) -> Refusal {
    Refusal(Box::new(origin.error(Code::Usage, message).help(help)))
}

fn listed(flag: &str, (target, values): &(String, Vec<String>)) -> Wish<Vec<String>> {
    Wish::flag(flag, target, &values.join(",")).with(values.clone())
}

fn probe(written: &(String, Vec<String>)) -> Result<Wish<Vec<Measure>>, Refusal> {
    let mut wish = listed("probe", written);
    if wish.value.is_empty() {
        wish.origin = Wish::flag("probe", "", &wish.target).origin;
    }
    let read = |text: &String| match compsim_grammar::parse_expression(text, crate::sources::limits()) {
        Ok(expression) => measure(&expression).map_err(|error| Refusal(Box::new(wish.origin.blame(*error)))),
        Err(_) => {
            Err(refusal(&wish.origin, &format!("`{text}` is no measure"), "write it like `histogram(0, 30, 15)`"))
        }
    };
    Ok(wish.with(wish.value.iter().map(read).collect::<Result<_, _>>()?))
}

/// A flag replaces what the experiment says of the same thing.
pub fn with_flags(mut design: Design, flags: &RunFlags) -> Result<Design, Refusal> {
    let study = &flags.study;
    design.sweeps.retain(|declared| study.sweeps.iter().all(|(name, _)| *name != declared.target));
    for wish in study.sweeps.iter().map(|sweep| listed("sweep", sweep)) {
        if design.sweeps.iter().any(|earlier| earlier.target == wish.target) {
            return Err(refusal(&wish.origin, "this parameter is swept twice", "list all its values in one `--sweep`"));
        }
        design.sweeps.push(wish);
    }
    if let Some(wish) = study.compare.as_ref().map(|comparison| listed("compare", comparison)) {
        if wish.value.len() < 2 {
            return Err(refusal(&wish.origin, "a comparison takes two implementations", "`--use` chooses one"));
        }
        design.comparison = Some(wish);
    }
    design.probes.extend(study.probes.iter().map(probe).collect::<Result<Vec<_>, _>>()?);
    let precision = |(key, share): &(String, f64)| Wish::flag("precision", key, &share.to_string()).with(*share);
    design.precisions.extend(study.precisions.iter().map(precision));
    let time = |flag, text: &Option<String>| text.as_ref().map(|text| Wish::flag(flag, "", text));
    Ok(Design {
        until: time("until", &flags.until).or(design.until),
        warmup: time("warmup", &study.warmup).or(design.warmup),
        replications: study.replications.or(design.replications),
        max_replications: study.max_replications.or(design.max_replications),
        seed: flags.seed.or(design.seed),
        ..design
    })
}

/// Whether there is more to do than one run.
pub fn is_study(design: &Design, RunFlags { study, .. }: &RunFlags) -> Result<bool, Refusal> {
    let swept = axes(design).find(|axis| axis.value.len() > 1);
    if let (Some(number), Some(axis)) = (study.replication, swept) {
        let message = format!("`--replication {number}` is one run, but `{}` has several values", axis.target);
        return Err(Refusal::new(message).help("choose one with `--set`, or for an implementation with `--use`"));
    } else if study.shard.is_some() && !design.precisions.is_empty() {
        let refusal = Refusal::new("a shard cannot run until a precision is reached, as it does not see the others");
        return Err(refusal.help("run shards without one, and then add it in a run with `--resume`"));
    }
    let is_repeated = design.replications.is_some_and(|count| count > 1) || !design.precisions.is_empty();
    Ok(study.replication.is_none() && (swept.is_some() || is_repeated || study.out.is_some()))
}

/// Whether a single run also gives the keys of an experiment.
pub fn is_experiment(design: &Design) -> bool {
    let has_flags = design.replications.is_some() || design.warmup.is_some() || !design.probes.is_empty();
    has_flags || design.scope.is_some() || axes(design).next().is_some()
}

pub fn effort(design: &Design) -> Effort {
    let precisions = design.precisions.iter().map(|wish| Precision { pattern: wish.target.clone(), share: wish.value });
    Effort {
        replications: design.replications.unwrap_or(if design.precisions.is_empty() { 1 } else { 10 }),
        max_replications: design.max_replications.unwrap_or(10_000),
        precisions: precisions.collect(),
    }
}

/// A `--set` or a `--use` holds a declared axis still, but gives way to one that a flag asks for.
pub fn overridden(design: &Design) -> impl Iterator<Item = Refusal> {
    let flags = design.settings.iter().chain(&design.choices).filter(|wish| matches!(wish.origin, Origin::Flag(_)));
    let idle = flags.filter(|wish| axes(design).any(|axis| axis.target == wish.target));
    idle.map(|wish| {
        Refusal(Box::new(wish.origin.error(Code::IgnoredOption, "another flag varies this, and comes first")))
    })
}
