// A job shop. Each job follows its product's route through groups of like machines, which sometimes break down.
// Times are in hours. Try `--set source.gap=0.26` to bring the shop close to its capacity.

/// A visit to one group of machines.
type Step { group: int, work: time }

/// `route` holds the steps that are still to do.
type Job { released: time, route: list<Step> }

/// The number of machines in each group.
const MACHINES: list<int> = [3, 2, 4, 3, 1];

/// The route of each product, with the mean work of each step.
const PRODUCTS: list<list<Step>> = [
  [step(1, 0.6), step(2, 0.8), step(3, 0.5), step(5, 0.3)],
  [step(4, 1.1), step(1, 0.8), step(3, 0.9)],
  [step(2, 0.6), step(5, 0.3), step(4, 0.9), step(1, 0.7), step(3, 1.4)],
];

fn step(group: int, work: time) -> Step { return Step(group = group, work = work); }

component Source {
  /// The mean time between two orders.
  param gap: float(0..*) = 0.3;
  param orders: int(0..*) = 100_000;
  out jobs: Job;
  model {
    var released: int;
    state Open {
      when released == orders => Closed;
      after exponential(gap) => Open {
        var job = Job(released = now);
        for planned in PRODUCTS[uniform_int(1, PRODUCTS.len())] {
          job.route.push(step(planned.group, erlang(2, planned.work)));
        }
        released += 1;
        emit jobs(job);
      }
    }
    state Closed { }
  }
}

/// Carries each job to the group of its next step, or out of the shop.
component Conveyor {
  param trip: time = 0.1;
  in jobs: Job;
  out deliver[MACHINES.len()]: Job;
  out finished: Job;
  model {
    on jobs(job) if job.route.len() == 0 { emit finished(job) after trip; }
    on jobs(job) { emit deliver[job.route[1].group](job) after trip; }
  }
}

/// Gives the job that has waited longest to the machine that has been idle longest.
component Dispatcher {
  param machines: int(1..*) = 1;
  in jobs: Job;
  in ready[machines];
  out assign[machines]: Job;
  model {
    var waiting: list<Job>;
    var idle: list<int>;
    stat queue: level = waiting.len();
    start {
      for machine in 1..machines { idle.push(machine); }
    }
    on jobs(job) { waiting.push(job); }
    on ready[machine] { idle.push(machine); }
    when waiting.len() > 0 && idle.len() > 0 { emit assign[idle.pop_front()](waiting.pop_front()); }
  }
}

/// Wears only while it works. After a repair it goes on with the same job.
component Machine {
  /// The mean working time between two breakdowns.
  param uptime: float(0..*) = 20;
  /// The mean time that a repair takes.
  param repair: float(0..*) = 1.5;
  in jobs: Job;
  out done: Job;
  out ready;
  model {
    var current: Job;
    var left: time;
    var resumed: time;
    stat working: level = active(Working) ? 1 : 0;
    stat breakdowns: counter;
    state Idle {
      on jobs(job) => Working {
        current = job;
        left = current.route.pop_front().work;
      }
    }
    state Working {
      entry { resumed = now; }
      after left => Idle {
        emit done(current);
        emit ready;
      }
      after exponential(uptime) => Broken {
        left -= now - resumed;
        breakdowns.add(1);
      }
    }
    state Broken { after exponential(repair) => Working; }
  }
}

component Group {
  param machines: int(1..*) = 1;
  in jobs: Job;
  out done: Job;
  part dispatcher: Dispatcher(machines = machines);
  connect this.jobs -> dispatcher.jobs;
  configurator {
    for i in 1..machines {
      part machine[i]: Machine;
      connect dispatcher.assign[i] -> machine[i].jobs;
      connect machine[i].ready -> dispatcher.ready[i];
      connect machine[i].done -> this.done;
    }
  }
}

component Shipping {
  in jobs: Job;
  model {
    stat flow: tally;
    on jobs(job) { flow.record(now - job.released); }
  }
}

component JobShop {
  part source: Source;
  part conveyor: Conveyor;
  part shipping: Shipping;
  connect source.jobs -> conveyor.jobs;
  connect conveyor.finished -> shipping.jobs;
  configurator {
    for g in 1..MACHINES.len() {
      part group[g]: Group(machines = MACHINES[g]);
      connect conveyor.deliver[g] -> group[g].jobs;
      connect group[g].done -> conveyor.jobs;
    }
  }
}
