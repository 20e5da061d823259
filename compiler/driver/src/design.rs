//! What a caller asks for, and what that adds to an experiment or says in place of one.
//!
//! Values are text, written as in Comp. Messages name each by the flag that gives it on the command line.

use crate::diagnostic::Diagnostic;
use compsim_check::{Code, Db, Design, Item, Origin, Wish, experiment, measure};
use compsim_elaborate::{Target, axes};
use compsim_limits::Limits;
use compsim_project::Refusal;
use compsim_runtime::probe::Measure;
use compsim_runtime::run::RunOptions;
use compsim_study::{Effort, Precision};
use std::path::PathBuf;

/// Which model is meant.
#[derive(Clone, Debug, Default)]
pub struct Instantiation {
    /// A component or an experiment. Without a name it is the file's last.
    pub top: Option<String>,
    /// Each is a parameter's path with its value. Of two for one instance, the later counts.
    pub settings: Vec<(String, String)>,
    /// Each is a part's path with its implementation.
    pub choices: Vec<(String, String)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    #[default]
    Jit,
    Interpreter,
}

/// What to run. Whatever is left out is as the model's own experiment says, if the top is one.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub instantiation: Instantiation,
    pub until: Option<String>,
    pub warmup: Option<String>,
    pub seed: Option<u64>,
    /// A file of events for the top's inputs.
    pub input: Option<PathBuf>,
    /// Each is a path with its measures, which may be none.
    pub probes: Vec<(String, Vec<String>)>,
    pub sweeps: Vec<(String, Vec<String>)>,
    /// A part's path with the implementations to compare.
    pub comparison: Option<(String, Vec<String>)>,
    pub replications: Option<u64>,
    /// Each is a pattern of keys with the half-width that their intervals may have, as a share of the mean.
    pub precisions: Vec<(String, f64)>,
    pub max_replications: Option<u64>,
    /// The one replication that a single run is, counted from 1.
    pub replication: Option<u64>,
    pub checks_invariants: bool,
    /// How many steps one instant may have.
    pub max_steps: u64,
    pub engine: Engine,
    /// For tests: fuses a small network after this many transitions, rather than once that pays.
    pub fuse_after: Option<u64>,
}

impl Default for Experiment {
    fn default() -> Experiment {
        Experiment {
            instantiation: Instantiation::default(),
            until: None,
            warmup: None,
            seed: None,
            input: None,
            probes: Vec::new(),
            sweeps: Vec::new(),
            comparison: None,
            replications: None,
            precisions: Vec::new(),
            max_replications: None,
            replication: None,
            checks_invariants: false,
            max_steps: RunOptions::default().max_steps,
            engine: Engine::default(),
            fuse_after: None,
        }
    }
}

impl Experiment {
    pub fn set(mut self, parameter: &str, value: impl ToString) -> Experiment {
        self.instantiation.settings.push((parameter.to_owned(), value.to_string()));
        self
    }

    pub fn sweep(mut self, parameter: &str, values: impl IntoIterator<Item = impl ToString>) -> Experiment {
        self.sweeps.push((parameter.to_owned(), values.into_iter().map(|value| value.to_string()).collect()));
        self
    }

    pub fn until(self, time: impl ToString) -> Experiment {
        Experiment { until: Some(time.to_string()), ..self }
    }

    pub fn replications(self, count: u64) -> Experiment {
        Experiment { replications: Some(count), ..self }
    }

    /// A command line cannot say any of these, but a program can.
    fn check_numbers(&self) -> Result<(), Refusal> {
        let counts = [self.replications, self.max_replications, self.replication, Some(self.max_steps)];
        if counts.into_iter().flatten().any(|count| !(1..=i64::MAX as u64).contains(&count)) {
            Err(Refusal::new("replications and steps are counted from 1"))
        } else if let Some((name, _)) = self.sweeps.iter().find(|(_, values)| values.is_empty()) {
            Err(Refusal::new(format!("the sweep of `{name}` has no values")))
        } else if self.precisions.iter().any(|&(_, share)| !(0.0 < share && share < 1.0)) {
            Err(Refusal::new("a precision is a share between 0 and 1"))
        } else {
            Ok(())
        }
    }
}

/// That of an experiment, or an empty one for a component. A setting that names all of an axis holds it still.
pub fn design_of(db: &dyn Db, target: Item, Instantiation { settings, choices, .. }: &Instantiation) -> Design {
    let mut design = experiment(db, target).value.design.clone();
    let covers = |given: &[(String, String)], axis: &str, parse: fn(&str) -> Target| {
        given.iter().any(|(path, _)| parse(path).covers(&parse(axis)))
    };
    design.sweeps.retain(|sweep| !covers(settings, &sweep.target, Target::parameter));
    design.comparison.take_if(|comparison| covers(choices, &comparison.target, Target::part));
    design.settings.extend(settings.iter().map(|(name, value)| Wish::flag("set", name, value)));
    design.choices.extend(choices.iter().map(|(path, component)| Wish::flag("use", path, component)));
    design
}

fn refusal(origin: &Origin, message: &str, help: &str) -> Refusal {
    Refusal(Box::new(origin.error(Code::Usage, message).help(help)))
}

fn listed(flag: &str, (target, values): &(String, Vec<String>)) -> Wish<Vec<String>> {
    Wish::flag(flag, target, &values.join(",")).with(values.clone())
}

fn probe(written: &(String, Vec<String>), limits: Limits) -> Result<Wish<Vec<Measure>>, Refusal> {
    let mut wish = listed("probe", written);
    if wish.value.is_empty() {
        wish.origin = Wish::flag("probe", "", &wish.target).origin;
    }
    let read = |text: &String| match compsim_grammar::parse_expression(text, limits) {
        Ok(expression) => measure(&expression).map_err(|error| Refusal(Box::new(wish.origin.blame(*error)))),
        Err(_) => {
            Err(refusal(&wish.origin, &format!("`{text}` is no measure"), "write it like `histogram(0, 30, 15)`"))
        }
    };
    Ok(wish.with(wish.value.iter().map(read).collect::<Result<_, _>>()?))
}

/// What the caller asks for replaces what the design says of the same thing.
pub fn with_experiment(mut design: Design, asked: &Experiment, limits: Limits) -> Result<Design, Refusal> {
    asked.check_numbers()?;
    for wish in asked.sweeps.iter().map(|sweep| listed("sweep", sweep)) {
        let swept = Target::parameter(&wish.target);
        let is_declared = |earlier: &Wish<Vec<String>>| matches!(earlier.origin, Origin::Source(_));
        design.sweeps.retain(|earlier| !(is_declared(earlier) && swept.covers(&Target::parameter(&earlier.target))));
        if design.sweeps.iter().any(|earlier| swept.is_same(&Target::parameter(&earlier.target))) {
            return Err(refusal(&wish.origin, "this parameter is swept twice", "list all its values in one `--sweep`"));
        }
        design.sweeps.push(wish);
    }
    if let Some(wish) = asked.comparison.as_ref().map(|comparison| listed("compare", comparison)) {
        if wish.value.len() < 2 {
            return Err(refusal(&wish.origin, "a comparison takes two implementations", "`--use` chooses one"));
        }
        design.comparison = Some(wish);
    }
    for written in &asked.probes {
        design.probes.push(probe(written, limits)?);
    }
    let precision = |(key, share): &(String, f64)| Wish::flag("precision", key, &share.to_string()).with(*share);
    design.precisions.extend(asked.precisions.iter().map(precision));
    let time = |flag, text: &Option<String>| text.as_ref().map(|text| Wish::flag(flag, "", text));
    Ok(Design {
        until: time("until", &asked.until).or(design.until),
        warmup: time("warmup", &asked.warmup).or(design.warmup),
        replications: asked.replications.or(design.replications),
        max_replications: asked.max_replications.or(design.max_replications),
        seed: asked.seed.or(design.seed),
        ..design
    })
}

/// Whether there is more to do than one run.
pub fn is_study(design: &Design, asked: &Experiment) -> bool {
    let is_swept = axes(design).any(|axis| axis.value.len() > 1);
    let is_repeated = design.replications.is_some_and(|count| count > 1) || !design.precisions.is_empty();
    asked.replication.is_none() && (is_swept || is_repeated)
}

pub fn require_one_point(design: &Design, asked: &Experiment) -> Result<(), Refusal> {
    let Some(axis) = axes(design).find(|axis| axis.value.len() > 1) else { return Ok(()) };
    let run = asked.replication.map_or("this".to_owned(), |number| format!("`--replication {number}`"));
    let refusal = Refusal::new(format!("{run} is one run, but `{}` has several values", axis.target));
    Err(refusal.help("choose one with `--set`, or for an implementation with `--use`"))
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

/// Each setting and each choice, with whether an axis names just the same and so takes its place.
pub fn fixed_wishes(design: &Design) -> impl Iterator<Item = (&Wish, bool)> {
    let is_varied = |wish: &Wish, axes: &[Wish<Vec<String>>], parse: fn(&str) -> Target| {
        axes.iter().any(|axis| parse(&axis.target).is_same(&parse(&wish.target)))
    };
    let settings = design.settings.iter().map(move |wish| (wish, is_varied(wish, &design.sweeps, Target::parameter)));
    let comparison = design.comparison.as_slice();
    settings.chain(design.choices.iter().map(move |wish| (wish, is_varied(wish, comparison, Target::part))))
}

/// A warning for each setting or choice of the caller that gives way to an axis.
pub fn overridden(design: &Design) -> Vec<Diagnostic> {
    let idle = fixed_wishes(design).filter(|&(wish, is_varied)| is_varied && matches!(wish.origin, Origin::Flag(_)));
    let warning = |wish: &Wish| wish.origin.error(Code::IgnoredOption, "another flag varies this, and comes first");
    idle.map(|(wish, _)| Refusal(Box::new(warning(wish))).into()).collect()
}
