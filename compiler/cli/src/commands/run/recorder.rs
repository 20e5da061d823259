//! One run on either engine, with its trace, its log and its probes.

use super::points::{Points, Runnable};
use super::sequence::Collector;
use crate::commands::port_name;
use crate::output::Refusal;
use compsim_codegen::Compiled;
use compsim_project::StagedFile;
use compsim_runtime::network::InstanceId;
use compsim_runtime::probe::{Probe, Reading};
use compsim_runtime::run::{Control, Observer, Outcome, RunOptions};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::{Notation, Value};
use compsim_study::report::Sequence;
use serde_json::Value as Json;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::io::{self, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

pub struct Trace {
    file: StagedFile,
    written: io::Result<()>,
    sequence: Option<Collector>,
}

impl Trace {
    pub fn create(path: &Path, points: &Points, sequence: Option<Collector>) -> Result<Trace, Refusal> {
        let is_input = points.input.as_ref().is_some_and(|input| input.canonicalize().ok() == path.canonicalize().ok());
        if is_input || points.sources.contains(path) {
            return Err(Refusal::of_file("write the trace to", path, "this run reads that file"));
        }
        Ok(Trace { file: StagedFile::create(path)?, written: Ok(()), sequence })
    }

    /// Whether it could take no more, which has ended the run.
    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    pub fn finish(self) -> Result<Option<Sequence>, Refusal> {
        self.file.commit(self.written).map(|()| self.sequence.map(Collector::finish))
    }
}

pub struct Recorder<'a> {
    runnable: Runnable<'a>,
    control: &'a Control,
    trace: Option<Trace>,
    /// What each line of the log starts with. Without one, nothing is logged.
    log_prefix: Option<&'a str>,
    probes: Vec<Probe<'a>>,
    /// The sum of the hashes of all events and all lines of the log, if that is wanted.
    digest: Option<u64>,
}

pub struct Recorded {
    pub outcome: Outcome,
    pub readings: Vec<Reading>,
    pub trace: Option<Trace>,
    pub digest: Option<u64>,
    pub fusing_seconds: f64,
}

impl<'a> Recorder<'a> {
    pub fn new(
        runnable: Runnable<'a>,
        control: &'a Control,
        trace: Option<Trace>,
        log_prefix: Option<&'a str>,
    ) -> Self {
        let &RunOptions { warmup, until, .. } = runnable.options;
        let probes = runnable.probes.iter().map(|probe| Probe::new(&probe.measures, probe.nature, warmup, until));
        Recorder { runnable, control, trace, log_prefix, probes: probes.collect(), digest: None }
    }

    pub fn with_digest(self) -> Self {
        Recorder { digest: Some(0), ..self }
    }

    fn digest(&mut self, occurrence: impl Hash) {
        if let Some(sum) = &mut self.digest {
            *sum = sum.wrapping_add(BuildHasherDefault::<DefaultHasher>::new().hash_one(occurrence));
        }
    }

    /// Without machine code it is the interpreter that runs. `replication` counts from 0.
    pub fn run(mut self, compiled: Option<&Compiled>, replication: u64) -> Recorded {
        let Runnable { program, network, options, .. } = self.runnable;
        let control = self.control;
        let options =
            RunOptions { replication, is_traced: self.trace.is_some() || self.digest.is_some(), ..options.clone() };
        let (outcome, fusing_seconds) = match compiled {
            None => (compsim_ir::interpreter::run(program, network, &options, control, &mut self), 0.0),
            Some(compiled) => {
                let native = compiled.run(network, &options, control, &mut self);
                debug_assert!(matches!(native.live_objects, None | Some(0)), "machine code has leaked");
                (native.outcome, native.fusing_seconds.unwrap_or(0.0))
            }
        };
        let readings = self.probes.into_iter().flat_map(|probe| probe.finish(outcome.time, program.resolution));
        Recorded { readings: readings.collect(), outcome, trace: self.trace, digest: self.digest, fusing_seconds }
    }
}

impl Observer for Recorder<'_> {
    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value) {
        self.digest((time, sender, output, element, value));
        let Some(Trace { file, written: written @ Ok(()), sequence }) = &mut self.trace else { return };
        let Runnable { program, network, hierarchy, .. } = self.runnable;
        let port = &program.models[network.instances[sender.index()].model.index()].outputs[output as usize];
        let time = program.resolution.show(time);
        let name = port_name(&port.name, element);
        let notation = Notation { types: &program.types, resolution: program.resolution };
        if let Some(sequence) = sequence {
            sequence.add(hierarchy, &time, sender, &name, || {
                if *value == Value::Unit { String::new() } else { notation.quoted(value) }
            });
        }
        let from = Json::from(hierarchy.path(sender));
        let name = Json::from(name);
        let mut line = format!(r#"{{"time": {time}, "from": {from}, "port": {name}, "value": "#);
        notation.write_json(&mut line, value, port.payload);
        *written = writeln!(file, "{line}}}");
        if written.is_err() {
            self.control.pause.store(true, Relaxed);
        }
    }

    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str) {
        self.digest((time, instance, text));
        let Some(prefix) = self.log_prefix else { return };
        let time = self.runnable.program.resolution.show(time);
        let path = self.runnable.hierarchy.path(instance);
        let colon = if path.is_empty() { "" } else { ": " };
        super::progress::print_above(&format!("{prefix}[{time}] {path}{colon}{text}\n"));
    }

    fn sampled(&mut self, time: Ticks, instance: InstanceId, tap: u32, value: f64) {
        let first = self.runnable.probes.partition_point(|probe| probe.instance < instance);
        self.probes[first + tap as usize].sample(time, value);
    }
}
