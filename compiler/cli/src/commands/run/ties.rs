//! `--shuffle-ties`: the same run again with its bags in other orders, and what that changes.

use super::points::Points;
use super::recorder::Recorder;
use super::results::{Results, Seconds};
use super::{progress, without_machine_code};
use crate::arguments::{Engine, RunFlags};
use crate::model::Checked;
use crate::output::{Output, Refusal, Status, counted};
use compsim_check::{Code, Design, Reordering};
use compsim_runtime::run::Ending;
use serde_json::{Map, Value as Json, json};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Sums of floats in another order differ in their last digits.
const TOLERANCE: f64 = 1e-9;
const MOST_SHOWN: usize = 5;

/// All that a run shows.
struct Findings {
    figures: Map<String, Json>,
    /// Of the events and the lines of the log, whatever their order within an instant.
    digest: u64,
}

pub fn compare(
    checked: &Checked,
    plain: &Points,
    flags: &RunFlags,
    orders: u32,
    output: &mut Output,
) -> Result<(), Refusal> {
    let Some(usual) = findings(plain, flags, output)? else { return Ok(()) };
    let mut differences = Map::new();
    let mut have_other_events = false;
    for order in 0..orders {
        let mut hasher = DefaultHasher::new();
        (plain.all[0].options.seed, order).hash(&mut hasher);
        // With the reverse among them, a tie of two is sure to be tried both ways.
        let reordering = Some(if order == 0 { Reordering::Reversed } else { Reordering::Seeded(hasher.finish()) });
        let design = Design { reordering, ..plain.design.clone() };
        let options = &plain.all[0].options;
        let Some(points) = Points::prepare(checked, design, plain.input.clone(), options, output)? else {
            return Ok(());
        };
        let Some(other) = findings(&points, flags, output)? else { return Ok(()) };
        have_other_events |= other.digest != usual.digest;
        for key in usual.figures.keys().chain(other.figures.keys()) {
            let [before, after] = [&usual, &other].map(|run| run.figures.get(key).unwrap_or(&Json::Null));
            if !is_same(before, after) {
                differences.entry(key).or_insert_with(|| json!({"usual": before, "reordered": after}));
            }
        }
    }
    let depends = have_other_events || !differences.is_empty();
    if depends {
        output.refuse(warning(&differences));
    } else {
        output.print(&format!(
            "The results are the same with simultaneous events in {}.\n",
            counted(orders, "other order")
        ));
    }
    output.set("ties", json!({"orders": orders, "depends": depends, "differences": differences}));
    Ok(())
}

fn warning(differences: &Map<String, Json>) -> Refusal {
    let message = match differences.is_empty() {
        true => "the events or the log depend on the order of simultaneous events, though the statistics do not",
        false => "the results depend on the order of simultaneous events",
    };
    let mut warning = Refusal::warning(Code::OrderDependent, message);
    let described =
        |(key, values): (&String, &Json)| format!("{key} is {}, or {}", values["usual"], values["reordered"]);
    warning.0.notes.extend(differences.iter().take(MOST_SHOWN).map(described));
    warning
        .0
        .notes
        .extend((differences.len() > MOST_SHOWN).then(|| format!("{} more differ", differences.len() - MOST_SHOWN)));
    warning
        .help("a bag is sorted by the senders' `part` statements, then by emission; let the receiver choose by content")
}

fn is_same(a: &Json, b: &Json) -> bool {
    let floats = a.as_f64().zip(b.as_f64()).filter(|_| a.is_f64() || b.is_f64());
    floats.map_or(a == b, |(a, b)| (a - b).abs() <= TOLERANCE * a.abs().max(b.abs()).max(TOLERANCE.sqrt()))
}

/// `None` if Ctrl-C has ended it.
fn findings(points: &Points, flags: &RunFlags, output: &mut Output) -> Result<Option<Findings>, Refusal> {
    let runnable = points.all[0].runnable();
    let compile = || compsim_codegen::compile(runnable.program, runnable.constants).map_err(without_machine_code);
    let compiled = (flags.engine == Engine::Jit).then(compile).transpose()?;
    let recorded = progress::watch_one(runnable, |control| {
        Recorder::new(runnable, control, None, None).with_digest().run(compiled.as_ref(), runnable.options.replication)
    });
    let results =
        Results { runnable, outcome: &recorded.outcome, seconds: Seconds::default(), has_states: true, summary: None };
    if results.ended() == "interrupted" {
        output.status = Status::Interrupted;
        return Ok(None);
    }
    let mut figures = results.figures();
    if let Ending::Fault(found) = &recorded.outcome.ending {
        figures.insert("the fault".to_owned(), found.fault.message.clone().into());
    }
    Ok(Some(Findings { figures, digest: recorded.digest.unwrap_or_default() }))
}
