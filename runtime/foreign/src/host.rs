//! What a native model can ask of the simulator while one of its functions runs.

use crate::marshal::{read, read_text};
use compsim_runtime::fault::{FaultCode, Reason};
use compsim_runtime::foreign::{Caller, Effect, ModelInterface, Operation};
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::Word;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::time::{Resolution, Ticks};
use compsim_runtime::value::Value;
use std::collections::VecDeque;
use std::ffi::c_char;

#[derive(Clone)]
pub struct Request {
    pub effect: Effect,
    pub element: i64,
    pub payload: Value,
}

/// In the order made. A fault comes last, so that what was logged before it is still seen.
pub type Requests = VecDeque<Result<Request, Reason>>;

/// `struct compsim` of `prelude.h`, and then what C does not see.
#[repr(C)]
pub struct Host<'a> {
    now: Ticks,
    ticks_per_unit: i64,
    emit: unsafe extern "C" fn(&mut Host, i64, i64, *const Word),
    observe: extern "C" fn(&mut Host, i64, i64, f64),
    draw: unsafe extern "C" fn(&mut Host, *const c_char, *const [Word; 3], *mut Word),
    ticks: extern "C" fn(&mut Host, f64) -> Ticks,
    log: unsafe extern "C" fn(&mut Host, *const c_char),
    fail: unsafe extern "C" fn(&mut Host, *const c_char),
    stop: extern "C" fn(&mut Host),
    interface: &'a ModelInterface,
    operation: Operation,
    caller: Caller<'a>,
    requests: &'a mut Requests,
}

impl<'a> Host<'a> {
    pub fn new(
        interface: &'a ModelInterface,
        operation: Operation,
        resolution: Resolution,
        caller: Caller<'a>,
        requests: &'a mut Requests,
    ) -> Host<'a> {
        let now = caller.now;
        let ticks_per_unit = resolution.0;
        Host {
            now,
            ticks_per_unit,
            emit,
            observe,
            draw,
            ticks,
            log,
            fail,
            stop,
            interface,
            operation,
            caller,
            requests,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.requests.back().is_some_and(Result::is_err)
    }

    fn note(&mut self, request: Result<Request, Reason>) {
        if !self.has_failed() {
            self.requests.push_back(request);
        }
    }

    fn request(&mut self, effect: Effect, payload: Value) {
        self.note(Ok(Request { effect, element: 0, payload }));
    }

    fn refuse(&mut self, message: String) {
        self.note(Err(Reason::Native(FaultCode::NativeFailed, message)));
    }

    fn require_transition(&mut self, deed: &str) {
        if !self.operation.is_transition() {
            let function = self.operation.name();
            self.refuse(format!("the native `{function}` {deed}, which only `start` and the transitions may"));
        }
    }

    /// The value is only there to let the code go on until it returns.
    fn or_zero<T: Default>(&mut self, result: Result<T, Reason>) -> T {
        result.map_err(|reason| self.note(Err(reason))).unwrap_or_default()
    }
}

/// # Safety
/// `value` is as [`read`] needs it for the output's payload, which the header's typed functions see to.
unsafe extern "C" fn emit(host: &mut Host, output: i64, element: i64, value: *const Word) {
    let Some(outlet) = host.interface.outputs.get(output as usize) else {
        return host.refuse(format!("the native code emits to output number {output}, which does not exist"));
    };
    if host.operation != Operation::Output {
        let function = host.operation.name();
        return host.refuse(format!("the native `{function}` emits to `{}`, which only `output` may", outlet.name));
    }
    // SAFETY: the caller vouches for the value.
    let payload = unsafe { read(&outlet.payload, value) };
    let payload = payload.map_err(|flaw| flaw.reason(&format!("the native code emits to `{}`", outlet.name)));
    host.note(payload.map(|payload| Request { effect: Effect::Emit(output as usize), element, payload }));
}

extern "C" fn observe(host: &mut Host, statistic: i64, count: i64, value: f64) {
    let Some((name, kind)) = host.interface.statistics.get(statistic as usize) else {
        return host.refuse(format!("the native code feeds statistic number {statistic}, which does not exist"));
    };
    if !host.operation.is_transition() {
        host.require_transition(&format!("feeds `{name}`"));
    }
    let payload = if *kind == StatisticKind::Counter { Value::Int(count) } else { Value::Float(value) };
    host.request(Effect::Observe(statistic as usize), payload);
}

/// # Safety
/// `name` is as [`read_text`] needs it, and the other two point to their words.
unsafe extern "C" fn draw(host: &mut Host, name: *const c_char, arguments: *const [Word; 3], result: *mut Word) {
    // SAFETY: the caller vouches for both.
    let (name, arguments) = unsafe { (read_text(name).to_string_lossy(), arguments.read()) };
    host.require_transition("draws a random number");
    // It draws even after a fault, as a loop may wait for a number that it likes.
    let drawn = match Distribution::ALL.iter().find(|distribution| distribution.name() == name) {
        Some(&distribution) => (host.caller.draw)(distribution, arguments),
        None => Err(Reason::Native(FaultCode::NativeFailed, format!("there is no distribution `{name}`"))),
    };
    // SAFETY: the caller has room for the word.
    unsafe { result.write(host.or_zero(drawn)) }
}

extern "C" fn ticks(host: &mut Host, units: f64) -> Ticks {
    let converted = Resolution(host.ticks_per_unit).ticks_of_float(units);
    host.or_zero(converted)
}

/// # Safety
/// `text` is as [`read_text`] needs it.
unsafe extern "C" fn log(host: &mut Host, text: *const c_char) {
    // SAFETY: the caller vouches for the text.
    host.request(Effect::Log, Value::string(unsafe { read_text(text) }.to_string_lossy()));
}

/// # Safety
/// `message` is as [`read_text`] needs it.
unsafe extern "C" fn fail(host: &mut Host, message: *const c_char) {
    // SAFETY: the caller vouches for the text.
    let message = unsafe { read_text(message) }.to_string_lossy();
    host.refuse(format!("the native `{}` has failed: {message}", host.operation.name()));
}

extern "C" fn stop(host: &mut Host) {
    host.require_transition("stops the run");
    host.request(Effect::Stop, Value::Unit);
}
