//! What the process says when the system refuses it memory. Nothing here allocates.

use crate::output::{Status, note};
use std::io::Write;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static WANTS_JSON: AtomicBool = AtomicBool::new(false);

const TEXT: &str = "error[limit-exceeded]: the system has no more memory for this\n  \
                    help: check the parameters that decide the model's size\n";
const JSON: &str = r#"{"diagnostics": [{"severity": "error", "code": "limit-exceeded",
  "message": "the system has no more memory for this", "file": null, "line": null, "column": null, "labels": [],
  "notes": [], "help": "check the parameters that decide the model's size"}], "format": 1}
"#;

pub fn prepare_json() {
    // The first use of standard output allocates its buffer.
    _ = std::io::stdout().flush();
    WANTS_JSON.store(true, Relaxed);
}

pub fn report() -> ! {
    compsim_driver::remove_unfinished_files();
    if WANTS_JSON.load(Relaxed) {
        _ = std::io::stdout().write_all(JSON.as_bytes());
    } else {
        note(TEXT);
    }
    std::process::exit(Status::WrongModel.code().into())
}
