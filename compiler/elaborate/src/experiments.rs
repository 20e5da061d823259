//! The points of an experiment, and whether each of them can be instantiated.

use crate::{Request, Simulation, Target, Written, elaborate_further};
use compsim_check::types::Type;
use compsim_check::{Code, Db, Design, Diagnostic, Item, Origin, Wish, experiment};
use compsim_runtime::probe::Measure;
use compsim_runtime::time::{FAR, INFINITY, Ticks};
use compsim_runtime::value::Value;

/// The sweeps and then the comparison.
pub fn axes(design: &Design) -> impl Iterator<Item = &Wish<Vec<String>>> + Clone {
    design.sweeps.iter().chain(&design.comparison)
}

/// Whether a setting or a choice keeps its value in the instances that it names, while the axis varies the others.
///
/// It gives way if it names all that the axis does, since the axis would be idle otherwise. And a flag always replaces
/// what an experiment says.
fn holds_against(fixed: &Wish, axis: &Wish<Vec<String>>, parse: fn(&str) -> Target) -> bool {
    let is_replaced = matches!((&fixed.origin, &axis.origin), (Origin::Source(_), Origin::Flag(_)));
    let fixed = parse(&fixed.target);
    let varied = parse(&axis.target);
    !is_replaced && fixed.overlaps(&varied) && !fixed.covers(&varied)
}

fn is_any_held(fixed: &[Wish], axes: &[Wish<Vec<String>>], parse: fn(&str) -> Target) -> bool {
    fixed.iter().any(|wish| axes.iter().any(|axis| holds_against(wish, axis, parse)))
}

/// Whether a setting or a choice holds some instances still that an axis would vary.
pub fn has_exceptions(design: &Design) -> bool {
    is_any_held(&design.settings, &design.sweeps, Target::parameter)
        || is_any_held(&design.choices, design.comparison.as_slice(), Target::part)
}

/// Puts the axes' values among the fixed wishes, which keep their order. Of two wishes for one instance the later
/// counts, so each value goes right after the last wish that must give way to it.
fn with_axes(fixed: &[Wish], axes: &[Wish<Vec<String>>], point: &[usize], parse: fn(&str) -> Target) -> Vec<Wish> {
    let has_exceptions = is_any_held(fixed, axes, parse);
    // The flag is set for the value of an axis, to which no later axis gives way.
    let mut wishes: Vec<(Wish, bool)> = fixed.iter().map(|wish| (wish.clone(), false)).collect();
    if has_exceptions {
        // A wish that an axis replaces whole has no effect, so it must not decide where that axis goes.
        wishes.sort_by_key(|(wish, _)| !axes.iter().any(|axis| parse(&axis.target).is_same(&parse(&wish.target))));
    }
    for (axis, &index) in axes.iter().zip(point) {
        let gives_way = |(wish, is_axis): &(Wish, bool)| {
            parse(&wish.target).overlaps(&parse(&axis.target)) && (*is_axis || !holds_against(wish, axis, parse))
        };
        let place =
            if has_exceptions { wishes.iter().rposition(gives_way).map_or(0, |last| last + 1) } else { wishes.len() };
        wishes.insert(place, (axis.with(axis.value[index].clone()), true));
    }
    wishes.into_iter().map(|(wish, _)| wish).collect()
}

/// The design at one point, given the index of its value on each axis.
pub fn design_at(design: &Design, point: &[usize]) -> Design {
    let (of_sweeps, of_comparison) = point.split_at(design.sweeps.len());
    Design {
        settings: with_axes(&design.settings, &design.sweeps, of_sweeps, Target::parameter),
        choices: with_axes(&design.choices, design.comparison.as_slice(), of_comparison, Target::part),
        sweeps: Vec::new(),
        comparison: None,
        // Cloning the whole design would copy every value of every axis for each point.
        probes: design.probes.clone(),
        generators: design.generators.clone(),
        precisions: design.precisions.clone(),
        until: design.until.clone(),
        warmup: design.warmup.clone(),
        input: design.input.clone(),
        ..*design
    }
}

impl Simulation<'_> {
    /// The end of the warm-up, and that of the run.
    pub fn period(&mut self, design: &Design) -> Result<[Ticks; 2], Box<Diagnostic>> {
        let mut read = |wish: &Option<Wish>, otherwise: Ticks| match wish {
            Some(Wish { value, origin, .. }) => {
                let time = self.computed_time(value).map_or_else(|| self.values().time(Written::Text(value), true), Ok);
                time.map_err(|problem| {
                    let help = compsim_check::decimal_comma(value, 0..value.len());
                    Box::new(Diagnostic { help, ..origin.error(Code::Usage, problem) })
                })
            }
            None => Ok(otherwise),
        };
        let warmup = read(&design.warmup, 0)?;
        let until = read(&design.until, INFINITY)?;
        if let Some(wish) = design.warmup.as_ref().filter(|_| warmup > 0 && warmup >= until) {
            let error = wish.origin.error(Code::Usage, "the warm-up leaves nothing of the run to measure");
            return Err(Box::new(error.help("`until` counts from time 0, and so includes the warm-up")));
        }
        let has_series =
            |wish: &&Wish<Vec<Measure>>| wish.value.iter().any(|measure| matches!(measure, Measure::Series(_)));
        match design.probes.iter().find(has_series).filter(|_| until == INFINITY || until == 0) {
            Some(wish) => {
                Err(Box::new(wish.origin.error(Code::Usage, "a series needs the run's length").help("give `until`")))
            }
            None => Ok([warmup, until]),
        }
    }

    /// An expression such as `8 * 60`, as a parameter takes it. A date or a time beyond the clock is none.
    fn computed_time(&mut self, text: &str) -> Option<Ticks> {
        let is_date = ['-', '/'].iter().any(|sign| text.matches(*sign).count() == 2 && !text.contains(' '));
        let Value::Time(ticks) = self.evaluation.read(self.scope, "time", text, &Type::Time).ok()? else { return None };
        ((0..FAR).contains(&ticks) && !is_date).then_some(ticks)
    }
}

/// Tries each value of each axis once, beside the first values of the others.
pub(crate) fn experiment_diagnostics(db: &dyn Db, item: Item) -> Vec<Diagnostic> {
    let checked = experiment(db, item);
    let (Some(top), design) = (checked.value.top.filter(|_| checked.diagnostics.is_empty()), &checked.value.design)
    else {
        return Vec::new();
    };
    let first = vec![0; axes(design).count()];
    let others =
        axes(design).enumerate().flat_map(|(axis, wish)| (1..wish.value.len()).map(move |index| (axis, index)));
    let others = others.map(|(axis, index)| [&first[..axis], &[index], &first[axis + 1..]].concat());
    let mut lowered = None;
    let mut found = Vec::new();
    for point in std::iter::once(first.clone()).chain(others) {
        let request = Request { top, design: design_at(design, &point), has_monitors: false };
        let (mut simulation, mut diagnostics) = elaborate_further(db, &request, lowered, false);
        diagnostics.extend(simulation.as_mut().and_then(|it| it.period(design).err()).map(|error| *error));
        lowered = simulation.map(Simulation::into_lowered);
        // Most warnings are the same at every point.
        let is_known = |new: &Diagnostic, old: &Diagnostic| (new.code, new.location) == (old.code, old.location);
        diagnostics.retain(|new| !found.iter().any(|old| is_known(new, old)));
        found.extend(diagnostics);
        if found.iter().any(Diagnostic::is_error) {
            break;
        }
    }
    found
}
