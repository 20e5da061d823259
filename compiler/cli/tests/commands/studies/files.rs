//! The folder of `--out`, shards, and merging.

use super::{QUEUE, RESULT_FILES, STUDY, assert_same_files};
use crate::sandbox::Sandbox;
use serde_json::Value as Json;

#[test]
fn the_files_name_what_made_them_and_agree_with_each_other() {
    let sandbox = Sandbox::with_model(QUEUE);
    let printed = sandbox.json(&format!("{STUDY} --seed 7 --set source.limit=90 --out out"));
    assert_eq!(printed["written"].as_array().unwrap().len(), RESULT_FILES.len());
    let stored: Json = serde_json::from_str(&sandbox.read("out/results.json")).unwrap();
    assert_eq!([&stored["study"], &stored["points"]], [&printed["study"], &printed["points"]]);

    let mut table = csv::Reader::from_path(sandbox.path("out/results.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), 4 * stored["points"][0]["stats"].as_object().unwrap().len());
    for row in rows {
        let point = &stored["points"][row["point"].parse::<usize>().unwrap() - 1];
        assert_eq!(point["stats"][&row["statistic"]]["mean"].as_f64(), row["mean"].parse().ok());
        assert!(point["parameters"]["server"] == row["server"] && stored["study"]["model_hash"] == row["model_hash"]);
        assert_eq!([&row["seed"], &row["source.limit"], &row["compsim"]], ["7", "90", env!("CARGO_PKG_VERSION")]);
    }
}

#[test]
fn more_replications_add_to_those_that_are_kept() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out whole"));
    sandbox.json(&format!("{} --out grown", STUDY.replace("--replications 6", "--replications 2")));
    sandbox.run(&format!("{STUDY} --out grown --resume")).says(0, "Going on from 8 replications");
    assert_same_files(&sandbox, ["whole", "grown"]);
}

#[test]
fn another_study_is_refused_and_the_folder_left_alone() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out out"));
    let journal = sandbox.read("out/journal.jsonl");
    sandbox.run(&format!("{STUDY} --out out --resume --seed 2")).says(2, "another seed");
    sandbox.write("m.comp", QUEUE.replace("0.95", "0.9"));
    sandbox.run(&format!("{STUDY} --out out --resume")).says(2, "another model");
    sandbox.run(&format!("{STUDY} --out out")).says(2, "--force");
    assert_eq!(sandbox.read("out/journal.jsonl"), journal);

    sandbox.write("mine/results.csv", "precious");
    sandbox.run(&format!("{STUDY} --out mine")).says(2, "exists already");
    assert_eq!(sandbox.read("mine/results.csv"), "precious");
}

#[test]
fn shards_merge_to_the_files_of_one_process() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out whole"));
    for index in 1..=3 {
        sandbox.json(&format!("{STUDY} --shard {index}/3 --out shared"));
        sandbox.json(&format!("{STUDY} --shard {}/3 --out own{index}", index - 1));
    }
    sandbox.run("merge own1 own2 -o joined").says(2, "lacks 8 replications");
    sandbox.json("merge own1 own2 own3 -o joined");
    sandbox.json("merge shared");
    assert_same_files(&sandbox, ["whole", "joined"]);
    assert_same_files(&sandbox, ["whole", "shared"]);

    sandbox.json(&format!("{STUDY} --shard 1/3 --seed 2 --out stranger"));
    sandbox.run("merge own1 stranger -o mixed").says(2, "another seed");
}

#[test]
fn a_damaged_line_is_run_again() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out whole"));
    let journal = sandbox.read("whole/journal.jsonl").replacen("\n{\"task\"", "\n\0\0", 1);
    sandbox.write("hurt/journal.jsonl", &journal[..journal.len() - 30]);
    sandbox.run(&format!("{STUDY} --out hurt --resume")).says(0, "damaged at line 2");
    assert_same_files(&sandbox, ["whole", "hurt"]);
}

#[test]
fn a_journal_of_a_later_format_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("new/journal.jsonl", "{\"format\": 2, \"plan\": null}\n");
    sandbox.run("merge new").says(2, "it has format 2");
}

#[test]
fn a_users_text_stays_text() {
    let sandbox = Sandbox::with_model(
        r#"component C {
             param name: string = "";
             optional out said: string;
             model { stat `<i>`: counter; state On { after 1 => On { `<i>`.add(name.len()); emit said(name); } } }
           }
           /// <script>alert(1)</script>
           experiment E for C { until = 2; replications = 2; }"#,
    );
    sandbox.json(r#"run m.comp --out out --trace t.jsonl --sweep name=</svg><script>,=1+1,"a,b""#);
    let report = sandbox.read("out/report.html");
    assert!(!report.contains("<script") && !report.contains("<i>") && report.contains("&lt;script&gt;alert"));
    let mut table = csv::Reader::from_path(sandbox.path("out/results.csv")).unwrap();
    let names: Vec<_> = table.records().map(|row| row.unwrap()[1].to_owned()).collect();
    assert_eq!(names, ["</svg><script>", "'=1+1", "\"a,b\""]);
}

fn columns(sandbox: &Sandbox, file: &str) -> Vec<String> {
    sandbox.read(file).lines().next().unwrap().split(',').map(str::to_owned).collect()
}

#[test]
fn no_two_columns_differ_only_in_case() {
    let parameters = ["Mean", "mean", "Value", "N", "n", "Gap"];
    let declared = parameters.map(|name| format!("param {name}: int = 1;")).concat();
    let sandbox = Sandbox::with_model(&format!("component C {{ {declared} model {{ stat x: counter; }} }}"));
    let sweeps = parameters.map(|name| format!("--sweep {name}=1,2 ")).concat();
    sandbox.json(&format!("run m.comp {sweeps} --engine interpreter --out out"));
    let results = ["param:Mean:2", "param:mean", "Value", "param:N", "param:n:2", "Gap", "statistic", "mean"];
    assert_eq!(columns(&sandbox, "out/results.csv")[1..9], results);
    let replications = ["Mean", "param:mean", "param:Value", "param:N", "param:n:2", "Gap"];
    assert_eq!(columns(&sandbox, "out/replications.csv")[1..7], replications);
}

#[test]
fn an_infinite_value_leaves_a_column_numeric() {
    let sandbox = Sandbox::with_model("component C { param f: float = 1; model { stat x: counter; } }");
    sandbox.json("run m.comp --sweep f=-1,inf,2.5 --out out");
    let table = sandbox.read("out/results.csv");
    let values: Vec<_> = table.lines().map(|line| line.split(',').nth(1).unwrap()).collect();
    assert_eq!(values, ["f", "-1", "inf", "2.5"]);
}
