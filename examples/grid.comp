// The computing grid of Szabo and Teo, "On Syntactic Composability and Model Reuse" (2007), Figures 5 and 6. A
// meta-scheduler shares jobs between two virtual organisations, each with a scheduler and resources of its own.
// The paper gives the structure; the figures are ours. Times are in minutes.

use std.queueing.*;
use std.random.*;

/// How an organisation chooses the resource for a job.
enum Policy { random, round_robin, shortest_queue }

/// A local scheduler in front of equal resources, each with its own queue.
@domain(Queueing)
component Organisation {
  param resources: int(1..*) = 1;
  param policy: Policy = Policy.random;
  param work: Distribution = Exponential(4);
  in jobs: Job;
  out done: Job;
  part scheduler: Server(service = Exponential(0.2));
  part join: Join;
  connect this.jobs -> scheduler.jobs;
  connect scheduler.done -> fork.jobs;
  connect join.done -> this.done;
  configurator {
    if policy == Policy.random {
      part fork: RandomFork(weights = ones(resources));
    } else if policy == Policy.round_robin {
      part fork: RoundRobinFork(lanes = resources);
    } else {
      part fork: ShortestQueueFork(lanes = resources);
    }
    for i in 1..resources {
      part resource[i]: Server(service = work);
      connect fork.lane[i] -> resource[i].jobs;
      connect resource[i].done -> join.jobs;
      if policy == Policy.shortest_queue { connect resource[i].done -> fork.done[i]; }
    }
  }
}

fn ones(count: int) -> list<float> {
  var all: list<float>;
  while all.len() < count { all.push(1); }
  return all;
}

@domain(Queueing)
component Grid {
  /// Jobs a minute. The five resources can do 1.25.
  param rate: float(0..*) = 0.9;
  /// The share of the jobs that goes to the first organisation.
  param share: float(0..1) = 0.6;
  param policy: Policy = Policy.random;
  /// The time that a job needs on a resource.
  param work: Distribution = Exponential(4);
  part source: Source(interarrival = Exponential(1 / rate));
  part meta: Server(service = Exponential(0.1));
  part fork: RandomFork(weights = [share, 1 - share]);
  part vo1: Organisation(resources = 3, policy = policy, work = work);
  part vo2: Organisation(resources = 2, policy = policy, work = work);
  part sink: Sink;
  connect source.jobs -> meta.jobs;
  connect meta.done -> fork.jobs;
  connect fork.lane[1] -> vo1.jobs;
  connect fork.lane[2] -> vo2.jobs;
  connect vo1.done -> sink.jobs;
  connect vo2.done -> sink.jobs;
}

/// How much does the organisations' choice of a resource matter as the load grows?
experiment Policies for Grid {
  sweep rate = 0.6, 0.8, 1.0;
  sweep policy = Policy.random, Policy.round_robin, Policy.shortest_queue;
  until = 6000;
  warmup = 1000;
  replications = 10;
  probe sink.sojourn = quantiles(0.5, 0.95), histogram(0, 60, 20);
  probe vo2.resource[1].queue = series(30);
}
