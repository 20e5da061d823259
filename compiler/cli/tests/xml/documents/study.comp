use std.queueing.{Discipline, Job, Join, RoundRobinFork, Server as Desk, Sink, Source};
use std.random.*;

type Order extends Job { effort: Distribution = Constant(1), rule: Discipline }

@draws
fn effort() -> float { return draw(Uniform(1, 2)); }

interface Clerk {
  in jobs: Order;
  out done: Order;
}

default component Slow implements Clerk {
  model { on jobs(job) { emit done(job) after effort(); } }
}

component Quick implements Clerk {
  model { on jobs(job) { emit done(job); } }
}

component Nothing {
  optional in jobs: Order;
  out done: Order;
  connect this.jobs -> this.done;
}

component Office {
  param gap: float(0..*) = 2;
  optional in extra: Order;
  optional out spare: Order;
  part source: Source<Order>(interarrival = Exponential(gap));
  part fork: RoundRobinFork<Order>(lanes = 2);
  part desk[1]: Desk<Order>(service = Discrete([0.5, 1]), discipline = Discipline.lifo);
  part clerk: Clerk;
  part sink: Sink<Order>;
  part nothing: Nothing;
  part join: Join<Order>;
  part unfed: Sink<Order>;
  connect source.jobs -> fork.jobs;
  connect this.extra -> fork.jobs;
  connect fork.lane[1] -> desk[1].jobs;
  connect fork.lane[2] -> this.spare;
  connect desk[1].done -> clerk.jobs;
  connect clerk.done -> sink.jobs;
  connect nothing.done -> join.jobs;
  connect join.done -> unfed.jobs;
}

// It stands above.
/// How the gap matters.
@version("2")
@profile(author = "Ada")
experiment Gaps for Office {
  /// Three loads.
  @concept("urn:load")
  sweep gap = 1, 2, 2 + 2; // It stands beside.
  use clerk = Quick;
  set desk[*].units = 2;
  probe desk[1].done.id = count, quantiles(0.5, 0.9);
  generate extra = Order(id = -1) after exponential(5);
  until = 1min;
  warmup = 5;
  replications = 2;
  seed = 7;
}

experiment Clerks for Office {
  compare clerk = Slow, Quick;
  precision sink.sojourn = 0.5;
  max_replications = 12;
  input = "extra.csv";
  until = 20;
}
