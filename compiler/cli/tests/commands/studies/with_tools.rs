//! Against programs that `cargo test` cannot count on. `scripts/test` runs these.

use super::{QUEUE, STUDY};
use crate::sandbox::{Sandbox, finish};
use serde_json::Value as Json;
use std::process::Command;

#[test]
#[ignore = "needs pyarrow"]
fn pyarrow_reads_in_parquet_what_csv_has() {
    let sandbox = Sandbox::with_model(QUEUE);
    sandbox.json(&format!("{STUDY} --out out"));
    for name in ["results", "replications", "curves", "comparisons"] {
        let mut python = Command::new("python3");
        let script = "import json, sys, pyarrow.parquet as pq
rows = pq.read_table(sys.argv[1]).to_pylist()
plain = lambda cell: str(cell) if cell in (1e999, -1e999) else cell
print(json.dumps([{key: plain(cell) for key, cell in row.items()} for row in rows]))";
        python.args(["-c", script]).arg(sandbox.path(&format!("out/{name}.parquet")));
        let read = finish(python);
        let rows: Vec<serde_json::Map<String, Json>> = serde_json::from_str(&read.out).expect(&read.err);
        let mut table = csv::Reader::from_path(sandbox.path(&format!("out/{name}.csv"))).unwrap();
        assert!(table.headers().unwrap().iter().eq(rows[0].keys()) && rows[0]["gap"].is_number());
        let records: Vec<_> = table.records().map(Result::unwrap).collect();
        assert_eq!(records.len(), rows.len());
        for (cell, text) in rows.iter().flat_map(|row| row.values()).zip(records.iter().flatten()) {
            let is_same =
                if cell.is_number() { cell.as_f64() == text.parse().ok() } else { cell.as_str().unwrap_or("") == text };
            assert!(is_same, "{name}: {cell} and {text}");
        }
    }
}

#[test]
#[cfg(feature = "mpi")]
#[ignore = "needs MPICH"]
fn ranks_give_the_files_of_one_process() {
    const MPIRUN: &str = "mpirun.mpich -launcher fork -hosts 127.0.0.1 -iface lo";
    let herald = "component Herald { model { start { log(\"begun\"); } } }\ncomponent Queue {\n  part herald: Herald;";
    let sandbox = Sandbox::with_model(&QUEUE.replace("component Queue {", herald));
    let study = format!("{} --precision sink.sojourn=0.05", STUDY.trim_start_matches("run m.comp"));
    let alone = sandbox.json(&format!("run m.comp {study} --out alone"));
    sandbox.json("build m.comp -o sim");
    let study = study.replace('(', "\\(").replace(')', "\\)");
    let run = sandbox.shell(&format!("{MPIRUN} -n 2 -errfile-pattern log%r ./sim {study} --out ranks --format json"));
    assert_eq!(run.document(0)["points"], alone["points"]);
    super::assert_same_files(&sandbox, ["alone", "ranks"]);

    let shares = ["log0", "log1"].map(|log| sandbox.read(log).matches("begun").count() as u64);
    let total: u64 =
        alone["points"].as_array().unwrap().iter().map(|point| point["replications"].as_u64().unwrap()).sum();
    assert!(shares[0] > 0 && shares[1] > 0 && shares[0] + shares[1] == total, "{shares:?} of {total}");

    let wrong = sandbox.shell(&format!("{MPIRUN} -n 2 ./sim --until 9 --sweep gaps=1,2"));
    assert!(wrong.status != 0 && wrong.err.matches("did you mean `gap`").count() == 1, "{wrong:?}");
}

#[test]
#[cfg(not(feature = "mpi"))]
fn without_the_feature_several_ranks_are_refused() {
    let sandbox = Sandbox::with_model(QUEUE);
    let started = |variables: &str, flags: &str| {
        let mut command = sandbox.command(&format!("run m.comp --until 5 --replications 2 {flags}"));
        command.env_clear().envs(variables.split(' ').map(|variable| variable.split_once('=').unwrap()));
        finish(command)
    };
    let ranks = [
        "PMI_SIZE=2",
        "OMPI_COMM_WORLD_SIZE=2",
        "SLURM_NTASKS=4 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4",
        "SLURM_STEP_NUM_TASKS=4 PMIX_RANK=0",
        "SLURM_STEP_NUM_TASKS=1 PMIX_RANK=1",
        "PMIX_RANK=1",
    ];
    for variables in ranks {
        started(variables, "").says(2, "built without MPI");
        started(variables, "--shard 1/2 --out shards --force").says(0, "");
    }
    let alone = [
        "SLURM_NTASKS=4 SLURM_PROCID=0",
        "SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0",
        "SLURM_STEP_NUM_TASKS=4 SLURM_PTY_PORT=1",
        "SLURM_STEP_NUM_TASKS=4 PMI_SIZE=1",
        "PMIX_RANK=0",
    ];
    for variables in alone {
        started(variables, "").says(0, "");
    }
}

#[test]
#[cfg(feature = "mpi")]
fn ranks_that_mpi_knows_nothing_of_are_refused() {
    let sandbox = Sandbox::with_model(QUEUE);
    let mut command = sandbox.command(STUDY);
    command.env("SLURM_STEP_NUM_TASKS", "2");
    finish(command).says(2, "do not see each other");
}
