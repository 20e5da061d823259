//! From Comp to XML and back.

use super::{
    behaviour, contents, examples, generator, top_flag, with_concepts, with_examples, with_folder, with_reuse,
    with_sample, with_study,
};
use crate::sandbox::Sandbox;
use std::path::Path;

/// `COMPSIM_PROGRAMS` asks for another number.
const PROGRAMS: u64 = 30;

/// Leaves the documents in `xml`, and what they import as in `back`.
#[track_caller]
fn survives(sandbox: &Sandbox, model: &str, flags: &str) {
    let back = format!("back/{}", Path::new(model).file_name().unwrap().display());
    sandbox.json(&format!("export {model} -o xml"));
    sandbox.json("import xml -o back");
    sandbox.json("fmt --check back");
    sandbox.json(&format!("export {back} -o again"));
    let first = contents(&sandbox.path("xml"));
    let second = contents(&sandbox.path("again"));
    assert!(first.keys().eq(second.keys()), "{model}: {:?} and {:?}", first.keys(), second.keys());
    for ((name, first), second) in first.iter().zip(second.values()) {
        let difference = first.lines().zip(second.lines()).find(|(one, other)| one != other);
        assert!(first == second, "{model}: the second export of {name} differs: {difference:#?}");
    }
    assert_same(model, &behaviour(sandbox, &back, flags), &behaviour(sandbox, model, flags));
}

#[track_caller]
fn survives_flat(sandbox: &Sandbox, model: &str, flags: &str) {
    sandbox.json(&format!("export {model} --flat -o flat {}", top_flag(flags)));
    sandbox.json("import flat -o composite");
    let composite = format!("composite/{}", Path::new(model).file_name().unwrap().display());
    let [original, flat] = [model, &composite].map(|model| {
        let mut behaviour = behaviour(sandbox, model, flags);
        behaviour["couplings"].as_array_mut().unwrap().sort_by_key(ToString::to_string);
        behaviour
    });
    // An atomic top becomes a part, and so has another path.
    if original["models"] != serde_json::json!([""]) {
        assert_same(model, &flat, &original);
    }
}

#[track_caller]
fn assert_same(model: &str, found: &serde_json::Value, expected: &serde_json::Value) {
    let found = format!("{found:#}");
    let expected = format!("{expected:#}");
    let difference = found.lines().zip(expected.lines()).find(|(one, other)| one != other);
    assert!(found == expected, "{model} behaves differently: {difference:#?}");
}

#[test]
fn every_example_survives() {
    for example in examples() {
        let sandbox = with_examples();
        // An experiment has many runs, and so no trace. The second export shows that it survives.
        let text = sandbox.read(&example);
        let top = text.lines().rev().find_map(|line| line.strip_prefix("experiment ")?.split(' ').nth(2));
        let flags = top.map_or(String::new(), |top| format!("--top {top} ")) + "--until 3";
        survives(&sandbox, &example, &flags);
        survives_flat(&sandbox, &example, &flags);
    }
}

#[test]
fn generated_programs_survive() {
    for seed in 1..=std::env::var("COMPSIM_PROGRAMS").map_or(PROGRAMS, |count| count.parse().unwrap()) {
        let case = generator::generate(seed);
        let sandbox = Sandbox::new();
        let model = format!("seed{seed}.comp");
        sandbox.write(&model, case.source);
        survives(&sandbox, &model, &case.flags.join(" "));
        survives_flat(&sandbox, &model, &case.flags.join(" "));
    }
}

#[test]
fn every_construct_survives_with_its_comments() {
    let sandbox = with_sample();
    survives(&sandbox, "source/sample.comp", "--until 30 --check-invariants");
    let original = sandbox.read("source/sample.comp");
    let back = sandbox.read("back/sample.comp");
    for comment in original.lines().filter_map(|line| line.split_once("// ")).map(|(_, comment)| comment) {
        assert!(back.contains(comment), "the comment `{comment}` is lost");
    }
    insta::assert_snapshot!(back);
}

#[test]
fn experiments_survive() {
    let sandbox = with_study();
    for folder in [".", "back"] {
        sandbox.write(&format!("{folder}/extra.csv"), "time,port,value");
    }
    survives(&sandbox, "m.comp", "--top Office --until 30");
    let experiments = |file| sandbox.read(file).split_once("// It stands above.").unwrap().1.to_owned();
    assert_eq!(experiments("back/m.comp"), experiments("m.comp"));
    for name in ["Gaps", "Clerks"] {
        let [original, back] = ["m.comp", "back/m.comp"].map(|file| sandbox.run(&format!("run {file} --top {name}")));
        assert_eq!((back.status, &back.out), (0, &original.out));
    }
}

#[test]
fn a_wrong_line_of_an_experiment_is_shown_in_its_document() {
    let sandbox = with_study();
    sandbox.json("export m.comp -o xml");
    let original = sandbox.read("xml/Clerks.experiment.xml");
    for (old, new, place, message) in [
        ("\"until\"", "\"untill\"", "21:14", "an experiment has no `untill`"),
        ("\"clerk\"", "\"a = 1; set b\"", "8:29", "`a = 1; set b` is no path"),
        ("<value expr=\"20\"/>", "", "21:3", "`<directive>` needs a `<value>`"),
    ] {
        sandbox.write("xml/Clerks.experiment.xml", original.replace(old, new));
        let found = super::reports(&sandbox, "import xml -o back", 1);
        assert!(found[0].ends_with(&format!("Clerks.experiment.xml:{place} {message}")), "{found:#?}");
    }
}

#[test]
fn the_library_is_used_and_not_copied() {
    let sandbox = Sandbox::new();
    // Without its experiments, which a flat network leaves out.
    sandbox.write("m.comp", include_str!("study.comp").split("// It stands above.").next().unwrap());
    survives(&sandbox, "m.comp", "--until 30");
    survives_flat(&sandbox, "m.comp", "--until 30");
    for folder in ["back", "composite"] {
        let files = contents(&sandbox.path(folder));
        assert!(files.keys().eq(["m.comp"]) && files["m.comp"].starts_with("use std.queueing.{Discipline, Job"));
    }
    assert_eq!(sandbox.read("flat/Office.network.xml").matches("<open ").count(), 2);
    sandbox.run("import xml/std.random.xsd -o alone").says(1, "the standard library, which is built in");
}

#[test]
fn concepts_domains_constraints_and_validity_points_survive() {
    let sandbox = with_concepts();
    survives(&sandbox, "m.comp", "--until 30 --check-invariants");
    let words = |file| sandbox.read(file).split_whitespace().collect::<String>();
    assert_eq!(words("back/m.comp"), words("m.comp"));
    survives_flat(&sandbox, "m.comp", "--until 30");
    let lost = super::reports(&sandbox, "export m.comp --flat -o other", 0);
    assert_eq!(lost, ["approximated m.comp:48:3 a flat network has no validity points"]);
}

#[test]
fn grammars_extensions_and_models_beside_parts_survive() {
    let sandbox = with_reuse();
    sandbox.json("fmt --check m.comp");
    survives(&sandbox, "m.comp", "--until 30");
    let words = |file| sandbox.read(file).split_whitespace().collect::<String>();
    assert_eq!(words("back/m.comp"), words("m.comp"));
    survives_flat(&sandbox, "m.comp", "--top Office --until 30");
    sandbox.run("export m.comp --flat -o other").says(1, "a flat network cannot hold a model that extends another");
}

#[test]
fn an_export_says_that_it_leaves_recorded_input_behind() {
    with_study().run("export m.comp -o xml").says(0, "the documents name `extra.csv`, but do not hold it");
}

#[test]
fn warnings_survive() {
    let sandbox = Sandbox::with_model("@colour(\"red\") @gap(\"the rest\") component Top { model { } }");
    survives(&sandbox, "m.comp", "");
    assert_eq!(sandbox.json("check back")["diagnostics"].as_array().unwrap().len(), 2);
}

#[test]
fn any_one_document_brings_in_what_it_needs() {
    let sandbox = with_folder("examples/cell");
    sandbox.json("export main.comp -o xml");
    // Otherwise all the copies would be one project.
    std::fs::remove_file(sandbox.path("comp.toml")).unwrap();
    for (number, name) in contents(&sandbox.path("xml")).keys().filter(|name| !name.contains('/')).enumerate() {
        sandbox.json(&format!("import xml/{name} -o {number}"));
        sandbox.json(&format!("check {number}/{}.comp", name.rsplit_once('.').unwrap().0));
    }
    sandbox.json("import xml/TwoMitochondria.component.xml -o two");
    assert_eq!(sandbox.json("flatten two/TwoMitochondria.component.comp")["models"][2], "mito1");
}

#[test]
fn a_flat_network_lists_what_flatten_does() {
    let sandbox = with_folder("examples/cell");
    sandbox.json("export main.comp --flat --set mito=3 -o flat");
    let text = sandbox.read("flat/Cell.network.xml");
    let listed = sandbox.json("flatten main.comp --set mito=3");
    let tree = roxmltree::Document::parse(&text).unwrap();
    let all = |name: &'static str| tree.descendants().filter(move |node| node.has_tag_name(name));
    assert_eq!(
        serde_json::json!(all("instance").map(|node| node.attribute("path")).collect::<Vec<_>>()),
        listed["models"]
    );
    let port = |end: roxmltree::Node| {
        end.attribute("port").unwrap().to_owned()
            + &end.attribute("element").map_or(String::new(), |at| format!("[{at}]"))
    };
    let couplings = all("sender").zip(all("receiver")).filter_map(|(from, to)| {
        let sender = from.attribute("model")?;
        let receiver = to.attribute("model");
        Some(serde_json::json!({"from": sender, "output": port(from), "to": receiver, "input": port(to)}))
    });
    assert_eq!(couplings.collect::<serde_json::Value>(), listed["couplings"]);
    assert!(
        !contents(&sandbox.path("flat")).keys().any(|name| name.contains(".role.") || name.contains(".component."))
    );
}

#[test]
fn a_flat_network_runs_like_its_model() {
    // The sample has chains of `via`, and events that arrive twice.
    let sandbox = with_sample();
    sandbox.write("events.csv", "time,port,value\n2,extra,5");
    survives_flat(&sandbox, "source/sample.comp", "--until 30 --input events.csv");
}

#[test]
fn a_flat_network_keeps_every_tick() {
    let sandbox = Sandbox::with_model(
        "type Box<T> { content: T }
        fn ranked() -> heap<int> {
          var all: heap<int>;
          all.push(1000d + 1ns, 2); all.push(1000d, 1); all.push(9007199254740993, 4); all.push(9007199254740992, 3);
          return all;
        }
        component Leaf {
          param one: time = 100d + 1ns;
          param many: list<time> = [1.5, -1000d - 3ns, 9000000001s, inf];
          param boxed: Box<time> = Box(content = 1000d + 7ns);
          param waiting: heap<int> = ranked();
          model {
            start {
              var all = waiting;
              all.push(1000d, 5);
              all.push(9007199254740992, 6);
              log(one, many, boxed, all);
            }
          }
        }
        component Top { part leaf: Leaf; }",
    );
    survives_flat(&sandbox, "m.comp", "");
    sandbox.run("run composite/m.comp").says(0, "8640000.000000001 [1.5, -86400000.000000003, 9000000001, inf]");
}

#[test]
fn a_flat_network_needs_paths_that_differ() {
    let leaf = "component Leaf { model { } } component Inner { part b: Leaf; }";
    for (parts, path) in [("a: Inner; part `a.b`", "a.b"), ("`a[1]`: Leaf; part a[1]", "a[1]")] {
        let sandbox = Sandbox::with_model(&format!("{leaf}\ncomponent Top {{ part {parts}: Leaf; }}"));
        let found = super::reports(&sandbox, "export m.comp --flat -o flat", 1);
        assert!(found[0].starts_with(&format!("unsupported m.comp:2:11 two instances have the path `{path}`")));
        assert!(!sandbox.path("flat").exists());
    }
}

#[test]
fn a_variable_can_have_the_name_of_a_timeout() {
    let model = "component Top { model { state A { after 1 => B; } var `after.1` = 2; state B { } } }";
    survives(&Sandbox::with_model(model), "m.comp", "");
}

#[test]
fn concepts_keep_their_order() {
    let concepts = "@concept(\"urn:a\")\n@concept(\"no uri\")\n@concept(\"urn:b\")\n";
    let sandbox = Sandbox::with_model(&format!("{concepts}component Top {{ model {{ }} }}"));
    survives(&sandbox, "m.comp", "");
    assert!(sandbox.read("back/m.comp").starts_with(concepts));
}

#[test]
fn what_an_earlier_export_left_behind_is_not_imported() {
    let old = "type Gone { } component Old { in x: Gone; model { } } component Top { model { state A { } } }";
    let sandbox = Sandbox::with_model(old);
    sandbox.json("export m.comp -o xml");
    let new = "component Top {\n  model { advance = 1; }\n}\n";
    sandbox.write("m.comp", new);
    sandbox.json("export m.comp -o xml --force");
    let found = super::reports(&sandbox, "import xml -o back", 0);
    assert!(found.len() == 4 && found.iter().all(|it| it.contains("this document is left out")), "{found:#?}");
    assert_eq!(contents(&sandbox.path("back")).into_values().collect::<String>().matches("component").count(), 1);
    sandbox.json("import xml/Old.component.xml -o old");
}
