//! The files that the release wrote open whole.

use crate::release::{Release, includes};
use serde_json::Value as Json;

const STUDY: &str = "run sources/study/main.comp";
const TABLES: [&str; 4] = ["results.csv", "replications.csv", "curves.csv", "comparisons.csv"];

#[test]
fn an_export_imports_and_runs_like_its_source() {
    let release = Release::unpack();
    release.json("import stored/xml/sample.xml -o back");
    assert_eq!(release.compare("run sources/xml/sample.comp --until 30", "run back/sample.comp --until 30"), Ok(()));
}

#[test]
fn a_library_gives_its_sources_back_and_takes_more() {
    let release = Release::unpack();
    let library = |line: &str| release.json(&format!("library {line} --library stored/library.db"));
    library("show HandPump 1.2 -o out");
    assert_eq!(release.read("out/plant.comp"), release.read("sources/plant-1.2/plant.comp"));
    let count = || library("list")["results"].as_array().unwrap().len();
    let before = count();
    library("add sources/plant-1.3");
    assert_eq!(count(), before);
    std::fs::write(release.path("out/more.comp"), "interface Valve { in turn; }").unwrap();
    library("add out/more.comp");
    assert_eq!(count(), before + 1);
}

fn assert_lock_holds(project: &str) {
    let release = Release::unpack();
    let lock = || release.read(&format!("stored/{project}/comp.lock"));
    let before = lock();
    let run = format!("run stored/{project}");
    assert_eq!(release.compare(&run, &run), Ok(()));
    assert_eq!(lock(), before);
    release.json(&format!("update --project stored/{project}"));
    assert!(lock() != before && release.compare(&run, &run).is_err(), "a later version was there to be taken");
}

#[test]
fn a_lock_holds_a_library_entry_still() {
    assert_lock_holds("by-library");
}

/// The JSON of `results.json` and the tables must have all that they had. Keys and columns may be added.
#[track_caller]
fn assert_results_are_the_released(release: &Release, folder: &str) {
    let document = |folder: &str| {
        let mut document: Json = serde_json::from_slice(&release.read(&format!("{folder}/results.json"))).unwrap();
        document["study"].as_object_mut().unwrap().remove("compsim");
        document
    };
    assert_eq!(includes(&document(folder), &document("stored/study"), ""), Ok(()));
    for table in TABLES {
        let rows = |folder: &str| {
            let mut reader = csv::Reader::from_path(release.path(&format!("{folder}/{table}"))).unwrap();
            let names = reader.headers().unwrap().clone();
            let row = |record: csv::Result<csv::StringRecord>| {
                names.iter().zip(&record.unwrap()).filter(|(name, _)| *name != "compsim").collect::<Json>()
            };
            reader.records().map(row).collect::<Json>()
        };
        assert_eq!(includes(&rows(folder), &rows("stored/study"), table), Ok(()));
    }
}

#[test]
fn journals_merge_into_the_released_results() {
    let release = Release::unpack();
    release.json("merge stored/study -o whole");
    assert_results_are_the_released(&release, "whole");
    let report = String::from_utf8(release.read("whole/report.html")).unwrap();
    assert!(["<img", "id=\"sequence\"", "Which till is faster?"].iter().all(|part| report.contains(part)));
    release.json("merge stored/shards");
    assert_results_are_the_released(&release, "stored/shards");
}

#[test]
fn a_resumed_study_gives_the_results_of_an_unbroken_one() {
    let release = Release::unpack();
    let longer = format!("{STUDY} --replications 5 --jobs 1");
    let resumed = release.command(&format!("{longer} --out stored/study --resume")).output().unwrap();
    let document: Json = serde_json::from_slice(&resumed.stdout).unwrap();
    assert!(resumed.status.success(), "{document}");
    let recorded = release.recorded_document(&longer);
    for key in ["study", "points", "comparisons"] {
        assert_eq!(includes(&document[key], &recorded[key], key), Ok(()));
    }
    // Each replication logs once, and each of the four points lacked two.
    assert_eq!(String::from_utf8(resumed.stderr).unwrap().matches("opened").count(), 4 * 2);
    release.json(&format!("{longer} --out unbroken"));
    for file in TABLES.into_iter().chain(["results.json", "results.parquet"]) {
        assert!(release.read(&format!("stored/study/{file}")) == release.read(&format!("unbroken/{file}")), "{file}");
    }
}

mod with_tools {
    #[test]
    #[ignore = "needs git"]
    fn a_lock_holds_a_branch_still() {
        super::assert_lock_holds("by-git");
    }
}
