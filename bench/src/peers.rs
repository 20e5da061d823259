//! Installs adevs and SimPy under the package's target folder, and keeps them there for later runs.

use crate::process::{package, prepare};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

/// Like compsim's machine code, adevs may use all that this processor has. Its headers need `-fpermissive`.
const ADEVS_FLAGS: [&str; 5] = ["-std=c++20", "-O3", "-march=native", "-DNDEBUG", "-fpermissive"];

/// Gives the program of one adevs model.
pub fn adevs(stem: &str) -> Result<PathBuf, String> {
    let sources = package().join("peers/adevs");
    let folder = package().join("target/peers/adevs");
    let program = folder.join(stem);
    if !is_fresh(&program, &sources) {
        eprintln!("Building {stem} on adevs");
        prepare(Command::new(sources.join("fetch")).arg(&folder)).map_err(|problem| {
            format!("cannot fetch its headers, which needs python3 with venv and PyPI: {problem}")
        })?;
        let mut compiler = Command::new("g++");
        compiler.args(ADEVS_FLAGS).arg("-isystem").arg(folder.join("include"));
        prepare(compiler.arg(sources.join(format!("{stem}.cpp"))).arg("-o").arg(&program))
            .map_err(|problem| format!("cannot compile its models, which needs g++ with C++20: {problem}"))?;
    }
    Ok(program)
}

/// Gives a Python that has SimPy.
pub fn simpy() -> Result<PathBuf, String> {
    let sources = package().join("peers/simpy");
    let folder = package().join("target/peers/simpy");
    let python = folder.join("bin/python");
    let stamp = folder.join("installed");
    if !(python.exists() && is_fresh(&stamp, &sources)) {
        eprintln!("Installing SimPy");
        let mut pip = Command::new(&python);
        pip.args(["-m", "pip", "install", "--requirement"]).arg(sources.join("requirements.txt"));
        prepare(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))
            .and_then(|()| prepare(&mut pip))
            .map_err(|problem| format!("cannot install it, which needs python3 with venv and PyPI: {problem}"))?;
        std::fs::write(&stamp, "").map_err(|error| format!("cannot write {}: {error}", stamp.display()))?;
    }
    Ok(python)
}

/// Whether a file is newer than all in a folder.
fn is_fresh(product: &Path, sources: &Path) -> bool {
    let modified = |path: &Path| -> Option<SystemTime> { path.metadata().ok()?.modified().ok() };
    let (Some(made), Ok(entries)) = (modified(product), sources.read_dir()) else { return false };
    entries.flatten().all(|entry| modified(&entry.path()).is_some_and(|changed| changed <= made))
}
