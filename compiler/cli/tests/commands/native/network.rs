//! The network of the 2006 paper, with its transporter in C.

use crate::sandbox::Sandbox;

const NATIVE: &str = "--use trans=NativeTransporter";

fn without_library() -> Sandbox {
    Sandbox::with_model(include_str!("../../../../../examples/network.comp"))
}

fn network() -> Sandbox {
    let sandbox = without_library();
    sandbox.write("native/transporter.c", include_str!("../../../../../examples/native/transporter.c"));
    sandbox.json("header m.comp -o native/transporter.h");
    sandbox.compile("native/transporter");
    sandbox
}

#[test]
fn the_trace_is_that_of_the_comp_version() {
    let sandbox = network();
    for options in ["", "--set nodes=3 --set trans.bandwidth=9000 --seed 7 --resolution 10"] {
        let plain = sandbox.json(&format!("run m.comp {options} --trace comp.jsonl"));
        assert!(plain["stats"]["trans.carried"]["count"].as_u64().unwrap() >= 300);
        for engine in ["--engine interpreter", "", "--fuse-after 0"] {
            assert_eq!(sandbox.json(&format!("run m.comp {options} {NATIVE} {engine} --trace c.jsonl")), plain);
            assert!(sandbox.read("c.jsonl") == sandbox.read("comp.jsonl"), "{options} {engine}");
        }
    }
}

#[test]
fn replications_on_threads_and_probes_agree_too() {
    let sandbox = network();
    let study = "experiment Study for Network {
      set nodes = 8; replications = 6; probe trans.toNodes.bytes = tally; probe trans.fromNodes = count;
      probe trans.underway = level;
    }";
    sandbox.write("m.comp", sandbox.read("m.comp") + study);
    let [plain, native] = ["", NATIVE].map(|choice| sandbox.json(&format!("run m.comp --jobs 3 {choice}")));
    assert!(plain["points"][0]["stats"].as_object().unwrap().len() >= 3);
    assert_eq!(native["points"][0]["stats"], plain["points"][0]["stats"]);
}

#[test]
fn a_simulator_takes_its_library_along() {
    let sandbox = network();
    let elsewhere = Sandbox::new();
    let expected = sandbox.json("run m.comp --set nodes=4");
    sandbox.json("build m.comp -o net");
    sandbox.shell(&format!("mv net '{}' && rm -r native m.comp", elsewhere.path("net").display())).says(0, "");
    let command = format!("TMPDIR=. ./net --set nodes=4 {NATIVE} --format json");
    assert_eq!(elsewhere.shell(&command).document(0), expected);
    assert!(elsewhere.shell(&format!("{command} --replications 3")).document(0)["points"].is_array());
    assert_eq!(elsewhere.files(), ["net"]);
}

#[test]
fn a_build_needs_only_the_libraries_of_its_own_network() {
    let sandbox = without_library();
    sandbox.run(&format!("build m.comp {NATIVE} -o net")).says(2, "cannot find the library `native/transporter`");
    sandbox.run("build m.comp -o net").says(0, "will not be able to use `NativeTransporter`");
    sandbox.shell("./net --set nodes=2").says(0, "");
    sandbox.shell(&format!("./net {NATIVE}")).says(2, "it was not there when this simulator was built");
}

#[test]
fn validate_cannot_see_inside() {
    let sandbox = network();
    for layer in ["", "--layer process", "--layer timed"] {
        let found = sandbox.run(&format!("validate m.comp --set nodes=2 {NATIVE} {layer} --format json")).document(3);
        assert_eq!(found["verdict"], "unknown");
        assert!(found["diagnostics"][0]["message"].as_str().unwrap().contains("cannot see inside `NativeTransporter`"));
    }
    sandbox.run(&format!("validate m.comp --set nodes=2 {NATIVE} --emit promela")).says(3, "cannot see inside");
    let domain = "domain Ideal { perfect Transporter = CompTransporter; }\n@domain(Ideal)\ncomponent Network {";
    sandbox.write("m.comp", sandbox.read("m.comp").replace("@version(\"1\")\ncomponent Network {", domain));
    sandbox.run(&format!("validate m.comp --set nodes=2 {NATIVE} --layer reference")).says(3, "cannot see inside");
}

#[test]
fn the_library_still_fits_after_a_trip_through_xml() {
    let sandbox = network();
    let expected = sandbox.json("run m.comp --set nodes=3")["stats"].clone();
    let trips = [
        ("xml", String::new(), format!("--set nodes=3 {NATIVE}")),
        ("flat", format!("--flat --set nodes=3 {NATIVE}"), String::new()),
    ];
    for (folder, export, run) in trips {
        sandbox.json(&format!("export m.comp {export} -o {folder}"));
        sandbox.json(&format!("import {folder}/m.xml -o {folder}-back"));
        sandbox.run(&format!("run {folder}-back/m.comp {run}")).says(2, "cannot find the library");
        sandbox.shell(&format!("cp -r native {folder}-back")).says(0, "");
        assert_eq!(sandbox.json(&format!("run {folder}-back/m.comp {run}"))["stats"], expected);
    }
}
