//! The layer `reference`: the composition beside that of its domain's perfect components.

use super::native::blind_spot;
use super::units::Side;
use super::{Finding, Verdict};
use crate::arguments::Validate;
use crate::columns::aligned;
use crate::commands::run::faults;
use crate::model::Checked;
use crate::output::{Output, Refusal, counted};
use compsim_check::{Code, Diagnostic, claimed_domain, listing, perfect_components};
use compsim_reference::{Call, Comparison, Schedule, compare, unfold};
use compsim_runtime::fault::FaultCode;
use compsim_study::figure;
use serde_json::{Value as Json, json};

/// In a terminal.
const MOST_CALLS: usize = 30;

/// `None` if the model has an error, which has been reported.
pub fn validate(checked: &Checked, arguments: &Validate, output: &mut Output) -> Result<Option<Finding>, Refusal> {
    let db = &checked.sources.db;
    let top = checked.request.top;
    let flags = &arguments.reference;
    let undecided = |message: String, help: &str, output: &mut Output| {
        output.diagnose(db, &[Diagnostic::new(Code::Undecided, top.location(db), message).help(help)]);
        Ok(Some(Finding::new(Verdict::Unknown, String::new(), [])))
    };
    let Some(domain) = claimed_domain(db, top) else {
        let help = "declare a `domain` with perfect components, and claim it with `@domain(Name)`";
        return undecided(
            format!("`{}` claims no domain, so there is nothing to compare it with", top.name(db)),
            help,
            output,
        );
    };
    let perfect = perfect_components(db, domain);
    let Some(own) = checked.elaborate_in_domain(&perfect, false, output) else { return Ok(None) };
    let Some(ideal) = checked.elaborate_in_domain(&perfect, true, output) else { return Ok(None) };
    if own.parts_of_domain.is_empty() {
        let message = format!(
            "no part of `{}` has an interface for which `{}` names a perfect component",
            top.name(db),
            domain.name(db)
        );
        return undecided(message, "let the parts implement the domain's interfaces", output);
    }
    if let Some(finding) = [&own, &ideal].map(|side| blind_spot(db, side, output)).into_iter().flatten().next() {
        return Ok(Some(finding));
    }
    let sides = [Side::new(db, &own, flags)?, Side::new(db, &ideal, flags)?];
    let seed = arguments.timed.seed.or(checked.design.seed).unwrap_or(1);
    let mut schedules = Vec::new();
    for (side, simulation) in sides.iter().zip([&own, &ideal]) {
        match unfold(&side.composition, flags.unfold.into(), seed) {
            Ok(schedule) => schedules.push(schedule),
            Err(fault) => {
                let (error, keys) = faults::diagnostic(&fault, simulation);
                if fault.fault.code == FaultCode::LimitExceeded {
                    return undecided(error.message, "lower `--unfold`, or mend a loop without end", output);
                }
                output.diagnose(db, &[error.note("this happened as the parts were unfolded one by one")]);
                output.annotate(keys);
                return Ok(Some(Finding::new(Verdict::Invalid, String::new(), [])));
            }
        }
    }

    let side = &sides[0];
    let schedules = [&schedules[0], &schedules[1]];
    let (equivalence, epsilon, parting) = match compare(schedules, &side.partners(db, &sides[1])) {
        Comparison::Strong => ("strong", None, None),
        Comparison::Weak { epsilon, first } => {
            ("weak", Some(epsilon), (epsilon > flags.epsilon).then_some([Some(first); 2]))
        }
        Comparison::Apart(calls) => ("none", None, Some(calls)),
        Comparison::TooLarge => {
            return undecided("the schedules are too long to compare".to_owned(), "lower `--unfold`", output);
        }
    };
    let least =
        epsilon.map(|epsilon| format!("weakly equivalent to the perfect composition from ε = {} on", figure(epsilon)));
    if let Some(calls) = parting {
        let [own, ideal] = [0, 1].map(|it| side.sentence(calls[it].and_then(|call| schedules[it].calls.get(call))));
        let message = format!("`{}` parts from the perfect composition of `{}`", top.name(db), domain.name(db));
        let error = Diagnostic::new(Code::ReferenceMismatch, top.location(db), message).note(format!("here {own}"));
        let error = error.note(format!("there {ideal}"));
        output.diagnose(
            db,
            &[least.iter().fold(error, |error, least| error.help(format!("it is {least}; see `--epsilon`")))],
        );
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
    Ok(Some(Finding::new(if parting.is_some() { Verdict::Invalid } else { Verdict::Valid }, text, keys)))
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
