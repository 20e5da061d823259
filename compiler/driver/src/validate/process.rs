//! The layer `process`: the search, and its verdict in words.

use super::native::blind_spot;
use super::{Finding, ValidationOptions, Verdict, story};
use crate::diagnostic::{Diagnosed, Result};
use crate::model::Checked;
use crate::text::counted;
use compsim_check::{Code, Db, Diagnostic, Location, listing};
use compsim_elaborate::{Simulation, elaborate_untimed};
use compsim_explore::{self as search, Flaw, Gap, Limits, Report, Subject, Wait};
use compsim_project::{Refusal, write_atomically};
use compsim_runtime::network::InstanceId;
use std::time::Instant;

fn subject<'a>(simulation: &'a Simulation) -> Subject<'a> {
    let Simulation { constants, network, .. } = simulation;
    Subject { program: simulation.program(), constants, untimed_models: simulation.untimed_models(), network }
}

fn limits(options: &ValidationOptions) -> Limits {
    Limits {
        channel_bound: options.channel_bound.map(usize::from),
        states: options.max_states as usize,
        bytes: (options.max_memory as usize).saturating_mul(1_000_000),
        deadline: Instant::now() + options.max_time,
    }
}

pub fn promela(db: &dyn Db, checked: &Checked, options: &ValidationOptions) -> Result<Diagnosed<Option<String>>> {
    let Diagnosed { value: simulation, mut diagnostics } =
        checked.accept(db, elaborate_untimed(db, &checked.fed_request()))?;
    if let Some(finding) = blind_spot(db, simulation.program(), |site| simulation.location(site)) {
        diagnostics.extend(finding.diagnostics);
        return Ok(Diagnosed { value: None, diagnostics });
    }
    let text = search::promela(&subject(&simulation), &limits(options), &|instance| simulation.name_of(instance));
    if let Err(cause) = &text {
        let warning = Refusal::warning(Code::Undecided, format!("the system is too large for Spin: {cause}"));
        diagnostics.push(warning.help("choose smaller parameters with `--set`, or a lower `--channel-bound`").into());
    }
    Ok(Diagnosed { value: text.ok(), diagnostics })
}

pub fn validate(
    db: &dyn Db,
    checked: &Checked,
    options: &ValidationOptions,
    told: &mut Vec<crate::Diagnostic>,
) -> Result<Finding> {
    let Diagnosed { value: simulation, diagnostics } =
        checked.accept(db, elaborate_untimed(db, &checked.fed_request()))?;
    told.extend(diagnostics);
    if let Some(finding) = blind_spot(db, simulation.program(), |site| simulation.location(site)) {
        return Ok(finding);
    }
    let Report { verdict, story, states, channel_bound } = search::search(&subject(&simulation), &limits(options));
    let (verdict, diagnostic) = match verdict {
        search::Verdict::Valid => (Verdict::Valid, None),
        search::Verdict::Invalid(found) => (Verdict::Invalid, Some(flaw(found, &simulation))),
        search::Verdict::Unknown(found) => (Verdict::Unknown, Some(gap(found, channel_bound, options, &simulation))),
    };
    told.extend(crate::Diagnostic::all(db, diagnostic.clone()));

    let mut text = format!(", after {} with a channel bound of {channel_bound}", counted(states, "state"));
    let is_unfed = |name: &&String| checked.design.generators.iter().all(|wish| wish.target != **name);
    let unfed: Vec<_> = simulation.inputs.iter().map(|input| &input.name).filter(is_unfed).collect();
    if !unfed.is_empty() {
        text += &format!("\n  Nothing arrives on {}; an experiment can `generate` events.", listing(unfed, "or"));
    }
    text += &story::text(&story, &simulation);
    if let Some((path, diagnostic)) = options.chart.as_ref().zip(diagnostic.filter(|_| !story.steps.is_empty())) {
        write_atomically(path, story::chart(&story, &simulation).page(&diagnostic.message))?;
        text += &format!("\n  The sequence chart is `{}`.", path.display());
    }
    let keys = [
        ("states", states.into()),
        ("channel_bound", channel_bound.into()),
        ("steps", story::json(&story, &simulation)),
        ("cycle", story.cycle.into()),
    ];
    Ok(Finding::new(verdict, text, keys))
}

fn flaw(flaw: Flaw, simulation: &Simulation) -> Diagnostic {
    let name = |instance: InstanceId| simulation.name_of(instance);
    match flaw {
        Flaw::Fault(instance, fault) => {
            let found = simulation.diagnostic(fault);
            Diagnostic { message: format!("in `{}`: {}", name(instance), found.message), ..found }
        }
        Flaw::Deadlock(waits) => {
            let first = &waits[0];
            let like_it = waits.iter().filter(|wait| (wait.site, &wait.event) == (first.site, &first.event));
            let describe = |wait: &Wait| match &wait.event {
                Some(event) => format!("a deferred `{event}` waits"),
                None => "a `transient` holds".to_owned(),
            };
            let models = listing(like_it.map(|wait| name(wait.instance)).collect::<Vec<_>>(), "and");
            let message = format!("nothing can move while {} in {models}", describe(first));
            let others = waits.iter().filter(|wait| wait.site != first.site).take(3);
            others.fold(Diagnostic::new(Code::Deadlock, simulation.location(first.site), message), |error, wait| {
                error.note(format!("also, {} in `{}`", describe(wait), name(wait.instance)))
            })
        }
        Flaw::NoProgress { instance, site, is_transient } => {
            let failure = if is_transient { "this stays true in" } else { "no progress is made in" };
            let message = format!("the model can go on for ever while {failure} `{}`", name(instance));
            Diagnostic::new(Code::NoProgress, simulation.location(site), message)
        }
    }
}

fn gap(gap: Gap, bound: usize, options: &ValidationOptions, simulation: &Simulation) -> Diagnostic {
    let warning = |message: String| Diagnostic::new(Code::Undecided, Location::CommandLine, message);
    let smaller = "or make the model smaller with `--set` or a lower `--channel-bound`";
    match gap {
        Gap::States => warning(format!("the search was cut short at {}", counted(options.max_states, "state")))
            .help(format!("raise `--max-states`, {smaller}")),
        Gap::Memory => warning(format!("the search was cut short at {} MB", options.max_memory))
            .help(format!("raise `--max-memory`, {smaller}")),
        Gap::Time => warning("the search ran out of time".to_owned()).help(format!("raise `--max-seconds`, {smaller}")),
        Gap::Full => {
            warning(format!("the search gets stuck on the channel bound of {bound}, as the last step has no room"))
                .help("raise `--channel-bound`, unless events pile up without end here")
        }
        Gap::Jam => warning(format!("the last step will never have room with a channel bound of {bound}"))
            .help("raise `--channel-bound`, unless events pile up without end here"),
        Gap::Burst => {
            warning(format!("the last step has more events for one channel or agenda than the bound of {bound}"))
                .help("raise `--channel-bound`")
        }
        Gap::Code { site, deed } => {
            let message = format!("a search without time cannot decide this, as it {deed}");
            Diagnostic::new(Code::Undecided, simulation.location(site), message)
                .help("`--layer timed` tries it on runs")
        }
    }
}
