//! Running libxslt's `xsltproc`, with the network and writing off, and within limits.

use crate::watch::Notice;
use compsim_check::{Code, Diagnostic, Location};
use compsim_xml::Job;
use std::io::{self, Read, Seek, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

const DEFAULT_SECONDS: f64 = 10.0;
const SECONDS_VARIABLE: &str = "COMPSIM_XSLT_SECONDS";
const MOST_BYTES: u64 = 256 << 20;
/// XSLT 1.0 loops by recursion, and the default of 3,000 levels would be a limit on parts.
const MOST_LEVELS: &str = "30000";
const MOST_VARIABLES: &str = "300000";
/// How much of what it has said goes into an error.
const QUOTED_LINES: usize = 8;

struct Finished {
    /// `None` if it passed a limit.
    status: Option<ExitStatus>,
    result: Vec<u8>,
    messages: String,
}

pub fn run(job: Job, location: Location, tell: &dyn Fn(Notice)) -> Result<Vec<u8>, Box<Diagnostic>> {
    let setting = std::env::var(SECONDS_VARIABLE).ok();
    let seconds = setting.as_ref().map_or(Some(DEFAULT_SECONDS), |text| text.parse().ok());
    let usage = |message: String, help: &str| Box::new(Diagnostic::new(Code::Usage, location, message).help(help));
    let patience = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let patience =
        patience.ok_or_else(|| usage(format!("`{SECONDS_VARIABLE}` is no number of seconds"), "set it like `60`"))?;
    let Finished { status, result, messages } = execute(&job, patience).map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => usage(
            "this configurator needs the program `xsltproc`, which is not on the PATH".to_owned(),
            "install it with `apt install xsltproc`, `dnf install libxslt` or `brew install libxslt`",
        ),
        _ => usage(format!("cannot run `xsltproc`: {error}"), "check that it runs by itself"),
    })?;
    let name = job.stylesheet.display();
    let (message, help) = match status {
        // A `document()` that is refused or missing is only a warning to xsltproc, and would give a wrong structure.
        Some(status) if status.success() && !messages.contains("failed to load") && !messages.contains("I/O error") => {
            messages.lines().for_each(|line| tell(Notice::Remark(line)));
            return Ok(result);
        }
        Some(_) => (
            format!("`{name}` has failed"),
            "it must be XSLT 1.0, and can neither use the network nor write files".to_owned(),
        ),
        None => (
            format!("`{name}` has passed its limit of {} s and {} MB", patience.as_secs_f64(), MOST_BYTES >> 20),
            format!("look for a recursion that does not end, or allow more time with `{SECONDS_VARIABLE}`"),
        ),
    };
    let said = messages.lines().filter(|line| !line.trim().is_empty()).take(QUOTED_LINES);
    let error = Diagnostic::new(Code::StylesheetFailed, location, message).help(help);
    Err(Box::new(said.fold(error, |error, line| error.note(format!("xsltproc: {line}")))))
}

/// Files take the place of pipes, so that neither side can wait for the other.
fn execute(job: &Job, patience: Duration) -> io::Result<Finished> {
    let mut document = tempfile::tempfile()?;
    let mut result = tempfile::tempfile()?;
    let mut messages = tempfile::tempfile()?;
    document.write_all(job.document.as_bytes())?;
    document.rewind()?;
    let stylesheet = std::path::absolute(job.stylesheet)?;
    let mut command = Command::new("xsltproc");
    command.args([
        "--nonet",
        "--nowrite",
        "--nomkdir",
        "--novalid",
        "--maxdepth",
        MOST_LEVELS,
        "--maxvars",
        MOST_VARIABLES,
    ]);
    command.args(job.parameters.iter().flat_map(|(name, value)| ["--param", name, value]));
    // It takes the stylesheet's path for a URI, in which a folder's `%` or `#` would have a meaning.
    command.current_dir(stylesheet.parent().unwrap_or(&stylesheet));
    command.arg(std::path::Path::new(".").join(stylesheet.file_name().unwrap_or_default())).arg("-");
    let mut child =
        command.stdin(Stdio::from(document)).stdout(result.try_clone()?).stderr(messages.try_clone()?).spawn()?;

    let began = Instant::now();
    let status = loop {
        let status = child.try_wait()?;
        if status.is_some() {
            break status;
        } else if began.elapsed() > patience || result.metadata()?.len() + messages.metadata()?.len() > MOST_BYTES {
            child.kill()?;
            child.wait()?;
            break None;
        }
        std::thread::sleep((began.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(20)));
    };
    let read = |file: &mut std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.take(MOST_BYTES).read_to_end(&mut bytes)).map(|_| bytes)
    };
    Ok(Finished {
        status,
        result: read(&mut result)?,
        messages: String::from_utf8_lossy(&read(&mut messages)?).into_owned(),
    })
}
