//! Runs child processes, and measures their time and memory.

use serde_json::Value;
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Instant;

pub struct Finished {
    pub output: String,
    pub seconds: f64,
    /// The peak resident set, in millions of bytes. A child starts with its parent's peak, so the benchmark itself
    /// simulates nothing and stays at a few megabytes.
    pub megabytes: f64,
}

/// The folder of the benchmark's package.
pub fn package() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Runs a command in the root of the repository, and lets its standard error through.
pub fn run(command: &mut Command) -> Result<Finished, String> {
    command.current_dir(package().join("..")).stdin(Stdio::null()).stdout(Stdio::piped());
    let began = Instant::now();
    let (output, status, megabytes) =
        command.spawn().and_then(finish).map_err(|error| format!("cannot run `{}`: {error}", shown(command)))?;
    let seconds = began.elapsed().as_secs_f64();
    if status.success() {
        return Ok(Finished { output, seconds, megabytes });
    }
    // When compsim fails, its diagnostics are in its one JSON document.
    let diagnostics = serde_json::from_str::<Value>(&output).map(|document| format!("\n{:#}", document["diagnostics"]));
    Err(format!("`{}` ended with {status}{}", shown(command), diagnostics.unwrap_or_default()))
}

/// Runs a command that installs or builds something. What it complains of is shown only if it fails.
pub fn prepare(command: &mut Command) -> Result<(), String> {
    let output = command.current_dir(package().join("..")).output();
    let output = output.map_err(|error| format!("cannot run `{}`: {error}", shown(command)))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(format!("`{}` ended with {}\n{}", shown(command), output.status, complaint.trim_end()))
}

fn finish(mut child: Child) -> io::Result<(String, ExitStatus, f64)> {
    let mut output = Vec::new();
    if let Some(mut pipe) = child.stdout.take() {
        pipe.read_to_end(&mut output)?;
    }
    // SAFETY: `rusage` holds only integers, so zeros are a valid value of it.
    let mut status = 0;
    let mut usage = unsafe { std::mem::zeroed::<libc::rusage>() };
    // SAFETY: both pointers are to live locals, and nothing else waits for this child.
    if unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        return Err(io::Error::last_os_error());
    }
    let unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    let megabytes = usage.ru_maxrss as f64 * unit / 1e6;
    Ok((String::from_utf8_lossy(&output).into_owned(), ExitStatus::from_raw(status), megabytes))
}

fn shown(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shell(script: &str) -> Command {
        let mut command = Command::new("sh");
        command.args(["-c", script]);
        command
    }

    #[test]
    fn each_child_has_its_own_peak_memory() {
        let large = run(&mut shell("dd if=/dev/zero of=/dev/null bs=200000000 count=1 2>/dev/null")).unwrap();
        let small = run(&mut shell("echo hello")).unwrap();
        assert!((200.0..250.0).contains(&large.megabytes), "{}", large.megabytes);
        assert!(small.megabytes < 100.0, "{}", small.megabytes);
        assert_eq!(small.output, "hello\n");
    }

    #[test]
    fn a_failure_says_why() {
        assert!(run(&mut shell("exit 3")).is_err_and(|problem| problem.ends_with("exit status: 3")));
        assert!(prepare(&mut shell("echo no room >&2; false")).is_err_and(|problem| problem.ends_with("\nno room")));
    }
}
