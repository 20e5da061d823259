//! Experiments in an editor.

use crate::project::{Project, column};
use serde_json::{Value as Json, json};

const MAIN: &str = "use std.queueing.{Sink, Job};

const LENGTH: time = 100;
enum Pace { calm, brisk }
type Order extends Job { amount: float = 1 }
role Gate { in knock: int; }

interface Desk {
  /// The time for one order.
  param effort: float = 1;
  in orders: Order;
  out served: Order;
}
default component Slow implements Desk {
  model { stat load: tally; on orders(o) { load.record(1); emit served(o) after 2 * effort; } }
}
component Fast implements Desk {
  model { stat load: tally; var count: int; on orders(o) { count += 1; load.record(1); emit served(o) after effort; } }
}
component Door { port entrance: Gate; model { in knock: int; on knock; } }
component Shop {
  param pace: Pace = Pace.calm;
  param sample: Order = Order();
  in arrivals: Order;
  port front: Gate;
  part sink: Sink<Order>;
  part door: Door;
  connect this.front <-> door.entrance;
  configurator {
    for i in 1..2 {
      part desk[i]: Desk;
      connect this.arrivals -> desk[i].orders;
      connect desk[i].served -> sink.jobs;
    }
  }
}

experiment Rush for Shop {
  set sample = Order(amount = 2);
  set desk[*].effort = 2;
  sweep pace = calm, Pace.brisk;
  compare desk[1] = Slow, Fast;
  probe desk[*].load = quantiles;
  probe sink.jobs.amount = tally;
  probe front.knock = count;
  generate arrivals = Order(amount = 3) after LENGTH / 10;
  precision desk[1].load = 0.5;
  until = LENGTH;
}
";

fn shop() -> Project {
    let mut project = Project::new(&[("main.comp", MAIN)]);
    assert_eq!(project.checked("main.comp"), [Json::Null; 0]);
    project
}

fn offers(project: &mut Project, old: &str, new: &str, trigger: Option<&str>) -> Vec<String> {
    let mut place = project.edit("main.comp", old, new);
    place["context"]["triggerCharacter"] = json!(trigger);
    let offers = project.ask("completion", place)["items"].take();
    project.set("main.comp", MAIN);
    if offers.is_null() { Vec::new() } else { column(&offers, "label").into_iter().map(str::to_owned).collect() }
}

#[test]
fn each_place_in_a_line_has_its_own_offers() {
    let mut project = shop();
    for (typed, wanted) in [
        ("$", "set use sweep compare probe precision generate until warmup replications max_replications seed input"),
        ("set $", "pace sample sink door desk"),
        ("sweep desk[*].e$", "effort"),
        ("set *.$ = 1;", "effort"),
        ("use $", "sink door desk"),
        ("use desk[2] = $", "Fast Slow"),
        ("compare desk[2] = Slow, F$;", "Fast Slow"),
        ("probe $", "sink door desk arrivals front"),
        ("probe desk[1].$", "orders served load count"),
        ("probe sink.jobs.$", "id born priority amount"),
        ("probe front.$", "knock"),
        ("probe sink.jobs = count, $", "count rate tally level quantiles histogram series"),
        ("probe sink.sojourn = histogram(0, $", ""),
        ("probe nothing.$", ""),
        ("generate $", "arrivals front"),
        ("generate arrivals = Order($", "id born priority amount"),
        ("generate arrivals = Order() $", "after"),
        ("set pace = Pace.$", "calm brisk"),
        ("until $", ""),
    ] {
        let mut found = offers(&mut project, "until = LENGTH;", typed, None);
        if wanted == "Fast Slow" {
            found.sort();
        }
        assert_eq!(found.join(" "), wanted, "after `{typed}`");
    }
    assert_eq!(offers(&mut project, "until = LENGTH;", "set pace = $", None)[..2], ["calm", "brisk"]);
    assert!(offers(&mut project, "until = LENGTH;", "until = $", None).contains(&"LENGTH".to_owned()));
}

#[test]
fn a_space_opens_the_list_where_it_is_short() {
    let mut project = shop();
    let mut tops = offers(&mut project, "for Shop {", "for $ {", Some(" "));
    tops.sort();
    assert_eq!(tops, ["Door", "Fast", "Shop", "Slow"]);
    for (typed, opens) in [("probe $", true), ("use desk[1] = $", true), ("until = $", false), ("set pace $", false)] {
        assert_eq!(!offers(&mut project, "until = LENGTH;", typed, Some(" ")).is_empty(), opens, "after `{typed}`");
    }
}

#[test]
fn names_in_paths_and_values_lead_to_their_declarations() {
    let mut project = shop();
    let hover = project.ask("hover", project.at("main.comp", "].eff$ort"));
    assert!(hover.to_string().contains("The time for one order."), "{hover}");
    for (marked, declared) in [
        ("for S$hop", "21 Shop"),
        ("set d$esk", "31 desk"),
        ("jobs.a$mount", "5 amount"),
        ("front.k$nock", "6 knock"),
        ("Slow, F$ast", "17 Fast"),
        ("= c$alm,", "4 calm"),
        ("until = L$ENGTH", "3 LENGTH"),
    ] {
        let found = project.ask("definition", project.at("main.comp", marked));
        assert_eq!(project.described(&found), [format!("main.comp:{declared}")]);
    }
}

#[test]
fn a_rename_reaches_every_line() {
    let mut project = shop();
    let declarations = "component $Shop,component $Fast,const $LENGTH,enum $Pace,{ $calm,type $Order,{ $amount,\
                        in $knock,param $effort,param $pace,stat $load,in $arrivals,port $front,part $sink,part $desk";
    for marked in declarations.split(',') {
        let edit = project.ask("rename", project.at("main.comp", marked));
        project.apply(&edit);
        let old = marked.split('$').nth(1).unwrap();
        let text = project.text("main.comp");
        assert!(text.split(|letter: char| !letter.is_alphanumeric()).all(|word| word != old), "`{old}` in:\n{text}");
        assert_eq!(project.checked("main.comp"), [Json::Null; 0], "{marked}");
        project.set("main.comp", MAIN);
    }
}

#[test]
fn a_name_that_a_wildcard_shares_with_the_library_is_kept() {
    let mut project = shop();
    let edit = project.ask("rename", project.at("main.comp", "var c$ount"));
    project.apply(&edit);
    assert!(project.text("main.comp").contains("probe front.knock = count;"), "a measure is no name of the model");

    project.set("main.comp", &MAIN.replace("probe front.knock", "probe *.count"));
    let response = project.client.response("textDocument/rename", project.at("main.comp", "var c$ount"));
    assert_eq!(response["error"]["message"], "`count` must keep the name that it has in `std.queueing.Sink`");
}
