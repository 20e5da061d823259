//! Makes a well-typed program from a seed.
//!
//! Every program ends quickly. Loops and recursion are counted, collections stop growing at a limit, numbers and
//! strings are folded back into a small range, and each model has a budget of events that grows with the clock.
//! Operations that can fault are guarded, except for a few in the programs that are chosen to be reckless.

mod charts;
mod collections;
mod expressions;
mod functions;
mod hazards;
mod models;
mod paths;
mod scalars;
mod scope;
mod statements;
mod structure;
mod types;

use functions::Function;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use scope::Scope;
use types::{Record, Type};

pub struct Case {
    pub source: String,
    /// For `compsim run`.
    pub flags: Vec<String>,
}

struct Generator {
    random: Xoshiro256PlusPlus,
    names_given: usize,
    is_reckless: bool,
    /// The text of the file's declarations so far.
    items: Vec<String>,
    records: Vec<Record>,
    /// Most declarations take one of these few types, so that values find places to go.
    favourite_types: Vec<Type>,
    scope: Scope,
    /// The functions that can be called from here.
    functions: Vec<Function>,
    model: Option<models::Model>,
}

pub fn generate(seed: u64) -> Case {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut generator = Generator {
        is_reckless: random.random_bool(0.25),
        random,
        names_given: 0,
        items: vec![include_str!("prelude.comp").to_owned()],
        records: Vec::new(),
        favourite_types: Vec::new(),
        scope: Scope::default(),
        functions: Vec::new(),
        model: None,
    };
    generator.declare_types();
    generator.declare_constants();
    for _ in 0..generator.between(1, 3) {
        generator.declare_file_function();
    }
    generator.declare_components();
    Case { source: indented(&generator.items.join("\n")), flags: generator.flags() }
}

impl Generator {
    fn flags(&mut self) -> Vec<String> {
        let max_steps = if self.is_reckless && self.chance(15) { self.between(3, 12) } else { 5000 };
        let until = self.between(12, 24);
        let seed = self.between(1, 1000);
        let mut flags = format!("--until {until} --seed {seed} --max-steps {max_steps}");
        if self.chance(50) {
            flags.push_str(" --check-invariants");
        }
        if self.chance(25) {
            flags.push_str(" --resolution 1000");
        }
        flags.split(' ').map(str::to_owned).collect()
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn below(&mut self, limit: usize) -> usize {
        self.random.random_range(0..limit)
    }

    fn between(&mut self, low: usize, high: usize) -> usize {
        self.random.random_range(low..=high)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn pick_any<T>(&mut self, mut choices: Vec<T>) -> Option<T> {
        (!choices.is_empty()).then(|| choices.swap_remove(self.below(choices.len())))
    }

    fn text(&mut self, choices: &[&str]) -> String {
        self.pick(choices).to_owned()
    }

    /// Between `low` and `high` things.
    fn several<T>(&mut self, low: usize, high: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.between(low, high)).map(|_| make(self)).collect()
    }

    /// A name that nothing else in the program has.
    fn name(&mut self, stem: &str) -> String {
        self.names_given += 1;
        format!("{stem}{}", self.names_given)
    }
}

fn braced(lines: &[String]) -> String {
    if lines.is_empty() { "{ }".to_owned() } else { format!("{{\n{}\n}}", lines.join("\n")) }
}

/// Indents by braces, so that a program that fails can be read.
fn indented(source: &str) -> String {
    let mut text = String::new();
    let mut depth = 0;
    for line in source.lines() {
        depth -= usize::from(line.starts_with('}'));
        text.push_str(&format!("{}{line}\n", "  ".repeat(depth)));
        depth += usize::from(line.ends_with('{'));
    }
    text
}
