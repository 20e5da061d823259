/// Every construct of the language, without regard to sense.
package shop.floor;

use std.queues.Queue;
use std.queues.Server as Desk;
use std.links.{Link, Wire as Cable,};
use std.draws.*;

const N = 4;
const GAP: time = 250ms;
enum Kind { @concept("urn:go") go, stop, }
type Percent = int(0..100);
abstract type Message {}
type Job<T: Message> extends Message { id: int(1..*), @concept("urn:size") size: float = 1e-3, rest: map<string, T> }
role Ask<T> { in take: T; @version("1") out give; }

fn sum<T>(xs: list<int>, limit: int(*..0),) -> int {
  var all: list<int>= [1, 2,];
  let first = xs[1];
  for i in 1..xs.len() { if i % 2 == 0 { continue; } else if i >= 9 { break; } else { all[i] += 1; } }
  for x in xs { all[1] *= -x; }
  while !(first < 0) && true { all[2] -= 1; }
  match first { Kind.go, Kind.stop => { log("größe\n", 1_000); }, _ => { return 0; } }
  assert first is Job || first is (list<int>), "why";
  return first > 0 ? (first as Job).id : Job(id = 7).id / 2;
}

interface Hub {
  param n: int(1..*);
  require n <= 9, "too many";
  port down: ~Ask<int>[1..*];
  port up: Ask<int>[n];
  optional out lane[n]: Job;
}

@profile(author = "someone", year = 2008)
default component Star<T> implements Hub {
  param `job-id`: int = 1;
  part core: Queue<T>(size = 2) using Other(k = 1);
  connect this.jobs -> core.jobs via std.draws.twice;
  bind down[2].take to takes[1];
  configurator {
    let last: int = n - 1;
    for i in 1..last {
      @concept("urn:leaf") part leaf[i, 1]: Leaf;
      if i == 1 { connect leaf[i, 1].up <-> this.down[i] { x to y; } } else if i == 2 { } else { bind up.give to y; }
    }
  }
}

component Machine {
  in jobs: Job;
  model {
    in tick;
    var count = 0; /* no type */
    @concept("urn:done") optional out done[2]: Job;
    stat queue: level = deferred(jobs);
    event retry: Job;
    invariant count >= 0;
    transient count > 0 within 20;
    advance = inf;
    fn reset() { count = 0; return; }
    start { emit tick(); schedule retry(Job()) after 1.5s; }
    initial => Up.Left, Up.Right { raise retry(job); }
    on jobs, lane[i](job) if job.size > 9 { emit done[1](job) after 2; }
    parallel Up {
      entry { cancel retry(j) if j.id == 3; }
      exit { cancel retry; }
      state Left { history H; defer jobs, tick; }
      state Right { deep history D => End { } final End { } }
      on done Up.Right => local Up.Left;
      on * => Down;
    }
    state Down {
      after 5 if count > 0 => Up;
      when count > 3 { count = 0; }
    }
  }
  out after_model;
}
