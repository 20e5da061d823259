//! `--input`

use crate::sandbox::{Finished, Sandbox};

const ECHO: &str = r#"
enum Mode { fast, slow }
type Job { id: int, name: string = "none" }
role Link { in ask: int(0..9); }
component Echo {
  in n: int; in x: float; in s: string; in t: time; in flag: bool; in mode: Mode; in job: Job; in xs: list<int>;
  in tick; in lane[2]: int;
  port link: Link[2];
  model {
    in ask[2]: int(0..9);
    on n(v) { log(v); } on x(v) { log(v); } on s(v) { log(v); } on t(v) { log(v); } on flag(v) { log(v); }
    on mode(v) { log(v); } on job(v) { log(v); } on xs(v) { log(v); } on tick { log("tick"); }
    on lane[i](v) { log(i, v); } on ask[i](v) { log(i, v); }
  }
}"#;

const ALL_TYPES: &str = "[1] -3\n[2] 0.5\n[3] Zoë, 007\n[4] 0.25\n[5] true\n[6] slow\n\
                         [7] Job(id = 1, name = \"none\")\n[8] [1, 2]\n[9] tick\n[10] 2 5\n[60] 2 9\n";

fn feed(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Finished {
    let sandbox = Sandbox::with_model(ECHO);
    sandbox.write(name, content);
    sandbox.run(&format!("run m.comp --input {name} {flags}"))
}

#[test]
fn csv_gives_every_type_in_order_of_time() {
    let table = "time,port,value\n1min,link[2].ask,9\n1,n,-3.0\n2,x,.5\n3,s,\"Zoë, 007\"\n4,t,25e-2s\n5,flag,TRUE\n\
                 6,mode,slow\n7,job,Job(id = 1)\n8,xs,\"[1, 2]\"\n9,tick,\n10,lane[2],+05\n";
    assert_eq!(feed("in.csv", table, "").err, ALL_TYPES);
}

#[test]
fn json_lines_give_every_type() {
    let lines = r#"{"time": 1, "port": "n", "value": -3}
        {"time": 2, "port": "x", "value": 0.5}
        {"time": 3, "port": "s", "value": "Zoë, 007"}
        {"time": 4, "port": "t", "value": 0.25}
        {"time": 5, "port": "flag", "value": true}
        {"time": 6, "port": "mode", "value": "slow"}

        {"time": 7, "port": "job", "value": {"id": 1}}
        {"time": 8, "port": "xs", "value": [1, 2]}
        {"time": 9, "port": "tick"}
        {"time": 10, "port": "lane[2]", "value": "5"}
        {"time": "1min", "port": "link[2].ask", "value": 9}"#;
    assert_eq!(feed("in.jsonl", lines, "").err, ALL_TYPES);
}

#[test]
fn a_table_may_be_saved_as_spreadsheets_do() {
    let utf16: Vec<u8> =
        "\u{feff}time\tport\tvalue\r\n1.5\ts\tZoë\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "\u{feff}time,port,value\r\n1.5,s,Zoë\r\n,,\r\n",
        "TIME;Port;Value\n\n;;\n1,5;s;Zoë\n",
        "time,port,value\n\"1,5\",s,Zoë\n",
        "sep=;\ntime;port;value\n1.5;s;Zoë\n",
        "Arrivals, first week\n\n\"Value\",\"note\",\"Port\",\"Time\",\nZoë,late, s , 1.5,\n",
    ];
    for content in texts.map(str::as_bytes).into_iter().chain([utf16.as_slice()]) {
        assert_eq!(feed("in.csv", content, "").err, "[1.5] Zoë\n");
    }
}

#[test]
fn a_decimal_comma_is_read_in_numbers_and_stays_in_text() {
    let table = "time;port;value\n0,5;x;-1,25\n1,500;s;1,5\n2;t;1,5min\n";
    assert_eq!(feed("in.csv", table, "").err, "[0.5] -1.25\n[1.5] 1,5\n[2] 90\n");
}

#[test]
fn an_error_names_its_line_and_cause() {
    let cases: [(&str, &[u8], u32, &str); 18] = [
        ("in.csv", b"1,n,3\n", 1, "no row names the columns"),
        ("in.csv", b"time,port,value,time\n", 1, "two columns are named `time`"),
        ("in.csv", b"title\ntime,port,value\n1,n,3\n\n2,lane[3],3\n", 5, "no input `lane[3]`"),
        ("in.csv", b"time,port,value\n1,n,NA\n", 2, "found `NA`"),
        ("in.csv", b"time,port,value\n1,n,2.5\n", 2, "found `2.5`"),
        ("in.csv", b"time,port,value\n1,n,\n", 2, "is missing"),
        ("in.csv", b"time,port,value\n1,link[1].ask,10\n", 2, "`int(0..9)`"),
        ("in.csv", b"time,port,value\n2024-01-05,n,1\n", 2, "found `2024-01-05`"),
        ("in.csv", b"time,port,value\n-1,n,1\n", 2, "starts at time 0"),
        ("in.csv", b"time;port;value\n1;x;1.500\n2;x;1,5\n", 2, "other numbers here have a decimal comma"),
        ("in.csv", b"time,port,value\n1,x,\"1,500\"\n", 2, "no other number here shows"),
        ("in.csv", b"time;port;value\n1;x;1.500,5\n", 2, "separator for thousands"),
        ("in.csv", b"time,port,value\n1,x,1,5\n", 2, "4 cells"),
        ("in.csv", b"time,port,text\n1,s,lost\n", 2, "needs a `value`"),
        ("in.csv", b"time,port,value\n1,s,\xc3\xa9\xeb\n", 2, "mixes encodings"),
        ("in.jsonl", b"[{\"time\": 1, \"port\": \"tick\"}]", 1, "JSON array"),
        ("in.jsonl", b"\n# note\n", 2, "not JSON"),
        ("in.jsonl", br#"{"time": 1, "port": "job", "value": {"idd": 1}}"#, 1, "no field `idd`"),
    ];
    for (name, content, line, words) in cases {
        let found = &feed(name, content, "--format json").document(2)["diagnostics"][0];
        assert!(found["file"] == name && found["line"] == line, "{found}");
        assert!(found["message"].as_str().unwrap().contains(words), "{found}");
    }
}

#[test]
fn only_json_lines_may_be_empty() {
    feed("in.csv", "", "").says(2, "it is empty");
    assert_eq!(feed("in.jsonl", "", "--format json").document(0)["ended"], "quiet");
}
