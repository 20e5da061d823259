// The single-server queue of Szabo and Teo, "An Approach for Validation of Semantic Composability in Simulation Models"
// (2009), Table 1. This gives the schedule of their Figure 8:
//
//   compsim validate examples/single-server.comp --channel-bound 10 --unfold 3 \
//     --samples source=6,2,4 --samples server=11,6,1 --waits server=2,3,1 --waits sink=4,3,2
//
// `--top TwoClassQueue` is their invalid variant.

concept Origin;
concept Station;
concept Exit;
concept Occupied;
concept Busy related Occupied;

/// The paper has 20, which about one service in 28 outlasts.
const TIMEOUT: time = 200;

@concept(Origin)
interface Source {
  param mean_gap: float = 3;
  @destination(Station) out jobs: int(11..15);
}

@concept(Station)
interface Server {
  param mean_service: float = 6;
  @origin(Origin, Station) in jobs: float(10..35);
  @destination(Station, Exit) out done: float(10..20);
}

@concept(Exit)
interface Sink {
  @origin(Station) in jobs: float;
}

// What the experts of the domain expect.

component PerfectSource implements Source {
  model { state Waiting { after exponential(mean_gap) => Waiting { emit jobs(11); } } }
}

component PerfectServer implements Server {
  model {
    @concept(Occupied) var is_occupied: bool;
    state Idle { on jobs => Serving { is_occupied = true; } }
    state Serving { defer jobs; after exponential(mean_service) => Idle { is_occupied = false; emit done(10); } }
  }
}

component PerfectSink implements Sink {
  model {
    state Idle { on jobs => Printing; }
    state Printing { defer jobs; after 1 => Idle; }
  }
}

domain Queueing {
  perfect Source = PerfectSource;
  perfect Server = PerfectServer;
  perfect Sink = PerfectSink;
}

// The components that were chosen, which also keep count.

default component CountingSource implements Source {
  param timeout: time = TIMEOUT;
  model {
    var generated: int;
    transient generated == 1 within timeout;
    state Waiting {
      after exponential(mean_gap) => Waiting { generated += 1; emit jobs(uniform_int(11, 15)); progress(); }
    }
  }
}

default component CountingServer implements Server {
  param timeout: time = TIMEOUT;
  model {
    var serviced: int;
    @concept(Busy) var is_busy: bool;
    transient is_busy within timeout;
    state Idle { on jobs => Serving { is_busy = true; serviced += 1; } }
    state Serving {
      defer jobs;
      after exponential(mean_service) => Idle { is_busy = false; emit done(15); progress(); }
    }
  }
}

default component CountingSink implements Sink {
  param timeout: time = TIMEOUT;
  model {
    var printed: int;
    transient printed == 1 within timeout;
    state Idle { on jobs => Printing; }
    state Printing { defer jobs; after 1 => Idle { printed += 1; } }
  }
}

// The variant: two classes of jobs take turns, and the second takes twice as long.

component AlternatingSource implements Source {
  model {
    var is_long: bool;
    state Waiting { after exponential(mean_gap) => Waiting { emit jobs(is_long ? 12 : 11); is_long = !is_long; } }
  }
}

component TwoClassServer implements Server {
  model {
    var factor: int;
    state Idle { on jobs(job) => Serving { factor = job == 12 ? 2 : 1; } }
    state Serving { defer jobs; after factor * exponential(mean_service) => Idle { emit done(15); } }
  }
}

@domain(Queueing)
component TwoClassQueue {
  part source: Source using AlternatingSource;
  part server: Server using TwoClassServer;
  part sink: Sink;
  connect source.jobs -> server.jobs;
  connect server.done -> sink.jobs;
}

@domain(Queueing)
component SingleServerQueue {
  part source: Source;
  part server: Server;
  part sink: Sink;
  connect source.jobs -> server.jobs;
  @passes(float(10..35)) connect server.done -> sink.jobs;
}
