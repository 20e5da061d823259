//! States and transitions.

use crate::picture::Picture;

const MACHINE: &str = r#"component Machine {
  in jobs: int;
  in order: string;
  model {
    var faults: int;
    state Up {
      after exponential(100) => Down { faults += 1; }
      deep history Resume => Idle;
      state Idle { on jobs(job) if job > 0 => Busy; on order { faults = 0; } }
      state Busy { defer jobs, order; on order(o) if o == "=> {" => Busy; after 2 => Oil, Belt; }
    }
    state Down { when faults > 3 && faults < 100 && faults != 50 => Scrapped; after 10 => Resume; }
    parallel Service { state Oil { } state Belt { } }
    final Scrapped { }
  }
}"#;

#[test]
fn every_state_and_transition_is_drawn_once() {
    let picture = Picture::of(MACHINE);
    let states = ["Up", "Resume H*", "Idle", "Busy", "Down", "Service parallel", "Oil", "Belt", "Scrapped"];
    assert_eq!(picture.labels("state"), states);
    assert_eq!(picture.all("state")[3].texts[1], "defer jobs, order");
    let transitions = [
        "on order",
        "after exponential(100)",
        "on jobs(job) if job > 0",
        "on order(o) if o == \"=> {\"",
        "after 2",
        "when faults > 3 && faults < 1…",
        "after 10",
    ];
    assert_eq!(picture.labels("transition"), transitions);
    assert!(picture.all("error").is_empty());
}

#[test]
fn errors_mark_their_transition_or_state() {
    let text = MACHINE.replace("job > 0", "job > nothing").replace("state Oil { }", "state Oil { entry { oops(); } }");
    assert_eq!(Picture::of(&text).labels("error"), ["Oil", "on jobs(job) if job > nothing"]);
}

#[test]
fn a_model_without_states_is_a_box_with_ports_and_variables() {
    let picture = Picture::of("component P { in x: int; out y[3]; model { var left: time = inf; advance = left; } }");
    assert_eq!(picture.labels("port"), ["x", "y ×3"]);
    assert!(picture.all("state").is_empty() && picture.svg.contains(">var left: time</text>"));
}

#[test]
fn transitions_between_any_two_levels_are_drawn() {
    let names = ["A", "B", "C", "D", "E"];
    let all: String = names.iter().map(|name| format!("on x => {name}; ")).collect();
    let picture = Picture::of(&format!(
        "component M {{ in x; model {{ {all}
           state A {{ {all} state B {{ {all} state C {{ {all} }} }} }} state D {{ {all} state E {{ {all} }} }} }} }}"
    ));
    assert_eq!(picture.labels("transition"), ["on x"; 30]);
}

#[test]
fn a_huge_chart_says_what_it_leaves_out() {
    let states: String = (0..300).map(|n| format!("state S{n} {{ after 1 => S{}; }}", (n * 7 + 1) % 300)).collect();
    let picture = Picture::of(&format!("component M {{ model {{ {states} }} }}"));
    let shown = picture.all("state").len();
    assert!(picture.svg.contains(&format!("… and {} more states", 300 - shown)), "{shown}");
}
