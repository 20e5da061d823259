//! Absurd models are refused with advice, and `--limit` moves each bound.

use crate::sandbox::Sandbox;

const LEAF: &str = "component Leaf { optional in x; optional out y; model { } }\n";

#[test]
fn each_limit_can_be_moved_and_its_refusal_says_how() {
    let model = format!(
        "{LEAF}fn down(n: int) -> int {{ return n == 0 ? 0 : 1 + down(n - 1); }}
        fn sum(n: int) -> int {{ var total = 0; for i in 1..n {{ total += i; }} return ((((((total)))))); }}
        component Filler {{
          model {{ var all: list<int>; start {{ for i in 1..100000 {{ all.push(down(i == 1 ? 50 : 0)); }} }} }}
        }}
        component Top {{
          param size: int = sum(300);
          part filler: Filler;
          configurator {{ for i in 1..40 {{ part leaf[i]: Leaf; connect leaf[i].y -> leaf[1].x; }} }}
        }} // {}",
        "-".repeat(1000)
    );
    let sandbox = Sandbox::with_model(&model);
    for (name, low, advised) in [
        ("file-size", "1kB", "5kB"),
        ("nesting", "5", "25"),
        ("parts", "20", "100"),
        ("ports", "60", "300"),
        ("couplings", "30", "150"),
        ("configurator-steps", "30", "150"),
        ("evaluation", "100", "500"),
        ("call-depth", "20", "100"),
        ("memory", "900kB", "4500kB"),
    ] {
        for engine in ["jit", "interpreter"] {
            let run = |amount| sandbox.run(&format!("run m.comp --engine {engine} --limit {name}={amount}"));
            run(low).says(if name == "file-size" { 2 } else { 1 }, &format!("`--limit {name}={advised}` allows more"));
            assert_eq!(run(advised).status, 0, "{name} on the {engine}");
        }
    }
    sandbox.run("check m.comp --limit part=1").says(2, "the limits are file-size, nesting");
    sandbox.run("check m.comp --limit memory=8").says(2, "a size ends in");
    sandbox.run("check m.comp --limit nesting=1e9").says(2, "from 1 to 2000");
}

#[test]
fn raised_limits_hold_deeper_programs_also_in_a_simulator() {
    let sum = format!("{}n{}", "(1 + ".repeat(1900), ")".repeat(1900));
    let sandbox = Sandbox::with_model(&format!(
        "fn deep(n: int) -> int {{ return {sum}; }}
         fn down(n: int) -> int {{ return n == 0 ? 0 : 1 + down(n - 1); }}
         component Top {{ param n: int = 1; model {{ start {{ log(deep(n), down(n)); }} }} }}"
    ));
    sandbox.run("run m.comp --limit nesting=2000 --set n=300000 --limit call-depth=4e5").says(0, "301900 300000");
    sandbox.run("build m.comp -o simulator --limit nesting=2000").says(0, "");
    let mut simulator = std::process::Command::new(sandbox.path("simulator"));
    simulator.args(["--set", "n=300000", "--limit", "call-depth=4e5"]);
    crate::sandbox::finish(simulator).says(0, "301900 300000");
}

#[cfg(unix)]
#[test]
fn absurd_models_are_refused_within_two_gigabytes() {
    let parentheses = format!("const N = {}1{};", "(".repeat(1_000_000), ")".repeat(1_000_000));
    let doubling = "component Cell { in x; out y; model { start { emit y; } on x { emit y; emit y; } } }
                    component Top { part cell: Cell; connect cell.y -> cell.x; }";
    for (model, flags, words) in [
        (parentheses.as_str(), "", "nested more than 200 levels"),
        ("component Top { configurator { for i in 1..1000000000000 { part p[i]: Leaf; } } }", "", "configurator steps"),
        ("component Top { configurator { for i in 1..100000000 { part p[i]: Leaf; } } }", "", "12000000 parts"),
        (
            "component Top { configurator { for i in 1..9999 { for j in 1..9999 { part p[i, j]: Leaf; } } } }",
            "",
            "parts",
        ),
        ("component Top { out y[1000000000000]; model { } }", "", "ports and positions"),
        (
            "fn f() -> int { while true { } return 1; } component Top { param n: int = f(); }",
            "--limit evaluation=1e6",
            "end",
        ),
        (
            "fn f() -> string { var s = \"\"; while true { s = s + \"a\"; } return s; } const S = f(); component Top { }",
            "--limit evaluation=5e6",
            "does not seem to end",
        ),
        ("fn f() -> int { return f(); } component Top { param n: int = f(); }", "", "nested more than 100000"),
        ("component Top { model { var xs: list<int>; start { while true { xs.push(1); } } } }", "", "memory"),
        (
            "component Top { model { var xs: list<string>; start { while true { xs.push(str(1)); } } } }",
            "--limit memory=20MB",
            "memory",
        ),
        (doubling, "--limit memory=20MB", "memory"),
        (doubling, "--limit memory=2MB --engine interpreter", "memory"),
        ("component Top { out y[150000000]: int; in x[40000000]; }", "--limit ports=1e9", "error["),
    ] {
        let sandbox = Sandbox::with_model(&format!("{LEAF}{model}"));
        let line = format!("ulimit -v 2000000; '{}' run m.comp {flags}", env!("CARGO_BIN_EXE_compsim"));
        sandbox.shell(&line).says(1, words);
    }
}
