//! Reading the variables, states and statistics of a paused run by path.

use super::Run;
use super::recorder::json_value;
use super::results::statistic_json;
use crate::diagnostic::Result;
use crate::text::qualified;
use compsim_check::{Code, Diagnostic, Location};
use compsim_ir::Model;
use compsim_project::Refusal;
use compsim_runtime::network::InstanceId;
use serde_json::Value as Json;
use std::collections::HashMap;

fn unknown(message: String, written: &str, known: impl IntoIterator<Item = String>) -> Refusal {
    Refusal(Box::new(Diagnostic::new(Code::UnknownName, Location::CommandLine, message).suggest(written, known)))
}

fn variable_names(model: &Model) -> Vec<Option<&str>> {
    model.variables.iter().map(|slot| Some(slot.name.as_str())).collect()
}

/// The counters of dropped events are named after inputs, and are no statistics of the model.
fn statistic_names(model: &Model) -> Vec<Option<&str>> {
    model.statistics.iter().map(|slot| (!slot.counts_drops).then_some(slot.name.as_str())).collect()
}

impl Run {
    /// A variable such as `counter.busy`, or a parameter that the model's code reads. The value is written as in a
    /// trace.
    pub fn variable(&self, path: &str) -> Result<Json> {
        let (instance, index) = self.find_member(path, "variable", variable_names)?;
        let value = self.execution.kernel().variable(instance, index).ok_or_else(|| {
            Refusal::new(format!("`{path}` cannot be read, as a fault may have left it half changed"))
                .help("read it in a snapshot from before the fault, or use the interpreter")
        })?;
        let mut text = String::new();
        let ty = self.prepared.model_of(instance).variables[index].ty;
        self.prepared.code.notation().write_json(&mut text, &value, ty);
        Ok(json_value(&text))
    }

    /// A statistic such as `exit.sojourn` so far, with the keys that it has in the JSON of a run.
    pub fn statistic(&self, path: &str) -> Result<Json> {
        let (instance, index) = self.find_member(path, "statistic", statistic_names)?;
        Ok(statistic_json(self.execution.statistic(instance, index), self.execution.period()))
    }

    /// The active innermost states of the model at this path, which is empty for the top.
    pub fn states(&self, path: &str) -> Result<Vec<&str>> {
        let &instance = self.by_path().get(path).ok_or_else(|| {
            unknown(format!("there is no atomic model `{path}`"), path, self.paths().map(|(path, _)| path))
        })?;
        let active = self.execution.kernel().active_states(instance.index()..instance.index() + 1);
        let states = &self.prepared.model_of(instance).states;
        Ok(active.into_iter().map(|(_, state)| states[state as usize].name.as_str()).collect())
    }

    /// The path of every atomic model, in instance order.
    pub fn models(&self) -> Vec<String> {
        self.paths().map(|(path, _)| path).collect()
    }

    fn paths(&self) -> impl Iterator<Item = (String, InstanceId)> {
        let instance = &self.prepared.instance;
        (0..instance.network.instances.len()).map(InstanceId::new).map(|id| (instance.hierarchy.path(id), id))
    }

    fn by_path(&self) -> &HashMap<String, InstanceId> {
        self.prepared.instance.by_path.get_or_init(|| self.paths().collect())
    }

    /// A name may have dots in it too, so each dot is tried as the end of the instance's path.
    fn find_member(
        &self,
        path: &str,
        what: &str,
        names: fn(&Model) -> Vec<Option<&str>>,
    ) -> Result<(InstanceId, usize), Refusal> {
        let cuts = path.rmatch_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..])).chain([("", path)]);
        let mut candidates = cuts.filter_map(|(owner, name)| Some((owner, *self.by_path().get(owner)?, name)));
        let names_in = |instance| names(self.prepared.model_of(instance));
        let found = candidates.clone().find_map(|(_, instance, name)| {
            Some((instance, names_in(instance).iter().position(|known| *known == Some(name))?))
        });
        found.ok_or_else(|| {
            let message = format!("there is no {what} `{path}`");
            let paths_in = |(owner, instance): (String, InstanceId)| {
                let declared = names_in(instance).into_iter().flatten().filter(|name| !name.contains('.'));
                declared.map(|name| qualified(&owner, name)).collect::<Vec<_>>()
            };
            match candidates.next() {
                Some((owner, instance, _)) => unknown(message, path, paths_in((owner.to_owned(), instance))),
                None => unknown(message, path, self.paths().flat_map(paths_in)),
            }
        })
    }
}
