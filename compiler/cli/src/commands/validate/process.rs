//! The layer `process`: the search, and its verdict in words.

use super::native::blind_spot;
use super::{Finding, Verdict, story};
use crate::arguments::{ProcessFlags, Validate};
use crate::model::Checked;
use crate::output::{Output, Refusal, Status, counted};
use compsim_check::{Code, Diagnostic, Location, listing};
use compsim_elaborate::Simulation;
use compsim_explore::{self as search, Flaw, Gap, Limits, Report, Subject, Wait};
use compsim_project::StagedFile;
use compsim_runtime::network::InstanceId;
use std::io::Write;
use std::time::{Duration, Instant};

fn subject<'a>(simulation: &'a Simulation) -> Subject<'a> {
    let Simulation { constants, network, .. } = simulation;
    Subject { program: simulation.program(), constants, untimed_models: simulation.untimed_models(), network }
}

fn limits(Validate { process: flags, max_seconds, .. }: &Validate) -> Limits {
    let bytes = (flags.max_memory as usize).saturating_mul(1_000_000);
    let deadline = Instant::now() + Duration::from_secs((*max_seconds).into());
    Limits { channel_bound: flags.channel_bound.map(usize::from), states: flags.max_states as usize, bytes, deadline }
}

pub fn emit(checked: &Checked, arguments: &Validate, output: &mut Output) -> Result<(), Refusal> {
    let Some(simulation) = checked.elaborate_untimed(output) else { return Ok(()) };
    if blind_spot(&checked.sources.db, &simulation, output).is_some() {
        output.status = Status::Unknown;
        return Ok(());
    }
    match search::promela(&subject(&simulation), &limits(arguments), &|instance| simulation.name_of(instance)) {
        Ok(text) => {
            output.print(&text);
            output.set("promela", text);
        }
        Err(cause) => {
            let warning = Refusal::warning(Code::Undecided, format!("the system is too large for Spin: {cause}"));
            output.refuse(warning.help("choose smaller parameters with `--set`, or a lower `--channel-bound`"));
            output.status = Status::Unknown;
        }
    }
    Ok(())
}

/// `None` if the model has an error, which has been reported.
pub fn validate(checked: &Checked, arguments: &Validate, output: &mut Output) -> Result<Option<Finding>, Refusal> {
    let Some(simulation) = checked.elaborate_untimed(output) else { return Ok(None) };
    if let Some(finding) = blind_spot(&checked.sources.db, &simulation, output) {
        return Ok(Some(finding));
    }
    let Report { verdict, story, states, channel_bound } = search::search(&subject(&simulation), &limits(arguments));
    let (verdict, diagnostic) = match verdict {
        search::Verdict::Valid => (Verdict::Valid, None),
        search::Verdict::Invalid(found) => (Verdict::Invalid, Some(flaw(found, &simulation))),
        search::Verdict::Unknown(found) => {
            (Verdict::Unknown, Some(gap(found, channel_bound, &arguments.process, &simulation)))
        }
    };
    output.diagnose(&checked.sources.db, diagnostic.as_slice());

    let mut text = format!(", after {} with a channel bound of {channel_bound}", counted(states, "state"));
    let is_unfed = |name: &&String| checked.design.generators.iter().all(|wish| wish.target != **name);
    let unfed: Vec<_> = simulation.inputs.iter().map(|input| &input.name).filter(is_unfed).collect();
    if !unfed.is_empty() {
        text += &format!("\n  Nothing arrives on {}; an experiment can `generate` events.", listing(unfed, "or"));
    }
    text += &story::text(&story, &simulation);
    if let Some((path, diagnostic)) =
        arguments.process.chart.as_ref().zip(diagnostic.filter(|_| !story.steps.is_empty()))
    {
        let mut file = StagedFile::create(path)?;
        let written = file.write_all(story::chart(&story, &simulation).page(&diagnostic.message).as_bytes());
        file.commit(written)?;
        text += &format!("\n  The sequence chart is `{}`.", path.display());
    }
    let keys = [
        ("states", states.into()),
        ("channel_bound", channel_bound.into()),
        ("steps", story::json(&story, &simulation)),
        ("cycle", story.cycle.into()),
    ];
    Ok(Some(Finding::new(verdict, text, keys)))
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

fn gap(gap: Gap, bound: usize, flags: &ProcessFlags, simulation: &Simulation) -> Diagnostic {
    let warning = |message: String| Diagnostic::new(Code::Undecided, Location::CommandLine, message);
    let smaller = "or make the model smaller with `--set` or a lower `--channel-bound`";
    match gap {
        Gap::States => warning(format!("the search was cut short at {}", counted(flags.max_states, "state")))
            .help(format!("raise `--max-states`, {smaller}")),
        Gap::Memory => warning(format!("the search was cut short at {} MB", flags.max_memory))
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
