//! Ctrl-C and other requests to end, and readers that go away.

use crate::sandbox::{Finished, Sandbox};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

/// It logs once at time 1, and then either ticks for ever or hangs in its handler.
const ENDLESS: &str = r#"
component Endless {
  param hangs: bool = false;
  out tick;
  model {
    stat ticks: counter;
    state On {
      after 1 => On {
        ticks.add(1);
        emit tick;
        if now == 1 { log("under way"); }
        while hangs { }
      }
    }
  }
}"#;

fn spawn(sandbox: &Sandbox, flags: &str) -> Child {
    sandbox.command(&format!("run m.comp {flags}")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn await_log(child: &mut Child) {
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "[1] under way\n");
}

fn interrupt(child: Child, signal: &str) -> Finished {
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_signal_prints_the_results_so_far_and_only_then_replaces_the_trace() {
    for (engine, signal) in [("jit", "INT"), ("interpreter", "INT"), ("jit", "TERM"), ("jit", "HUP")] {
        let sandbox = Sandbox::with_model(ENDLESS);
        sandbox.write("t.jsonl", "old");
        let mut child = spawn(&sandbox, &format!("--engine {engine} --trace t.jsonl --format json"));
        await_log(&mut child);
        let during = sandbox.read("t.jsonl");
        let run = interrupt(child, signal).document(130);
        assert_eq!(during, "old");
        assert_eq!(run["ended"], "interrupted");
        assert!(run["stats"]["ticks"]["count"].as_u64() >= Some(1) && !sandbox.json_lines("t.jsonl").is_empty());
        assert_eq!(sandbox.files(), ["m.comp", "t.jsonl"]);
    }
}

#[test]
fn ctrl_c_ends_a_loop_inside_a_handler() {
    for engine in ["jit", "interpreter"] {
        let sandbox = Sandbox::with_model(ENDLESS);
        let mut child = spawn(&sandbox, &format!("--engine {engine} --set hangs=true"));
        await_log(&mut child);
        let run = interrupt(child, "INT");
        run.says(130, "m.comp:12:");
        assert!(run.out.starts_with("Endless was interrupted at time 1"), "{run:?}");
    }
}

#[test]
fn termination_ends_a_run_that_is_stuck_in_a_write_and_leaves_no_file() {
    use std::os::unix::process::ExitStatusExt;
    // One step logs far more than a pipe holds, and nobody reads it.
    let flood = format!("log(\"under way\"); log(\"{}\");", "x".repeat(2_000_000));
    let sandbox = Sandbox::with_model(&ENDLESS.replace("log(\"under way\");", &flood));
    let mut child = spawn(&sandbox, "--trace t.jsonl");
    await_log(&mut child);
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_eq!(sandbox.files(), ["m.comp"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::with_model(ENDLESS);
    for line in ["run m.comp --until 0", "flatten m.comp --format json", "completions bash"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Finished::from(sandbox.command(line).stdout(writer).output().unwrap());
        assert_eq!((run.status, run.err.as_str()), (0, ""), "{line}");
    }
}

#[test]
fn a_run_ends_when_the_reader_of_its_trace_does() {
    let sandbox = Sandbox::with_model(ENDLESS);
    let mut child = spawn(&sandbox, "--trace /dev/stdout");
    await_log(&mut child);
    drop(child.stdout.take());
    let run = Finished::from(child.wait_with_output().unwrap());
    assert_eq!((run.status, run.err.as_str()), (0, ""));
}

#[test]
fn the_language_server_ends_when_the_reader_of_its_replies_does() {
    let sandbox = Sandbox::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut child = sandbox.command("lsp").stdin(Stdio::piped()).stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
    let request = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#;
    let mut input = child.stdin.take().unwrap();
    // Another test's child may hold the reader for a moment, and then the first reply still gets through.
    while write!(input, "Content-Length: {}\r\n\r\n{request}", request.len()).is_ok() {}
    let server = Finished::from(child.wait_with_output().unwrap());
    assert_eq!((server.status, server.err.as_str()), (1, ""));
}
