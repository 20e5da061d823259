//! Watching runs from another thread: a line of progress on a terminal, and Ctrl-C.

use super::points::Runnable;
use crate::output::{Status, counted, has_terminal, note};
use compsim_runtime::run::Control;
use compsim_runtime::time::INFINITY;
use compsim_study::{figure, grouped};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(250);
/// Returns to the start of the line and clears it.
const CLEAR: &str = "\r\x1b[K";
const BAR_WIDTH: usize = 24;

static IS_SHOWING: AtomicBool = AtomicBool::new(false);
/// A process has one handler for Ctrl-C, however many times it watches.
static RUNNING: Mutex<Weak<Vec<Control>>> = Mutex::new(Weak::new());

/// Prints to standard error without running into the line of progress.
pub fn print_above(text: &str) {
    note(&format!("{}{text}", if IS_SHOWING.swap(false, Relaxed) { CLEAR } else { "" }));
}

/// Gives `run` a control for each of its threads.
pub fn watch<R>(threads: usize, line: impl Fn(&[Control]) -> String + Send, run: impl FnOnce(&[Control]) -> R) -> R {
    let controls = Arc::new((0..threads).map(|_| Control::default()).collect::<Vec<_>>());
    *RUNNING.lock().unwrap_or_else(PoisonError::into_inner) = Arc::downgrade(&controls);
    // Without a handler, Ctrl-C still ends the process; only the results so far are lost.
    _ = ctrlc::set_handler(interrupt);
    std::thread::scope(|scope| {
        let controls = &controls[..];
        let began = Instant::now();
        let (done, is_done) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut was_paused = false;
            while is_done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                // A step that outlasts the request to pause by a whole tick is taken to be stuck.
                let is_stuck = std::mem::replace(&mut was_paused, controls[0].pause.load(Relaxed));
                controls.iter().for_each(|control| control.abort.store(is_stuck, Relaxed));
                if began.elapsed() > 2 * TICK && has_terminal() {
                    note(&format!("{CLEAR}{}", line(controls)));
                    IS_SHOWING.store(true, Relaxed);
                }
            }
            print_above("");
        });
        let result = run(controls);
        drop(done);
        result
    })
}

pub fn pause(controls: &[Control]) {
    controls.iter().for_each(|control| control.pause.store(true, Relaxed));
}

fn interrupt() {
    match RUNNING.lock().unwrap_or_else(PoisonError::into_inner).upgrade() {
        Some(controls) if !controls[0].abort.load(Relaxed) => pause(&controls),
        _ => std::process::exit(Status::Interrupted.code().into()),
    }
}

pub fn watch_one<R>(runnable: Runnable, run: impl FnOnce(&Control) -> R) -> R {
    let resolution = runnable.program.resolution;
    let until = runnable.options.until;
    let line = move |controls: &[Control]| {
        let now = controls[0].time.load(Relaxed);
        let time = figure(now as f64 / resolution.0 as f64);
        let transitions = counted(controls[0].transitions.load(Relaxed), "transition");
        match until {
            INFINITY | 0 => format!("time {time}, {transitions}; Ctrl-C ends the run"),
            _ => format!("{:.0}%: time {time}, {transitions}", (100.0 * now as f64 / until as f64).floor()),
        }
    };
    watch(1, line, |controls| run(&controls[0]))
}

/// `done` replications have ended in the time that has `passed`, and at least `missing` are to come.
pub fn bar(done: u64, missing: u64, passed: Duration) -> String {
    let total = done.saturating_add(missing);
    let filled = (BAR_WIDTH as f64 * done as f64 / total.max(1) as f64) as usize;
    let left = match (passed.as_secs_f64() * missing as f64 / done as f64).ceil() {
        seconds @ ..120.0 => format!(", {seconds} s left"),
        seconds @ ..7200.0 => format!(", {:.0} min left", seconds / 60.0),
        seconds if done > 0 => format!(", {:.0} h left", seconds / 3600.0),
        _ => String::new(),
    };
    let bar = "█".repeat(filled) + &"░".repeat(BAR_WIDTH - filled);
    format!("{bar} {} of {}{left}", grouped(done.into()), counted(total, "replication"))
}
