//! Seeded random networks of small charts.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn roll(&mut self, sides: usize) -> usize {
        self.0.random_range(0..sides)
    }

    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.roll(options.len())]
    }

    fn action(&mut self) -> String {
        let effects = [
            "emit a;",
            "emit a;",
            "emit b(n);",
            "emit b(uniform_int(0, 1)) after 1;",
            "n = (n + 1) % 3;",
            "n = 0;",
            "if bernoulli(0.5) { emit a; } else { n = 1; }",
            "cancel again; schedule again after exponential(1);",
            "idle += 1;",
            "",
        ];
        let rare = match self.roll(40) {
            0 => "if n == 2 { stop(); }",
            1 | 2 => "progress();",
            _ => "",
        };
        format!("{{ {} {} {rare} }}", self.pick(&effects), self.pick(&effects))
    }

    fn state(&mut self, number: usize) -> String {
        let mut transition = |trigger: &str| format!("{trigger} => S{} {}", self.roll(3), self.action());
        let timeout = transition("after exponential(1)");
        let on_a = transition("on a");
        let on_b = transition("on b(m) if m != 1");
        let timeout = if number == 0 { &timeout } else { self.pick(&[&timeout, ""]) };
        format!(
            "state S{number} {{ {timeout} {} {} }}\n",
            self.pick(&[&on_a, &on_a, "defer a;", ""]),
            self.pick(&[&on_b, &on_b, "defer b;", ""])
        )
    }
}

pub fn system(seed: u64) -> String {
    let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut text = String::new();
    let count = if dice.roll(4) == 0 { 3 } else { 2 };
    for model in 0..count {
        let property =
            dice.pick(&["", "", "", "invariant n < 2 || !active(S2);", "transient active(S1);", "transient n == 1;"]);
        let again = dice.action();
        let states = (0..3).map(|number| dice.state(number)).collect::<String>();
        let behaviour =
            format!("on again {again}\n{states}").replace("emit a", "emit to_a").replace("emit b", "emit to_b");
        text += &format!(
            "component M{model} {{ optional in a; optional in b: int; optional out to_a; optional out to_b: int;\n\
             model {{ var n: int; var idle: int; event again; {property}\n{behaviour}}} }}\n"
        );
    }
    text += "component Top {\n";
    for model in 0..count {
        text += &format!("part m{model}: M{model}; connect m{model}.to_a -> m{}.a;\n", (model + 1) % count);
        if count == 2 {
            text += &format!("connect m{model}.to_b -> m{}.b;\n", dice.roll(count));
        }
    }
    text + "}\n"
}
