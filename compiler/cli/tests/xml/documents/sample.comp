// Every construct of the language, with comments wherever they can stand.

// A second paragraph.
package sample.all; // beside the package

use sample.base.{Colour, Shape as Figure, LIMIT};
use sample.base.*;

/// Twice as much.
const TWICE: int = 2 * /* inside */ LIMIT;
const GREETING = "<a href=\"x\">&amp; ]]> \u{1}\t'";

@version("2.1")
@concept("https://example.org/a", "https://example.org/b?x=1&y=2")
@concept("no uri")
@profile(author = "a model", rounds = 3)
type Job extends Figure {
  /// Counted from 1.
  id: int(1..LIMIT) = 1, // beside a field
  `due date`: time = 90min,
  weight: float(0..1) = 0.5,
  share: Percent,
  colour: Colour = Colour.`light blue`,
  tags: list<string>,
  stock: map<string, list<int(0..9)>>,
  waiting: heap<Box<int>>,
  urgent: bool = true,
  // below the fields
}

type Percent = int(0..100);
type Jobs = list<Job>;
type Task = Job;
type Hue = Colour;
type Pair<T> = map<int, T>;
type Box<T> { content: T }
type Crate<T: Figure> extends Box<list<T>> { }
type Größe { größe: float, `1st`: int, _x0020_: bool }

enum Mode {
  /// The usual one.
  @concept("https://example.org/slow")
  slow,
  fast,
}

fn largest<T: Figure>(shapes: list<T>, least: int) -> int {
  // the first line
  var most = least; // beside a statement

  for shape in shapes {
    /* a block
       comment */
    if shape.corners > most { most = shape.corners; } else if most < 0 {
      break;
    } else { continue; }
  }
  match most {
    1, 2 => { return 0; },
    _ => { }
  }
  while most > 99 && // in the middle
    most < 1000 { most -= 1; }
  return most;
}

fn number(job: Job) -> int { return job.id; }
fn double(n: int) -> int { return 2 * n; }
fn prices() -> map<string, float> {
  var all: map<string, float>;
  all["tea"] = 1.5;
  return all;
}

role Link<T> {
  /// What is asked.
  in ask: T;
  out answer;
}

@profile(assumptions = "None.")
interface Station {
  param lanes: int(1..*) = 2;
  require lanes < 9, "too wide";
  port link: Link<Job>[0..*];
  optional in lane[lanes]: int;
}

default component Machine implements Station {
  param costs: map<string, float> = prices();
  param first: Job = Job(id = 2, tags = ["a"]);
  configurator {
    for i in 1..size(link) { bind link[i].answer to replies[i]; }
  }
  model {
    optional in ask: Job;
    optional out replies[size(link)];
    // about the total
    var total: int; // beside a variable
    stat seen: counter;
    /// Its name is a state's too.
    var Idle = 0.5;
    stat load: level = total + size(link);
    event retry: Job;
    event `after.1`;
    invariant total >= 0;
    transient total > 1000 within 5;
    start { schedule `after.1` after costs["tea"]; }
    fn count() { seen.add(1); }

    on lane[i](n) if n > 0 { total += i * n; }
    on `after.1` { log(GREETING, first.id); }
    initial => Up { total = 1; }
    state Down { after 1 => Up.Back; }
    state Up {
      history Back;
      deep history Far => Work.Left.Idle { count(); }
      after 7 if total > 0 => Down;
      on done Work => local Idle;
      state Idle {
        entry { count(); }
        on ask(job) => Work.Left.Idle, Work.Right.Idle { raise retry(job); }
      }
      parallel Work {
        defer ask;
        exit { cancel retry(job) if job.id == 3; }
        state Left {
          state Idle { on retry => End { emit replies[1] after 0.5; let n = 2; total = n; count(); } }
          final End { }
        }
        state Right {
          state Idle { when active(Left.End) => End; on * { } }
          final End { entry { /* nothing more */ } }
        }
      }
    }
    // below the states
  }
}

component Spare implements Station {
  model { optional in ask: Job; optional out answer; }
}

component Client {
  port link: ~Link<Job>;
  out sent: Job;
  model {
    out ask: Job;
    in answer;
    var left: time = 1;
    advance = left;
    output {
      emit ask(Job());
      emit sent(Job(id = 3));
    }
    internal { left = 3; }
    external { left -= elapsed; }
    confluent { internal(); }
  }
}

component Doubler {
  in numbers: int;
  out doubled: int;
  connect this.numbers -> this.doubled via double;
}

component Plant {
  param clients: int(0..3) = 2;
  optional in extra: int;
  part station: Station(lanes = 2) using Machine(first = Job(id = 4));
  part `the doubler`: Doubler;
  part again: Doubler;
  connect this.extra -> station.lane[1];
  connect `the doubler`.doubled -> station.lane[2];
  connect again.doubled -> station.lane[2];
  configurator {
    let all: list<int> = [1, 2];
    for i in all {
      part client[i, 1]: Client; // beside a part
      connect client[i, 1].sent -> `the doubler`.numbers via number;
      connect client[i, 1].sent -> again.numbers via number;
      if i == clients {
        connect client[i, 1].link <-> station.link[i] { ask to ask; answer to answer; }
      } else if i > 5 { } else {
        connect client[i, 1].link <-> station.link;
      }
    }
  }
}
// the end
