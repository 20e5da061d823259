//! What the process does while the driver works: a line of progress on a terminal, the log, and Ctrl-C.

use crate::output::{Status, has_terminal, note};
use compsim_driver::text::{counted, figure, grouped};
use compsim_driver::{Notice, Progress, Watch, remove_unfinished_files};
use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// Shorter work shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);
/// Returns to the start of the line and clears it.
const CLEAR: &str = "\r\x1b[K";
const BAR_WIDTH: usize = 24;
/// How long a process may take to save its results after SIGTERM. It may be stuck in a write or in native code.
const GRACE: Duration = Duration::from_secs(5);

/// A process has one terminal and one handler for signals, and so one watch.
pub static WATCH: LazyLock<Watch> = LazyLock::new(|| Watch::new(show));
static IS_SHOWING: AtomicBool = AtomicBool::new(false);

/// Lets Ctrl-C and SIGTERM end a run with its results so far. At any other time they end the process at once, and
/// leave no unfinished file behind.
pub fn handle_signals() {
    let on_signal = || {
        let is_repeated = WATCH.is_interrupted();
        if !WATCH.interrupt() {
            end_now(!is_repeated);
        } else if compsim_platform::was_asked_to_terminate() {
            std::thread::spawn(|| {
                std::thread::sleep(GRACE);
                end_now(true)
            });
        }
    };
    // Without a handler, a signal still ends the process; only the results so far are lost.
    if ctrlc::set_handler(on_signal).is_ok() {
        compsim_platform::treat_termination_as_ctrl_c();
    }
}

/// A run that has been interrupted twice ends with the same status as after the first time.
fn end_now(by_signal: bool) -> ! {
    remove_unfinished_files();
    if by_signal {
        compsim_platform::end_by_signal();
    }
    std::process::exit(Status::Interrupted.code().into())
}

pub fn show(notice: Notice) {
    match notice {
        Notice::Log(line) | Notice::Remark(line) => print_above(&format!("{line}\n")),
        Notice::Progress(progress, passed) if passed > PATIENCE && has_terminal() => {
            note(&format!("{CLEAR}{}", line(progress, passed)));
            IS_SHOWING.store(true, Relaxed);
        }
        Notice::Progress(..) => {}
        Notice::Done => print_above(""),
    }
}

/// Prints to standard error without running into the line of progress.
fn print_above(text: &str) {
    note(&format!("{}{text}", if IS_SHOWING.swap(false, Relaxed) { CLEAR } else { "" }));
}

fn line(progress: Progress, passed: Duration) -> String {
    match progress {
        Progress::Replications { done, missing } => bar(done, missing, passed),
        Progress::Run { time, until, transitions } => {
            let state = format!("time {}, {}", figure(time), counted(transitions, "transition"));
            match until.filter(|&until| until > 0.0) {
                Some(until) => format!("{:.0}%: {state}", (100.0 * time / until).floor()),
                None => format!("{state}; Ctrl-C ends the run"),
            }
        }
    }
}

/// `done` replications have ended in the time that has `passed`, and at least `missing` are to come.
fn bar(done: u64, missing: u64, passed: Duration) -> String {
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
