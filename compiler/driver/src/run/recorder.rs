//! Who hears what a run emits, logs and samples.

use super::StartOptions;
use super::trace::{Trace, trace_line};
use crate::prepare::Prepared;
use crate::watch::{Notice, Watch};
use compsim_elaborate::ActiveProbe;
use compsim_runtime::network::{InstanceId, port_name};
use compsim_runtime::probe::Probe;
use compsim_runtime::run::{Control, Observer};
use compsim_runtime::time::Ticks;
use compsim_runtime::value::Value;
use serde_json::Value as Json;
use std::fmt;
use std::sync::atomic::Ordering::Relaxed;

/// Something that a model has emitted. It is displayed as its line in a trace.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub time: f64,
    pub from: String,
    pub port: String,
    pub value: Json,
    line: String,
}

/// It is displayed as the command line shows it.
#[derive(Clone, Debug, PartialEq)]
pub struct LogLine {
    pub time: f64,
    pub from: String,
    pub text: String,
    line: String,
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.line)
    }
}

impl fmt::Display for LogLine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.line)
    }
}

/// A value that is nested too deeply for serde_json stays text.
pub(super) fn json_value(text: &str) -> Json {
    serde_json::from_str(text).unwrap_or_else(|_| text.into())
}

fn log_line(prepared: &Prepared, time: Ticks, instance: InstanceId, text: &str) -> String {
    let path = prepared.instance.hierarchy.path(instance);
    let colon = if path.is_empty() { "" } else { ": " };
    format!("[{}] {path}{colon}{text}", prepared.program().resolution.show(time))
}

/// Takes the samples for the probes, and passes all else on.
pub(super) struct Probing<'a, 'h> {
    pub matched: &'a [ActiveProbe],
    pub probes: &'a mut [Probe],
    pub heard: &'a mut (dyn Observer + 'h),
}

impl Observer for Probing<'_, '_> {
    fn is_tracing(&self) -> bool {
        self.heard.is_tracing()
    }

    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value) {
        self.heard.emitted(time, sender, output, element, value);
    }

    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str) {
        self.heard.logged(time, instance, text);
    }

    fn sampled(&mut self, time: Ticks, instance: InstanceId, tap: u32, value: f64) {
        let first = self.matched.partition_point(|probe| probe.instance < instance);
        self.probes[first + tap as usize].sample(time, value);
    }
}

/// The events and lines that wait for whoever steps a run.
#[derive(Default)]
pub(super) struct Kept {
    wanted: StartOptions,
    pub events: Vec<Event>,
    pub log: Vec<LogLine>,
}

impl Kept {
    pub fn new(wanted: StartOptions) -> Kept {
        Kept { wanted, ..Kept::default() }
    }

    pub fn emptied(&self) -> Kept {
        Kept::new(self.wanted)
    }

    pub fn observer<'a>(&'a mut self, prepared: &'a Prepared) -> impl Observer {
        Keeper { kept: self, prepared }
    }
}

struct Keeper<'a> {
    kept: &'a mut Kept,
    prepared: &'a Prepared,
}

impl Observer for Keeper<'_> {
    fn is_tracing(&self) -> bool {
        self.kept.wanted.keeps_events
    }

    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value) {
        let prepared = self.prepared;
        let port = &prepared.model_of(sender).outputs[output as usize];
        let mut text = String::new();
        prepared.code.notation().write_json(&mut text, value, port.payload);
        self.kept.events.push(Event {
            time: prepared.units(time),
            from: prepared.instance.hierarchy.path(sender),
            port: port_name(&port.name, element),
            value: json_value(&text),
            line: trace_line(prepared, time, sender, [output, element], value),
        });
    }

    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str) {
        if self.kept.wanted.keeps_log {
            self.kept.log.push(LogLine {
                time: self.prepared.units(time),
                from: self.prepared.instance.hierarchy.path(instance),
                text: text.to_owned(),
                line: log_line(self.prepared, time, instance, text),
            });
        }
    }
}

/// Writes a trace and tells the log as a whole run goes.
pub struct Recorder<'a> {
    pub prepared: &'a Prepared,
    /// A trace that can take no more pauses the run through this.
    pub control: &'a Control,
    pub trace: Option<&'a mut Trace>,
    /// Who is told the log, and what each line starts with.
    pub log: Option<(&'a Watch, &'a dyn Fn() -> String)>,
}

impl Observer for Recorder<'_> {
    fn is_tracing(&self) -> bool {
        self.trace.is_some()
    }

    fn emitted(&mut self, time: Ticks, sender: InstanceId, output: u32, element: u32, value: &Value) {
        let Some(trace) = &mut self.trace else { return };
        trace.add(self.prepared, time, sender, [output, element], value);
        if trace.has_failed() {
            self.control.pause.store(true, Relaxed);
        }
    }

    fn logged(&mut self, time: Ticks, instance: InstanceId, text: &str) {
        if let Some((watch, prefix)) = self.log {
            watch.tell(Notice::Log(&(prefix() + &log_line(self.prepared, time, instance, text))));
        }
    }
}
