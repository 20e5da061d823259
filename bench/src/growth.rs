//! How time and memory grow with the size of a model.

use crate::compsim::Compsim;
use crate::process;
use crate::tables::{print_table, rounded};
use std::path::Path;
use std::process::Command;

const STAGE: &str = "in x: int; out y: int; model { var sum: int; on x(n) { sum += n; emit y(n) after 1; } }";

/// A name, its usual size, and its source for a size.
type Shape = (&'static str, usize, fn(usize) -> String);

const WRITTEN: [Shape; 3] = [("components", 500, components), ("written parts", 2_000, parts), ("states", 500, states)];
const CONFIGURED: [Shape; 2] = [("parts in a ring", 100_000, ring), ("parts in a ring", 1_000_000, ring)];

fn ring_of(count: usize, kind: impl Fn(usize) -> String) -> String {
    let part = |i| format!("  part p{i}: {};\n  connect p{i}.y -> p{}.x;\n", kind(i), (i + 1) % count);
    format!("component Top {{\n{}}}\n", (0..count).map(part).collect::<String>())
}

fn components(count: usize) -> String {
    let declared: String = (0..count).map(|i| format!("component Stage{i} {{ {STAGE} }}\n")).collect();
    declared + &ring_of(count, |i| format!("Stage{i}"))
}

fn parts(count: usize) -> String {
    format!("component Stage {{ {STAGE} }}\n{}", ring_of(count, |_| "Stage".to_owned()))
}

fn states(count: usize) -> String {
    let state = |i| format!("  state S{i} {{ after 1 => S{} {{ n += {i}; }} on x => S0; }}\n", (i + 1) % count);
    format!("component Top {{ in x; model {{ var n: int;\n{}}} }}\n", (0..count).map(state).collect::<String>())
}

fn ring(count: usize) -> String {
    let steps = format!("for i in 1..{count} {{ part p[i]: Stage; connect p[i].y -> p[i % {count} + 1].x; }}");
    format!("component Stage {{ {STAGE} }}\ncomponent Top {{ configurator {{ {steps} }} }}\n")
}

/// The least seconds and megabytes.
fn best(compsim: &Compsim, folder: &Path, line: &str, rounds: usize) -> Result<[f64; 2], String> {
    let words = line.split(' ').map(|word| word.strip_prefix("./").map_or(word.into(), |name| folder.join(name)));
    let once = |_| process::run(Command::new(&compsim.executable).args(words.clone()));
    (0..rounds).map(once).try_fold([f64::INFINITY; 2], |[seconds, megabytes], finished| {
        finished.map(|it| [seconds.min(it.seconds), megabytes.min(it.megabytes)])
    })
}

pub fn report(compsim: &Compsim, rounds: usize) -> Result<(), String> {
    let set_up = ["run ./m.comp --until 0"];
    let all = ["check ./m.comp", "fmt ./m.comp", "export ./m.comp -o ./xml --force", "import ./xml -o ./back --force"];
    let all = [&all[..], &set_up].concat();
    let mut rows = Vec::new();
    for ((name, size, source), lines) in
        WRITTEN.map(|it| (it, &all[..])).into_iter().chain(CONFIGURED.map(|it| (it, &set_up[..])))
    {
        let measure = |size| {
            let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
            std::fs::write(folder.path().join("m.comp"), source(size)).map_err(|error| error.to_string())?;
            lines.iter().map(|line| best(compsim, folder.path(), line, rounds)).collect::<Result<Vec<_>, _>>()
        };
        for ((line, usual), tenfold) in lines.iter().zip(measure(size)?).zip(measure(10 * size)?) {
            let command = line.split(' ').next().unwrap_or_default().to_owned();
            let figures = [usual[0], tenfold[0], tenfold[0] / usual[0], tenfold[1], tenfold[1] / usual[1]].map(rounded);
            rows.push([format!("{size} {name}"), command].into_iter().chain(figures).collect());
        }
    }
    let head = ["Usual size", "Command", "Seconds", "At ten times", "Growth", "MB then", "Growth"].map(String::from);
    print_table("Growth", head.into(), rows, 2);
    Ok(())
}
