//! `compsim validate`. The rules of its search are in `spec/rules/process.md`.

mod paper;
mod process;
mod systems;
#[cfg(unix)]
mod with_tools;

const PHILOSOPHERS: &str = include_str!("../../../../../examples/philosophers.comp");
