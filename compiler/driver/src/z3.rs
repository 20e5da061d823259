//! The solver z3, as a process of its own.

use compsim_prove::{Reply, Solver};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

const MOST_MEGABYTES: u32 = 2000;
const END: &str = "end of reply";

pub struct Z3(Option<Process>);

struct Process {
    child: Child,
    scripts: Sender<String>,
    lines: Receiver<String>,
}

impl Process {
    /// Threads do the writing and reading, so that neither can outlast a deadline.
    fn start() -> std::io::Result<Process> {
        let mut command = Command::new("z3");
        command.args(["-in", "-smt2", &format!("-memory:{MOST_MEGABYTES}")]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are pipes");
        let (scripts, pending) = channel::<String>();
        let (printed, lines) = channel();
        let process = Process { child, scripts, lines };
        std::thread::Builder::new().spawn(move || pending.iter().try_for_each(|it| input.write_all(it.as_bytes())))?;
        let read = move || BufReader::new(output).lines().map_while(Result::ok).try_for_each(|it| printed.send(it));
        std::thread::Builder::new().spawn(read)?;
        Ok(process)
    }

    fn ask(&self, script: &str, limit: Duration) -> Reply {
        // Its own limit ends it even if this process is killed. It does not always heed that, hence the deadline.
        let deadline = Instant::now() + limit;
        let most = limit.as_millis() + 100;
        self.scripts.send(format!("(set-option :timeout {most})\n(push)\n{script}(pop)\n(echo \"{END}\")\n")).ok()?;
        let mut lines = Vec::new();
        loop {
            match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()? {
                line if line.contains(END) => return Some(lines),
                line => lines.push(line),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Z3 {
    pub fn start() -> std::io::Result<Z3> {
        Process::start().map(|process| Z3(Some(process)))
    }
}

impl Solver for Z3 {
    fn ask(&mut self, script: &str, limit: Duration) -> Reply {
        let process = self.0.take().or_else(|| Process::start().ok())?;
        let reply = process.ask(script, limit)?;
        self.0 = Some(process);
        Some(reply)
    }
}
