//! What the released compsim answered and wrote must hold for every later one. `README.md` describes the archive.

mod release;
mod stored;

use release::Release;
use std::sync::Mutex;

fn assert_answers_hold(is_chosen: impl Fn(&str) -> bool, at_least: usize) {
    let release = Release::unpack();
    let lines: Vec<_> = release.lines().filter(|line| is_chosen(line)).collect();
    assert!(lines.len() >= at_least, "only {} commands were recorded", lines.len());
    let remaining = Mutex::new(lines.iter());
    let failures = Mutex::new(Vec::new());
    let next = || remaining.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                while let Some(line) = next() {
                    if let Err(difference) = release.compare(line, line) {
                        failures.lock().unwrap().push(format!("compsim {line}\n  {difference}"));
                    }
                }
            });
        }
    });
    let failures = failures.into_inner().unwrap();
    assert!(failures.is_empty(), "{} of {} differ:\n{}", failures.len(), lines.len(), failures.join("\n"));
}

fn is_generated(line: &str) -> bool {
    line.starts_with("run generated/") || line.starts_with("run crowds/")
}

fn needs_tools(line: &str) -> bool {
    line.contains("by-git") || line.contains("examples/xml/cell")
}

#[test]
fn generated_programs_give_the_released_answers() {
    assert_answers_hold(is_generated, 150);
}

#[test]
fn examples_and_stored_files_give_the_released_answers() {
    assert_answers_hold(|line| !is_generated(line) && !needs_tools(line), 40);
}

mod with_tools {
    #[test]
    #[ignore = "needs git and xsltproc"]
    fn the_other_commands_give_the_released_answers() {
        super::assert_answers_hold(super::needs_tools, 2);
    }
}
