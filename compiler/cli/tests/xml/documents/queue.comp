/// Where jobs are.
@concept("urn:station")
concept Station;
concept Working;
concept `Has job`;
concept Machine extends Station, Working related `Has job`; // Beside.

/// What stages are compared with.
domain Queueing {
  // Above.
  perfect Stage = Echo;
}

@concept(Working)
enum Mode { idle, busy }

role Ask {
  @origin(Station)
  in question: int;
}

fn is_small(size: float) -> bool {
  return size < 20;
}

@concept(Machine, "urn:stage")
interface Stage {
  @concept(Working)
  param step: int = 1;
  @origin(Machine, Station)
  in jobs: float;
  @destination(Station)
  out done: float;
}

component Echo implements Stage {
  model {
    @concept(`Has job`)
    var busy: bool;
    start { emit done(10) after 1; }
    on jobs(size) { emit done(size + step) after 1; }
  }
}

@domain(Queueing)
component Ring {
  part first: Stage;
  @passes(float(10..35))
  connect first.done -> other[1].jobs;
  configurator {
    part other[1]: Stage;
    @passes(is_small)
    connect other[1].done -> first.jobs;
  }
}
