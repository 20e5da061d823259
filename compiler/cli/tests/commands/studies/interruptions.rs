//! A study that is cut short resumes to the same results.

use super::{QUEUE, STUDY, assert_same_files};
use crate::sandbox::Sandbox;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

/// Its log fills a pipe within a few replications, so the study cannot end while nobody reads.
fn talkative() -> Sandbox {
    let talker = "component Talker { model { start { for i in 1..500 { log(\"nothing to report\"); } } } }";
    Sandbox::with_model(&format!("{QUEUE}\n{talker}").replace("part sink:", "part talker: Talker; part sink:"))
}

#[test]
fn a_study_resumes_after_a_kill_or_ctrl_c() {
    let sandbox = talkative();
    let study = format!("{STUDY} --top Queue --jobs 2");
    sandbox.json(&format!("{study} --out whole"));
    for (signal, status) in [("KILL", None), ("INT", Some(130)), ("TERM", Some(130))] {
        let mut command = sandbox.command(&format!("{study} --out {signal}"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert_eq!(log.by_ref().take(3000).count(), 3000);
        let kept = || sandbox.read(&format!("{signal}/journal.jsonl")).lines().count() - 1;
        while kept() < 2 {
            std::thread::yield_now();
        }
        sandbox.run(&format!("{study} --out {signal}")).says(2, "a study is running there");
        assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
        log.for_each(drop);
        assert_eq!(child.wait().unwrap().code(), status);
        assert!(kept() < 24 && !sandbox.path(&format!("{signal}/results.json")).exists());

        sandbox.run(&format!("{study} --out {signal} --resume")).says(0, "Going on from");
        assert_same_files(&sandbox, ["whole", signal]);
    }
}

#[test]
fn a_study_resumes_after_a_write_has_failed() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out whole"));
    let journal_blocks = sandbox.read("whole/journal.jsonl").len() / 512;
    // A limit on the size of files fails a write halfway, as a full disk does: first in the journal, then in a result.
    for blocks in [journal_blocks - 4, journal_blocks + 1] {
        let program = env!("CARGO_BIN_EXE_compsim");
        let study = STUDY.replace('(', "\\(").replace(')', "\\)");
        let run = sandbox.shell(&format!("trap '' XFSZ; ulimit -f {blocks}; '{program}' {study} --out cut"));
        run.says(2, "`--resume` completes the study");
        assert_eq!(std::fs::read_dir(sandbox.path("cut")).unwrap().count(), 1);
    }
    sandbox.run(&format!("{STUDY} --out cut --resume")).says(0, "Going on from 24 replications");
    assert_same_files(&sandbox, ["whole", "cut"]);
}
