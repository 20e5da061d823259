// The parts of queueing networks, after Szabo and Teo, "On Syntactic Composability and Model Reuse" (2007).

package std.queueing;

use std.random.{Distribution, draw, lowest, pick};

/// What flows through a network. Extend it to carry more, and name your type as in `Server<Order>`.
type Job {
  /// Counts from 1 at each source.
  id: int,
  /// When its source released it.
  born: time,
  /// The lowest number goes first, where a server's discipline is `priority`.
  priority: int,
}

/// Which waiting job a server takes next. No job is ever interrupted.
enum Discipline {
  /// The one that came first.
  fifo,
  /// The one that came last.
  lifo,
  /// The one with the lowest `priority`, and among those the first.
  priority,
}

/// A `limit` or a `capacity` that is never reached.
const UNLIMITED: int = 9223372036854775807;

const _NEGATIVE: string = " could give a negative time; in place of `Normal`, take `TruncatedNormal`";

/// The source of an open network. It waits, releases a job, and waits again.
@concept(std.kinds.Source)
component Source<T: Job> {
  /// The time before each job, the first included.
  param interarrival: Distribution;
  /// How many jobs it releases in all.
  param limit: int(0..*) = UNLIMITED;
  /// The priority of its jobs.
  param priority: int = 0;
  require lowest(interarrival) >= 0, "`interarrival`" + _NEGATIVE;
  /// The new jobs.
  out jobs: T;
  model {
    var job: T;
    start { job.priority = priority; }
    state Waiting {
      after job.id < limit ? draw(interarrival) : inf => Waiting {
        job.id += 1;
        job.born = now;
        emit jobs(job);
      }
    }
  }
}

/// The source of a closed network. Each of its users thinks, releases a job, and waits for it to come back.
@concept(std.kinds.Source)
component ClosedSource<T: Job> {
  /// How many users there are, and so the most jobs in the network.
  param population: int(0..*);
  /// The time before each of a user's jobs, the first included.
  param think: Distribution;
  /// The priority of its jobs.
  param priority: int = 0;
  require lowest(think) >= 0, "`think`" + _NEGATIVE;
  /// The new jobs.
  out jobs: T;
  /// The jobs that come back.
  in done: T;
  model {
    /// The jobs that came back.
    stat count: counter;
    /// The time from a job's release until it came back.
    stat sojourn: tally;
    var job: T;
    event release;
    start {
      job.priority = priority;
      for _ in 1..population { schedule release after draw(think); }
    }
    on release {
      job.id += 1;
      job.born = now;
      emit jobs(job);
    }
    on done(finished) {
      count.add(1);
      sojourn.record(now - finished.born);
      schedule release after draw(think);
    }
  }
}

type _Waiting<T> { job: T, since: time }

/// One queue in front of one or more equal units.
@concept(std.kinds.Server)
component Server<T: Job> {
  /// The time that a unit takes for a job.
  param service: Distribution;
  /// How many jobs it can serve at once.
  param units: int(1..*) = 1;
  /// Which waiting job is served next.
  param discipline: Discipline = Discipline.fifo;
  /// The most jobs that it holds, those in service included: the K of M/M/c/K.
  param capacity: int(1..*) = UNLIMITED;
  require lowest(service) >= 0, "`service`" + _NEGATIVE;
  require capacity >= units, "`capacity` includes the jobs in service, so it must be at least `units`";
  /// The arriving jobs.
  in jobs: T;
  /// The jobs that have been served.
  out done: T;
  /// The jobs that found it full.
  optional out lost: T;
  model {
    /// The share of its units that are busy.
    stat utilisation: level;
    /// The jobs that wait, without those in service.
    stat queue: level;
    /// The time from a job's arrival to the start of its service.
    stat wait: tally;
    /// The jobs that found it full.
    stat lost: counter;
    var busy: int;
    var waiting: int;
    var line: list<_Waiting<T>>;
    var ranked: heap<_Waiting<T>>;
    event finish: T;

    on jobs(job) {
      if busy < units {
        busy += 1;
        utilisation.set(busy / units);
        wait.record(0);
        schedule finish(job) after draw(service);
      } else if busy + waiting < capacity {
        let entry = _Waiting(job = job, since = now);
        if discipline == Discipline.priority { ranked.push(job.priority, entry); } else { line.push(entry); }
        waiting += 1;
        queue.set(waiting);
      } else {
        lost.add(1);
        emit lost(job);
      }
    }

    on finish(job) {
      emit done(job);
      if waiting == 0 {
        busy -= 1;
        utilisation.set(busy / units);
        return;
      }
      let next = discipline == Discipline.fifo ? line.pop_front() :
          discipline == Discipline.lifo ? line.pop() : ranked.pop();
      waiting -= 1;
      queue.set(waiting);
      wait.record(now - next.since);
      schedule finish(next.job) after draw(service);
    }
  }
}

/// Holds each job for a time of its own, like a server with a unit for every job. Jobs can overtake each other.
@concept(std.kinds.Server)
component Delay<T: Job> {
  /// How long it holds a job.
  param duration: Distribution;
  require lowest(duration) >= 0, "`duration`" + _NEGATIVE;
  /// The arriving jobs.
  in jobs: T;
  /// The jobs whose time is over.
  out done: T;
  model { on jobs(job) { emit done(job) after draw(duration); } }
}

/// Where the jobs of an open network end.
@concept(std.kinds.Sink)
component Sink<T: Job> {
  /// The arriving jobs.
  in jobs: T;
  model {
    /// The jobs that arrived.
    stat count: counter;
    /// The time from a job's release until it arrived.
    stat sojourn: tally;
    on jobs(job) {
      count.add(1);
      sojourn.record(now - job.born);
    }
  }
}

fn _sum(numbers: list<float>) -> float {
  var sum = 0.0;
  for number in numbers { sum += number; }
  return sum;
}

/// Sends each job down one lane, by chance.
@concept(std.kinds.Connector)
component RandomFork<T: Job> {
  /// A weight for each lane. A lane's probability is its share of their sum.
  param weights: list<float(0..*)>;
  require 0 < _sum(weights) && _sum(weights) < inf, "`weights` must be finite, and one must be above 0";
  /// The arriving jobs.
  in jobs: T;
  /// One for each weight.
  out lane[weights.len()]: T;
  model { on jobs(job) { emit lane[pick(weights)](job); } }
}

/// Sends the jobs down its lanes in turn, starting with the first.
@concept(std.kinds.Connector)
component RoundRobinFork<T: Job> {
  /// How many lanes it has.
  param lanes: int(1..*);
  /// The arriving jobs.
  in jobs: T;
  /// The ways on.
  out lane[lanes]: T;
  model {
    var last: int;
    on jobs(job) {
      last = last % lanes + 1;
      emit lane[last](job);
    }
  }
}

/// Sends each job down the lane that holds the fewest jobs, waiting or in service. Equal lanes take turns.
@concept(std.kinds.Connector)
component ShortestQueueFork<T: Job> {
  /// How many lanes it has.
  param lanes: int(1..*);
  /// The jobs that have left each lane. Connect every way out of the lane here too, also a server's `lost`.
  @concept(std.kinds.Feedback) in done[lanes]: T;
  /// The arriving jobs.
  in jobs: T;
  /// The ways on.
  out lane[lanes]: T;
  model {
    var held: list<int>;
    var last: int;
    start { for _ in 1..lanes { held.push(0); } }
    on done[i] {
      assert held[i] > 0, "more jobs came to `done[" + str(i) + "]` than went down `lane[" + str(i) + "]`";
      held[i] -= 1;
    }
    on jobs(job) {
      var i = last;
      var fewest = UNLIMITED;
      for _ in 1..lanes {
        i = i == lanes ? 1 : i + 1;
        if held[i] < fewest { fewest = held[i]; last = i; }
      }
      held[last] += 1;
      emit lane[last](job);
    }
  }
}

/// Merges streams of jobs into one. It is only wiring, and costs nothing in a run.
@concept(std.kinds.Connector)
component Join<T: Job> {
  /// Takes a connection from each stream.
  in jobs: T;
  /// All the jobs, as they come.
  out done: T;
  connect this.jobs -> this.done;
}

/// Open, closed and hybrid networks, and pieces of them that have inputs and outputs.
grammar Queueing {
  Network = Way | ("(" Way ")")+;
  Way = (std.kinds.Source | this) (Link BlackBox Onward | ConF Leaving* "(" ConJ? Station Onward ")" Branch*);
  Onward = (Link Station)* ("..." | Link Exit | ConF Branch+);
  Branch = "(" ConJ? Station Onward ")" | Leaving;
  Leaving = "(" ConJ? Exit ")";
  Link = ConO | ConJ;
  Station = BlackBox | std.kinds.Source;
  BlackBox = std.kinds.Server | Rep_Comp | std.kinds.Connector;
  Exit = std.kinds.Sink | this;
}
