//! Watching a run from another thread: a line of progress on a terminal, and Ctrl-C.

use crate::output::{Status, counted, note};
use compsim_runtime::run::Control;
use compsim_runtime::time::{INFINITY, Resolution, Ticks};
use std::io::IsTerminal;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(250);
/// Returns to the start of the line and clears it.
const CLEAR: &str = "\r\x1b[K";

static IS_SHOWING: AtomicBool = AtomicBool::new(false);

/// Prints to standard error without running into the line of progress.
pub fn print_above(text: &str) {
    note(&format!("{}{text}", if IS_SHOWING.swap(false, Relaxed) { CLEAR } else { "" }));
}

pub fn watch<R>(resolution: Resolution, until: Ticks, run: impl FnOnce(&Control) -> R) -> R {
    let control = Arc::new(Control::default());
    let running = Arc::downgrade(&control);
    // Without a handler, Ctrl-C still ends the process; only the results so far are lost.
    _ = ctrlc::set_handler(move || interrupt(&running));
    let (done, is_done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let (control, began) = (&*control, Instant::now());
        scope.spawn(move || {
            let mut was_paused = false;
            while is_done.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                // A step that outlasts the request to pause by a whole tick is taken to be stuck.
                control.abort.store(std::mem::replace(&mut was_paused, control.pause.load(Relaxed)), Relaxed);
                if began.elapsed() > 2 * TICK && std::io::stderr().is_terminal() {
                    note(&format!("{CLEAR}{}", line(control, resolution, until)));
                    IS_SHOWING.store(true, Relaxed);
                }
            }
            print_above("");
        });
        let result = run(control);
        drop(done);
        result
    })
}

fn interrupt(running: &Weak<Control>) {
    match running.upgrade() {
        Some(control) if !control.abort.load(Relaxed) => control.pause.store(true, Relaxed),
        _ => std::process::exit(Status::Interrupted as i32),
    }
}

fn line(control: &Control, resolution: Resolution, until: Ticks) -> String {
    let now = control.time.load(Relaxed);
    let (time, transitions) = (
        super::table::figure(now as f64 / resolution.0 as f64),
        counted(control.transitions.load(Relaxed), "transition"),
    );
    match until {
        INFINITY | 0 => format!("time {time}, {transitions}; Ctrl-C ends the run"),
        _ => format!("{:.0}%: time {time}, {transitions}", (100.0 * now as f64 / until as f64).floor()),
    }
}
