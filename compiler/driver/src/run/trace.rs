//! The file of a run's events.

use super::sequence::Collector;
use crate::prepare::Prepared;
use compsim_project::{Refusal, StagedFile};
use compsim_runtime::network::{InstanceId, port_name};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;
use compsim_study::report::Sequence;
use serde_json::Value as Json;
use std::io::{self, Write};
use std::path::Path;

pub struct Trace {
    file: StagedFile,
    written: io::Result<()>,
    sequence: Option<Collector>,
}

/// `port` is an output with its element.
pub(super) fn trace_line(
    prepared: &Prepared,
    time: Ticks,
    sender: InstanceId,
    port: [u32; 2],
    value: &Value,
) -> String {
    let [output, element] = port;
    let port = &prepared.model_of(sender).outputs[output as usize];
    let time = prepared.program().resolution.show(time);
    let from = Json::from(prepared.instance.hierarchy.path(sender));
    let name = Json::from(port_name(&port.name, element));
    let mut line = format!(r#"{{"time": {time}, "from": {from}, "port": {name}, "value": "#);
    prepared.code.notation().write_json(&mut line, value, port.payload);
    line + "}"
}

impl Trace {
    /// With `has_chart`, it also gathers the first events for a sequence chart.
    pub fn create(path: &Path, prepared: &Prepared, has_chart: bool) -> Result<Trace, Refusal> {
        let job = &prepared.job;
        let identity = path.canonicalize().ok();
        let is_input =
            job.recording.as_ref().is_some_and(|it| identity.is_some() && it.path.canonicalize().ok() == identity);
        if is_input || job.model.has_source(path) {
            return Err(Refusal::of_file("write the trace to", path, "this run reads that file"));
        }
        Ok(Trace { file: StagedFile::create(path)?, written: Ok(()), sequence: has_chart.then(Collector::default) })
    }

    pub(super) fn add(&mut self, prepared: &Prepared, time: Ticks, sender: InstanceId, port: [u32; 2], value: &Value) {
        if self.has_failed() {
            return;
        }
        if let Some(sequence) = &mut self.sequence {
            sequence.add(prepared, time, sender, port, value);
        }
        self.written = writeln!(self.file, "{}", trace_line(prepared, time, sender, port, value));
    }

    /// Whether it could take no more, which has ended the run.
    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    /// Puts the file in place. `top` names the lifeline of a top that is atomic.
    pub fn finish(self, top: &str) -> Result<Option<Sequence>, Refusal> {
        self.file.commit(self.written).map(|()| self.sequence.map(|collector| collector.finish(top)))
    }
}
