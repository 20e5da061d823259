//! The trace and the log of a run.

use crate::commands::port_name;
use crate::output::Refusal;
use crate::staged::StagedFile;
use compsim_elaborate::Simulation;
use compsim_runtime::network::InstanceId;
use compsim_runtime::run::{Control, Observer};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::{Notation, Value};
use serde_json::Value as Json;
use std::io::{self, Write};
use std::sync::atomic::Ordering::Relaxed;

pub struct Recorder<'a> {
    simulation: &'a Simulation<'a>,
    trace: Option<StagedFile>,
    written: io::Result<()>,
    control: &'a Control,
}

impl<'a> Recorder<'a> {
    pub fn new(simulation: &'a Simulation<'a>, trace: Option<StagedFile>, control: &'a Control) -> Self {
        Recorder { simulation, trace, written: Ok(()), control }
    }

    /// Whether the trace could take no more, which has ended the run.
    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    pub fn finish(self) -> Result<(), Refusal> {
        self.trace.map_or(Ok(()), |trace| trace.commit(self.written))
    }
}

impl Observer for Recorder<'_> {
    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value) {
        let (Some(trace), Ok(())) = (&mut self.trace, &self.written) else { return };
        let (program, instance) = (self.simulation.program(), &self.simulation.network.instances[sender.index()]);
        let port = &program.models[instance.model.index()].outputs[output as usize];
        let (from, name) =
            (Json::from(self.simulation.hierarchy.path(sender)), Json::from(port_name(&port.name, element)));
        let mut line =
            format!(r#"{{"time": {}, "from": {from}, "port": {name}, "value": "#, program.resolution.show(time));
        Notation { types: &program.types, resolution: program.resolution }.write_json(&mut line, value, port.payload);
        self.written = writeln!(trace, "{line}}}");
        if self.written.is_err() {
            self.control.pause.store(true, Relaxed);
        }
    }

    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str) {
        let (time, path) = (self.simulation.program().resolution.show(time), self.simulation.hierarchy.path(instance));
        super::progress::print_above(&if path.is_empty() {
            format!("[{time}] {text}\n")
        } else {
            format!("[{time}] {path}: {text}\n")
        });
    }
}
