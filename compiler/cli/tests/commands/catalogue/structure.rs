//! The grid of Szabo and Teo 2007, and the search by structure.

use super::{found, library};
use crate::sandbox::{Sandbox, finish};

const HEAD: &str = "use std.queueing.*; use std.random.*;\n";

/// A scheduler and its resources between two ports.
fn organisation(name: &str, resources: usize, [from, to]: [&str; 2]) -> String {
    format!(
        "part {name}: Server(service = Exponential(0.2));
         part {name}_fork: RoundRobinFork(lanes = {resources});
         connect {from} -> {name}.jobs;
         connect {name}.done -> {name}_fork.jobs;
         configurator {{ for i in 1..{resources} {{
           part {name}_resource[i]: Server(service = Constant(4));
           connect {name}_fork.lane[i] -> {name}_resource[i].jobs;
           connect {name}_resource[i].done -> {to};
         }} }}\n"
    )
}

fn grid(organisations: &str) -> String {
    format!(
        "{HEAD}@domain(Queueing) component Grid {{
           part sink: Sink;
           part source: Source(interarrival = Exponential(1), limit = 50);
           part meta: Server(service = Exponential(0.1));
           part fork: RandomFork(weights = [3, 2]);
           connect source.jobs -> meta.jobs;
           connect meta.done -> fork.jobs;
           {organisations}
         }}"
    )
}

fn with_organisations() -> Sandbox {
    let component = |(name, resources)| {
        let inside = organisation("scheduler", resources, ["this.jobs", "this.done"]);
        format!("@domain(Queueing) component {name} {{ in jobs: Job; out done: Job; {inside} }}\n")
    };
    let sandbox = Sandbox::new();
    sandbox.write("shelf/vo.comp", format!("package vo;\n{HEAD}{}", [("VO1", 3), ("VO2", 2)].map(component).concat()));
    library(&sandbox, "add shelf").says(0, "");
    std::fs::remove_dir_all(sandbox.path("shelf")).unwrap();
    sandbox
}

#[test]
fn the_grid_from_base_components_has_the_string_of_the_paper() {
    let inside =
        organisation("a", 2, ["fork.lane[2]", "sink.jobs"]) + &organisation("b", 3, ["fork.lane[1]", "sink.jobs"]);
    let sandbox = Sandbox::with_model(&grid(&inside));
    assert_eq!(
        sandbox.json("production m.comp")["production"],
        "Source ConO Server ConF (Server ConF (Server ConJ Sink) (Server ConJ Sink) (Server ConJ Sink)) \
         (Server ConF (Server ConJ Sink) (Server ConJ Sink))"
    );
    assert_eq!(sandbox.json("run m.comp")["stats"]["sink.count"]["count"], 50);
}

#[test]
fn the_grid_from_a_library_has_black_boxes() {
    let sandbox = with_organisations();
    let stored = |name| library(&sandbox, &format!("show {name} --format json")).document(0)["results"][0].take();
    assert_eq!(stored("VO1")["production"], "Server ConF (Server ConJ) (Server ConJ) (Server ConJ)");
    assert_eq!(stored("VO2")["production"], "Server ConF (Server ConJ) (Server ConJ)");
    let entry = |name| format!("{name} = {{ library = 'vo.{name}', version = '1', from = 'l.db' }}\n");
    sandbox.write("comp.toml", format!("[dependencies]\n{}", ["VO1", "VO2"].map(entry).concat()));
    let inside = "part vo1: vo.VO1; connect fork.lane[1] -> vo1.jobs; connect vo1.done -> sink.jobs;
                  part vo2: vo.VO2; connect fork.lane[2] -> vo2.jobs; connect vo2.done -> sink.jobs;";
    sandbox.write("m.comp", grid(inside));
    let json = |line: &str| {
        let mut command = sandbox.command(&format!("{line} --format json"));
        command.env("XDG_CACHE_HOME", sandbox.path(".cache"));
        finish(command).document(0)
    };
    let string = json("production m.comp")["production"].take();
    assert_eq!(string, "Source ConO Server ConF (Rep_Comp ConJ Sink) (Rep_Comp ConJ Sink)");
    assert_eq!(json("run m.comp")["stats"]["sink.count"]["count"], 50);
}

#[test]
fn a_copy_with_other_names_finds_its_original() {
    let sandbox = with_organisations();
    let copy = "component Team {
        out finished: Job;
        connect merge.done -> this.finished;
        connect z.done -> merge.jobs; connect x.done -> this.finished; connect y.done -> merge.jobs;
        part merge: Join; part z: Delay(duration = Constant(1));
        part y: Server(service = Constant(2)); part boss: Server(service = Constant(1));
        part x: Server(service = Constant(3));
        connect boss.done -> y.jobs; connect boss.done -> x.jobs; connect boss.done -> z.jobs;
        in work: Job; connect this.work -> boss.jobs;
    }
    component Atom { model { } }";
    sandbox.write("copy.comp", format!("{HEAD}{copy}"));
    assert_eq!(found(&sandbox, "search --like copy.comp --top Team"), ["vo.VO1"]);
    // Libraries keep this key, so it must never change.
    assert_eq!(sandbox.json("production copy.comp --top Team")["hash"], "cd220f9ba18b1ae0e2b855d111d796dd");
    library(&sandbox, "search --like copy.comp").says(2, "`Atom` has no production string");
    sandbox.write("copy.comp", format!("{HEAD}{}", copy.replace("boss.done -> z.jobs", "y.done -> z.jobs")));
    assert_eq!(found(&sandbox, "search --like copy.comp --top Team"), [""; 0]);
}

#[test]
fn a_sink_that_feeds_a_server_is_refused() {
    let leak = "part leaky: Leaky; connect fork.lane[1] -> leaky.jobs;\n".to_owned()
        + &organisation("a", 2, ["leaky.more", "sink.jobs"])
        + &organisation("b", 3, ["fork.lane[2]", "sink.jobs"]);
    let leaky = "@concept(std.kinds.Sink) component Leaky { in jobs: Job; out more: Job; model { } }";
    let checked = Sandbox::with_model(&(grid(&leak) + leaky)).run("check m.comp");
    checked.says(1, "the Sink `leaky` feeds the Server `a`, which the grammar `Queueing` does not allow");
    checked.says(1, "connect leaky.more -> a.jobs;");
    checked.says(1, "(Sink`, expected `)`, but found `ConO`");
}

#[test]
fn a_grammar_and_a_base_may_come_from_a_dependency() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mills/m.comp",
        "package mills; concept Mill; const RATE = 2; grammar Single { Line = this ConO Mill ConO this; }
         @concept(Mill) component Simple { in x; out y; model { var n = RATE; on x { emit y; } } }",
    );
    sandbox.write("plant/comp.toml", "[dependencies]\nold = { path = '../mills' }");
    let plant = "const RATE = 3;
        component Loud extends old.Simple { model { start { log(n, RATE); } } }
        @domain(old.Single) component Top {
          in x; out y; part mill: Loud; connect this.x -> mill.x; connect mill.y -> this.y;
        }";
    sandbox.write("plant/main.comp", plant);
    sandbox.run("run plant").says(0, "mill: 2 3");
    sandbox.json("export plant/main.comp -o xml");
    sandbox.json("import xml -o back");
    sandbox.run("run back").says(0, "mill: 2 3");
    sandbox.write("plant/main.comp", plant.replace("in x;", "in x; connect mill.y -> mill.x;"));
    sandbox.run("check plant").says(1, "grammar-violated");
}
