//! Runs one program through the binary on each engine, and compares all that the runs leave behind.

use crate::generator::Case;
use serde_json::Value;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// Generated programs end within seconds, so a run that takes this long has been compiled into an endless loop.
const PATIENCE: Duration = Duration::from_secs(120);

const COMPSIM: &str = env!("CARGO_BIN_EXE_compsim");

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    Interpreter,
    Jit,
    /// The JIT, with the network fused from the first step.
    Fused,
    Built,
}

const RUN_TIME_FAULTS: [&str; 9] = [
    "overflow",
    "division-by-zero",
    "out-of-range",
    "negative-delay",
    "assertion-failed",
    "zero-time-loop",
    "invariant-violated",
    "timeout-exceeded",
    "limit-exceeded",
];

/// How much happened in a run on which the engines agree.
pub struct Summary {
    pub transitions: u64,
    pub confluent_transitions: u64,
    pub traced_events: usize,
    pub log_lines: usize,
    pub fault: Option<String>,
}

struct Finished {
    is_success: bool,
    output: String,
    errors: String,
}

struct Run {
    is_success: bool,
    document: Value,
    log: String,
    trace: String,
}

pub fn compare_engines(case: &Case, engines: &[Engine]) -> Result<Summary, String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    fs::write(folder.join("main.comp"), &case.source).unwrap();
    let expected = run(folder, case, Engine::Interpreter)?;
    // A run checks the whole file first, so only a failed one leaves open whether the program is well typed.
    if !expected.is_success {
        let checked = execute(folder, Path::new(COMPSIM), &["check", "main.comp"])?;
        if !checked.is_success {
            return Err(format!("the program fails `check`:\n{}", checked.errors));
        }
    }
    for &engine in engines {
        same_runs(&expected, &run(folder, case, engine)?).map_err(|difference| format!("{engine:?}: {difference}"))?;
    }
    summarise(&expected)
}

fn same_runs(expected: &Run, found: &Run) -> Result<(), String> {
    same_lines("log", &expected.log, &found.log)?;
    same_lines("trace", &expected.trace, &found.trace)?;
    // As text, so that the order of keys and the sign of a zero count too.
    same_lines("JSON document", &format!("{:#}", expected.document), &format!("{:#}", found.document))?;
    same_lines("success", &expected.is_success.to_string(), &found.is_success.to_string())
}

fn summarise(run: &Run) -> Result<Summary, String> {
    let mut diagnostics = run.document["diagnostics"].as_array().into_iter().flatten();
    let fault =
        diagnostics.find(|diagnostic| diagnostic["severity"] == "error").and_then(|error| error["code"].as_str());
    if run.is_success == fault.is_some() || fault.is_some_and(|code| !RUN_TIME_FAULTS.contains(&code)) {
        return Err(format!("the run ended neither well nor in a run-time fault:\n{:#}", run.document));
    }
    let count = |kind: &str| run.document["transitions"][kind].as_u64().unwrap_or(0);
    Ok(Summary {
        transitions: count("internal") + count("external") + count("confluent"),
        confluent_transitions: count("confluent"),
        traced_events: run.trace.lines().count(),
        log_lines: run.log.lines().count(),
        fault: fault.map(str::to_owned),
    })
}

fn run(folder: &Path, case: &Case, engine: Engine) -> Result<Run, String> {
    let trace = folder.join("trace.jsonl");
    // The second engine must not get credit for the first one's trace.
    fs::write(&trace, "").unwrap();
    let (program, mut arguments) = match engine {
        Engine::Interpreter => (COMPSIM.into(), vec!["run", "main.comp", "--engine=interpreter"]),
        Engine::Jit => (COMPSIM.into(), vec!["run", "main.comp"]),
        Engine::Fused => (COMPSIM.into(), vec!["run", "main.comp", "--fuse-after=0"]),
        Engine::Built => (build(folder, case)?, Vec::new()),
    };
    arguments.extend(["--states", "--trace", "trace.jsonl", "--format", "json"]);
    arguments.extend(case.flags.iter().map(String::as_str));
    let Finished { is_success, output, errors } = execute(folder, &program, &arguments)?;
    let Ok(Value::Object(mut document)) = serde_json::from_str(&output) else {
        return Err(format!("{engine:?}: it printed no JSON object, but:\n{output}"));
    };
    document.shift_remove("seconds");
    Ok(Run { is_success, document: Value::Object(document), log: errors, trace: read(&trace) })
}

fn build(folder: &Path, case: &Case) -> Result<PathBuf, String> {
    let mut arguments = vec!["build", "main.comp", "-o", "simulator"];
    arguments.extend(case.flags.iter().map(String::as_str).skip_while(|flag| *flag != "--resolution").take(2));
    let built = execute(folder, Path::new(COMPSIM), &arguments)?;
    built.is_success.then(|| folder.join("simulator")).ok_or(format!("the program fails `build`:\n{}", built.errors))
}

/// Runs a program, which must end in time with status 0 or 1.
fn execute(folder: &Path, program: &Path, arguments: &[&str]) -> Result<Finished, String> {
    let output = folder.join("output.txt");
    let errors = folder.join("errors.txt");
    let mut child = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .stdout(File::create(&output).unwrap())
        .stderr(File::create(&errors).unwrap())
        .spawn()
        .unwrap();
    let deadline = Instant::now() + PATIENCE;
    while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(2));
    }
    let is_late = child.try_wait().unwrap().is_none();
    if is_late {
        child.kill().unwrap();
    }
    let status = child.wait().unwrap();
    let errors = read(&errors);
    let command = format!("`{} {}`", program.display(), arguments.join(" "));
    match status.code() {
        _ if is_late => Err(format!("{command} did not end within {PATIENCE:?}")),
        Some(0 | 1) => Ok(Finished { is_success: status.success(), output: read(&output), errors }),
        _ => {
            let lines: Vec<&str> = errors.lines().collect();
            Err(format!(
                "{command} ended with {status}, after:\n{}",
                lines[lines.len().saturating_sub(40)..].join("\n")
            ))
        }
    }
}

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

pub fn same_lines(what: &str, expected: &str, found: &str) -> Result<(), String> {
    if expected == found {
        return Ok(());
    }
    let index = expected.split('\n').zip(found.split('\n')).take_while(|(left, right)| left == right).count();
    let [expected, found] = [expected, found].map(|text| text.split('\n').nth(index).unwrap_or("(the end)"));
    Err(format!("the {what} differs in line {}\n  expected: {expected}\n  found:    {found}", index + 1))
}

#[test]
fn a_difference_is_shown_by_its_first_line() {
    assert_eq!(same_lines("log", "a\nb", "a\nb"), Ok(()));
    let shorter = same_lines("log", "a\nb", "a").unwrap_err();
    assert_eq!(shorter, "the log differs in line 2\n  expected: b\n  found:    (the end)");
}
