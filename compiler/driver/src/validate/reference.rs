//! The layer `reference`: the composition beside that of its domain's perfect components.

use super::native::blind_spot;
use super::units::Side;
use super::{Finding, ValidationOptions, Verdict};
use crate::diagnostic::{Diagnosed, Result};
use crate::model::{Checked, Loaded};
use crate::run::describe_fault;
use crate::text::{aligned, counted};
use crate::workshop::verified;
use compsim_check::{Code, Diagnostic, claimed_domain, listing, perfect_components};
use compsim_elaborate::{Simulation, elaborate_in_domain};
use compsim_reference::{Call, Comparison, Schedule, compare, unfold};
use compsim_runtime::fault::FaultCode;
use compsim_study::figure;
use serde_json::{Value as Json, json};

/// In a terminal.
const MOST_CALLS: usize = 30;

pub fn validate(
    loaded: &Loaded,
    checked: &Checked,
    options: &ValidationOptions,
    told: &mut Vec<crate::Diagnostic>,
) -> Result<Finding> {
    let db = loaded.db();
    let top = checked.top;
    let undecided = |message: String, help: &str| {
        let warning = Diagnostic::new(Code::Undecided, top.location(db), message).help(help);
        Ok(Finding::new(Verdict::Unknown, String::new(), []).with([crate::Diagnostic::of(db, warning)]))
    };
    let Some(domain) = claimed_domain(db, top) else {
        let message = format!("`{}` claims no domain, so there is nothing to compare it with", top.name(db));
        return undecided(message, "declare a `domain` with perfect components, and claim it with `@domain(Name)`");
    };
    let perfect = perfect_components(db, domain);
    let mut elaborate = |replaces| -> Result<Simulation> {
        let elaborated = elaborate_in_domain(db, &checked.fed_request(), &perfect, replaces);
        let Diagnosed { value, diagnostics } = checked.accept(db, elaborated)?;
        told.extend(diagnostics);
        Ok(value)
    };
    let own = elaborate(false)?;
    let ideal = elaborate(true)?;
    if own.parts_of_domain.is_empty() {
        let message = format!(
            "no part of `{}` has an interface for which `{}` names a perfect component",
            top.name(db),
            domain.name(db)
        );
        return undecided(message, "let the parts implement the domain's interfaces");
    }
    let blind_spots = [&own, &ideal].map(|side| blind_spot(db, side.program(), |site| side.location(site)));
    if let Some(finding) = blind_spots.into_iter().flatten().reduce(|own, ideal| own.with(ideal.diagnostics)) {
        return Ok(finding);
    }
    let limits = loaded.options.limits;
    let programs = [verified(own.program())?, verified(ideal.program())?];
    let sides =
        [Side::new(db, &own, &programs[0], limits, options)?, Side::new(db, &ideal, &programs[1], limits, options)?];
    let seed = options.seed.or(checked.design.seed).unwrap_or(1);
    let mut schedules = Vec::new();
    for (side, simulation) in sides.iter().zip([&own, &ideal]) {
        match unfold(&side.composition, options.unfold.into(), seed) {
            Ok(schedule) => schedules.push(schedule),
            Err(fault) => {
                let Simulation { network, hierarchy, .. } = simulation;
                let location = simulation.location(fault.fault.site);
                let mut error = describe_fault(db, &fault, location, simulation.program(), network, hierarchy);
                if fault.fault.code == FaultCode::LimitExceeded {
                    return undecided(error.message, "lower `--unfold`, or mend a loop without end");
                }
                error.notes.push("this happened as the parts were unfolded one by one".to_owned());
                return Ok(Finding::new(Verdict::Invalid, String::new(), []).with([error]));
            }
        }
    }

    let side = &sides[0];
    let schedules = [&schedules[0], &schedules[1]];
    let (equivalence, epsilon, parting) = match compare(schedules, &side.partners(db, &sides[1])) {
        Comparison::Strong => ("strong", None, None),
        Comparison::Weak { epsilon, first } => {
            ("weak", Some(epsilon), (epsilon > options.epsilon).then_some([Some(first); 2]))
        }
        Comparison::Apart(calls) => ("none", None, Some(calls)),
        Comparison::TooLarge => {
            return undecided("the schedules are too long to compare".to_owned(), "lower `--unfold`");
        }
    };
    let least =
        epsilon.map(|epsilon| format!("weakly equivalent to the perfect composition from ε = {} on", figure(epsilon)));
    if let Some(calls) = parting {
        let [own, ideal] = [0, 1].map(|it| side.sentence(calls[it].and_then(|call| schedules[it].calls.get(call))));
        let message = format!("`{}` parts from the perfect composition of `{}`", top.name(db), domain.name(db));
        let error = Diagnostic::new(Code::ReferenceMismatch, top.location(db), message).note(format!("here {own}"));
        let error = error.note(format!("there {ideal}"));
        let error = least.iter().fold(error, |error, least| error.help(format!("it is {least}; see `--epsilon`")));
        told.push(crate::Diagnostic::of(db, error));
    }
    let summary = match (&least, parting) {
        (Some(least), _) => least,
        (None, None) => "strongly equivalent to the perfect composition",
        (None, Some(_)) => "not equivalent to the perfect composition for any ε",
    };
    let text = format!(
        ", {summary}, after {}\n{}",
        counted(schedules[0].calls.len(), "call"),
        side.table(schedules[0]).trim_end()
    );
    let keys = [
        ("equivalence", equivalence.into()),
        ("epsilon", epsilon.into()),
        ("schedule", side.json(schedules[0])),
        ("perfect_schedule", side.json(schedules[1])),
    ];
    Ok(Finding::new(if parting.is_some() { Verdict::Invalid } else { Verdict::Valid }, text, keys))
}

impl Side<'_> {
    fn path(&self, unit: usize) -> &str {
        &self.composition.units[unit].path
    }

    fn receivers(&self, call: &Call) -> Vec<&str> {
        call.outputs.iter().map(|&unit| self.path(unit)).collect()
    }

    /// Its start, its end and its duration.
    fn times(&self, call: &Call) -> [String; 3] {
        [call.start, call.end, call.end - call.start].map(|ticks| self.composition.program.resolution.show(ticks))
    }

    fn sentence(&self, call: Option<&Call>) -> String {
        let Some(call) = call else { return "nothing more is sent".to_owned() };
        let [start, _, duration] = self.times(call);
        let receivers = self.receivers(call);
        let sent =
            if receivers.is_empty() { "nothing".to_owned() } else { format!("to {}", listing(receivers, "and")) };
        format!("`{}` starts at {start}, takes {duration} and sends {sent}", self.path(call.unit))
    }

    fn table(&self, schedule: &Schedule) -> String {
        let row = |call: &Call| {
            let [start, end, _] = self.times(call);
            let input = if call.has_input { "an input" } else { "" };
            vec![self.path(call.unit).to_owned(), input.to_owned(), start, end, self.receivers(call).join(", ")]
        };
        let rows: Vec<_> = schedule.calls.iter().take(MOST_CALLS).map(row).collect();
        let table = aligned(["part", "takes", "from", "until", "sends to"], &rows, true);
        let lines = table.trim_start().lines().chain((schedule.calls.len() > MOST_CALLS).then_some("…"));
        lines.map(|line| format!("  {line}\n")).collect()
    }

    fn json(&self, schedule: &Schedule) -> Json {
        let call = |call: &Call| {
            let [start, end, _] = self.times(call).map(|time| time.parse::<Json>().unwrap_or_default());
            let part = self.path(call.unit);
            let outputs = self.receivers(call);
            json!({"part": part, "input": call.has_input, "start": start, "end": end, "outputs": outputs})
        };
        schedule.calls.iter().map(call).collect()
    }
}
