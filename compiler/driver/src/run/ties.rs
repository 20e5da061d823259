//! `--shuffle-ties`: the same run again with its bags in other orders, and what that changes.

use super::Run;
use crate::diagnostic::{Diagnosed, Result};
use crate::lock;
use crate::prepare::{Job, Prepared};
use crate::watch::Watch;
use compsim_check::{Code, Design, Reordering};
use compsim_project::Refusal;
use compsim_runtime::network::InstanceId;
use compsim_runtime::run::{Ending, Observer};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;
use serde_json::{Map, Value as Json, json};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::{Arc, Mutex};

/// Sums of floats in another order differ in their last digits.
const TOLERANCE: f64 = 1e-9;
const MOST_SHOWN: usize = 5;

/// All that a run shows.
struct Findings {
    figures: Map<String, Json>,
    /// Of the events and the lines of the log, whatever their order within an instant.
    digest: u64,
}

/// Whether a run depends on the order of simultaneous events.
pub struct Ties {
    pub depends: bool,
    /// By figure: its `usual` value, and a `reordered` one.
    pub differences: Map<String, Json>,
}

fn hash_of(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// Adds up the hashes of all events and lines, so that their order does not count.
struct Digest(u64);

impl Observer for Digest {
    fn is_tracing(&self) -> bool {
        true
    }

    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value) {
        self.0 = self.0.wrapping_add(hash_of((time, sender, output, element, value)));
    }

    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str) {
        self.0 = self.0.wrapping_add(hash_of((time, instance, text)));
    }
}

impl Prepared {
    /// Runs again with every bag in this many other orders. There is no answer if the watch interrupts that.
    pub fn shuffle_ties(&self, orders: u32, watch: &Watch) -> Result<Option<Diagnosed<Ties>>> {
        let Some(usual) = self.reordered(None)?.findings(watch) else { return Ok(None) };
        let mut differences = Map::new();
        let mut have_other_events = false;
        for order in 0..orders {
            let seeded = Reordering::Seeded(hash_of((self.instance.options.seed, order)));
            // With the reverse among them, a tie of two is sure to be tried both ways.
            let reordering = if order == 0 { Reordering::Reversed } else { seeded };
            let Some(other) = self.reordered(Some(reordering))?.findings(watch) else { return Ok(None) };
            have_other_events |= other.digest != usual.digest;
            for key in usual.figures.keys().chain(other.figures.keys()) {
                let [before, after] = [&usual, &other].map(|run| run.figures.get(key).unwrap_or(&Json::Null));
                if !is_same(before, after) {
                    differences.entry(key).or_insert_with(|| json!({"usual": before, "reordered": after}));
                }
            }
        }
        let depends = have_other_events || !differences.is_empty();
        let diagnostics = depends.then(|| warning(&differences).into()).into_iter().collect();
        Ok(Some(Diagnosed { value: Ties { depends, differences }, diagnostics }))
    }

    /// The same network in a program of its own. All such programs number their types and labels alike, so the hashes
    /// of their events can be compared.
    fn reordered(&self, reordering: Option<Reordering>) -> Result<Prepared> {
        let usual = &*self.job;
        let job = Arc::new(Job {
            model: usual.model.clone(),
            checked: usual.checked.clone(),
            top_name: usual.top_name.clone(),
            workshop: Arc::default(),
            has_repertoire: false,
            recording: usual.recording.clone(),
            last_events: Mutex::default(),
            options: usual.options.clone(),
            ..*usual
        });
        usual.model.with(|loaded| {
            let instance = job.elaborate(loaded, Design { reordering, ..job.checked.first_point() })?.value;
            let code = lock(&job.workshop).code()?;
            Ok(Prepared::new(job.clone(), Arc::new(instance), code, 1)?)
        })
    }

    /// `None` if it was interrupted.
    fn findings(&self, watch: &Watch) -> Option<Findings> {
        let mut digest = Digest(0);
        let results =
            self.supervise(watch, |control| Run::whole(self, &self.instance.options, control, &mut digest).results());
        let mut figures = results.figures();
        if let Ending::Fault(found) = &results.outcome.ending {
            figures.insert("the fault".to_owned(), found.fault.message.clone().into());
        }
        (results.ended() != "interrupted").then_some(Findings { figures, digest: digest.0 })
    }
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
