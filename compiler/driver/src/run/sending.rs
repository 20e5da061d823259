//! Sending events to the top's inputs while a run is paused.

use super::Run;
use crate::diagnostic::Result;
use crate::lock;
use crate::model::Loaded;
use compsim_check::{Code, Diagnostic, Location};
use compsim_elaborate::Written;
use compsim_project::Refusal;
use compsim_runtime::time::Ticks;
use compsim_runtime::types::Types;
use compsim_runtime::value::Value;
use compsim_runtime::with_stack;
use serde_json::Value as Json;

impl Run {
    /// Sends an event now. It arrives in the next step. The value is written as in a trace, and is `()` or `null` for
    /// a port without one.
    ///
    /// It comes after the steps that have been taken at this time, while an event of a recorded input comes with the
    /// first of them. For the same results as from a file, call [`Self::send_at`] before the run reaches the time.
    pub fn send(&mut self, port: &str, value: impl Into<Json>) -> Result<()> {
        self.send_at_tick(self.execution.earliest_input(), port, &value.into())
    }

    /// Sends an event for a time that is not past. Of one time, events arrive in the order in which they were sent.
    pub fn send_at(&mut self, time: f64, port: &str, value: impl Into<Json>) -> Result<()> {
        self.send_at_tick(self.ticks_from_now(time)?, port, &value.into())
    }

    fn send_at_tick(&mut self, time: Ticks, port: &str, value: &Json) -> Result<()> {
        let prepared = &self.prepared;
        let until = prepared.instance.options.until;
        if self.is_over() {
            return Err(Refusal::new("the run is over, and takes no more events").into());
        } else if time > until {
            let message = format!("the run ends at time {}, before this event", self.units(until));
            return Err(Refusal::new(message).into());
        }
        let Some(input) = prepared.instance.inputs.iter().find(|input| input.name == port) else {
            let message = format!("the top component has no input `{port}`");
            let error = Diagnostic::new(Code::UnknownName, Location::CommandLine, message);
            return Err(Refusal(Box::new(error.suggest(port, prepared.inputs()))).into());
        };
        let job = &prepared.job;
        let read = |loaded: &mut Loaded| {
            let mut workshop = lock(&job.workshop);
            workshop
                .with_values(loaded.db(), job.checked.scope(), |values| values.event(time, input, Written::Json(value)))
        };
        let is_plain = matches!(value, Json::Null | Json::Bool(_) | Json::Number(_));
        let event = if is_plain { job.model.with_briefly(read) } else { job.model.with(read) };
        let event = event.map_err(|cause| Refusal::new(format!("the value for `{port}`: {cause}")))?;
        if !is_known_to(&prepared.program().types, &event.value) {
            let refusal = Refusal::new(format!("the value for `{port}` has a type that this run has no code for"));
            return Err(refusal.help("prepare the model again, which compiles it for this type too").into());
        }
        self.execution.send(event);
        Ok(())
    }
}

/// Every subtype without type parameters is foreseen, but the default of a field can bring in a generic one.
fn is_known_to(types: &Types, value: &Value) -> bool {
    let is_known = |value: &Value| with_stack(|| is_known_to(types, value));
    match value {
        Value::Label(label) => label.index() < types.label_count(),
        Value::List(list) => list.iter().all(is_known),
        Value::Map(map) => map.iter().all(|(key, value)| is_known(key) && is_known(value)),
        Value::Heap(heap) => heap.iter().all(|(_, value)| is_known(value)),
        Value::Record(record) => record.ty.index() < types.iter().len() && record.fields.iter().all(is_known),
        _ => true,
    }
}
