//! Verdicts on generated configurators, against elaborating all small values.
//!
//! In a shape, `‹a¦b›` is a choice, and `«e»` is an expression that is sometimes changed a little.

use super::{PARTS, summary};
use crate::sandbox::Sandbox;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const LARGEST: i64 = 7;
const SLIPS: [&str; 14] = [
    "# + 1",
    "# - 1",
    "min(#, 5)",
    "max(#, 2)",
    "max(#, 0)",
    "min(#, n)",
    "# % 6",
    "n + 1 - #",
    "2 * div(#, 2)",
    "abs(#)",
    "# + div(m, 4)",
    "# + n % 2 * div(n, 5)",
    "(n == 6 && m > 2 ? 1 : #)",
    "(# > n + m ? 0 : #)",
];

/// Replaces what stands between each pair of marks.
fn fill(text: &str, [open, close]: [char; 2], mut replacement: impl FnMut(&str) -> String) -> String {
    let piece = |piece: &str| piece.split_once(close).map_or(piece.to_owned(), |(it, rest)| replacement(it) + rest);
    text.split(open).map(piece).collect()
}

fn generate(seed: u64) -> String {
    let shapes: Vec<&str> = include_str!("shapes.txt").split("// ").skip(1).collect();
    let mut random = Random::seed_from_u64(seed);
    let shape = shapes[seed as usize % shapes.len()];
    let chosen = fill(shape, ['‹', '›'], |choices| {
        let choices: Vec<&str> = choices.split('¦').collect();
        choices[random.random_range(0..choices.len())].to_owned()
    });
    let chance = 1.0 / chosen.matches('«').count() as f64;
    let model = fill(&chosen, ['«', '»'], |expression| {
        let slip = if random.random_bool(chance) { SLIPS[random.random_range(0..SLIPS.len())] } else { "#" };
        let slip = if shape.contains("fn ") {
            slip.replace("m,", "n,").replace(" m ", " n ").replace(" m)", " n)")
        } else {
            slip.to_owned()
        };
        if slip == "#" { expression.to_owned() } else { format!("({})", slip.replace('#', &format!("({expression})"))) }
    });
    format!("{PARTS}// {model}")
}

/// Whether `check` finds no error at those of these values that the top allows.
fn passes(sandbox: &Sandbox, model: &str, points: impl Iterator<Item = (i64, i64)>) -> bool {
    let top = &model[model.find("component Top").unwrap()..];
    let requirement = top.split_once("require ").map_or("true", |(_, rest)| rest.split_once(';').unwrap().0);
    let uses = points.map(|(n, m)| {
        format!(
            "component Use{n}x{m} {{ param n: int = {n}; param m: int = {m};
               configurator {{ if {requirement} {{ part top: Top(n = n, m = m); }} }} }}\n"
        )
    });
    sandbox.write("uses.comp", model.to_owned() + &uses.collect::<String>());
    sandbox.run("check uses.comp").status == 0
}

#[test]
#[ignore = "needs z3"]
fn no_verdict_is_contradicted_by_small_values() {
    let count = std::env::var("COMPSIM_PROOFS").map_or(45, |count| count.parse().unwrap());
    let sandbox = Sandbox::new();
    let mut proved = 0;
    let mut refuted = 0;
    for seed in 0..count {
        let model = generate(seed);
        sandbox.write("m.comp", &model);
        let finished = sandbox.run("prove m.comp --top Top --timeout 4 --format json");
        let document = finished.document(finished.status);
        let context = format!("seed {seed}: {}\n{}", summary(&document), &model[PARTS.len()..]);
        let least = |name: &str| {
            let declared = model.split_once("component Top").unwrap().1.split_once(&format!("{name}: int(")).unwrap().1;
            declared[..1].parse::<i64>().unwrap()
        };
        let small = (least("n")..=LARGEST).flat_map(|n| (least("m")..=LARGEST).map(move |m| (n, m)));
        if document["verdict"] == "proved" {
            assert!(passes(&sandbox, &model, small), "{context}");
            proved += 1;
        } else if document["verdict"] == "refuted" {
            let [n, m] = ["n", "m"].map(|name| document["counterexample"][name].as_i64().unwrap());
            assert!(!passes(&sandbox, &model, [(n, m)].into_iter()), "{context}");
            assert!(passes(&sandbox, &model, small.filter(|point| *point < (n, m))), "not the least, {context}");
            refuted += 1;
        } else {
            println!("{context}{}\n", document["diagnostics"]);
        }
    }
    println!("{proved} proved and {refuted} refuted, of {count}");
    assert!(proved > count / 4 && refuted > count / 4 && proved + refuted > count * 8 / 10);
}
