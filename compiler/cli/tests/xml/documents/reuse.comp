use std.queueing.{Job, Queueing, Server, Sink, Source};
use std.random.Constant;

concept Machine;

/// Machines in a row.
grammar Lines {
  // The first rule is the whole.
  Line = this (ConO Stage)+ ConO this | "(" Line* ")";
  Stage = Machine | Rep_Comp | std.kinds.Server "..."?;
}

domain Factory { grammar Lines; }

role Orders { in order: int; }

component Mill {
  in jobs: Job;
  out done: Job;
  model {
    var milled: int;
    state Up {
      state Idle { on jobs(job) => Busy { milled += 1; emit done(job) after 1; } }
      state Busy { defer jobs; after 1 => Idle; }
    }
  }
}

component Fragile extends Mill {
  model {
    state Down { defer jobs; after 2 => Idle; }
    when milled == 2 => Down { milled = 0; }
  }
}

component Counting extends Server<Job> {
  param step: int = 1;
  model {
    stat arrivals: counter;
    on jobs { arrivals.add(step); }
  }
}

component Customer {
  port shop: ~Orders;
  model { out order: int; start { emit order(3) after 1; } }
}

@domain(Factory)
component Cell {
  in jobs: Job;
  out done: Job;
  @concept(Machine)
  model {
    in jobs: Job;
    out done: Job;
    on jobs(job) { emit done(job) after 0.5; }
  }
  connect this.jobs -> model.jobs;
  connect model.done -> this.done;
}

component Desk {
  param factor: int = 2;
  part customer: Customer;
  model {
    port orders: Orders[1..*];
    in order[size(orders)]: int;
    stat ordered: counter;
    on order(count) { ordered.add(factor * count); }
  }
  connect customer.shop <-> model.orders;
}

component Office { part desk: Desk; }

@domain(Queueing)
component Stations {
  in jobs: Job;
  out done: Job;
  part server: Counting(service = Constant(1));
  connect this.jobs -> server.jobs;
  connect server.done -> this.done;
}

component Plant {
  part source: Source(interarrival = Constant(1));
  part stations: Stations;
  part mill: Fragile;
  part cell: Cell;
  part office: Office;
  part sink: Sink;
  connect source.jobs -> stations.jobs;
  connect stations.done -> mill.jobs;
  connect mill.done -> cell.jobs;
  connect cell.done -> sink.jobs;
}
