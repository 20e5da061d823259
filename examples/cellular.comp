// An epidemic of three strains on a grid whose edges wrap round. Immunity is to one strain and wanes, so the waves keep
// coming. Times are in days. Try `--until 40`, or `--set side=50 --until 1000`.

const STRAINS: int = 3;

/// `generation` counts the people that the virus has passed through.
type Virus { strain: int, generation: int }

component Person {
  /// The chance of being infected at the start.
  param seeded: float(0..1) = 0.05;
  /// The mean time between two visits that an ill person pays to neighbours.
  param gap: float(0..*) = 1;
  param immunity: time = 20;
  in visited: Virus;
  out visit[4]: Virus;
  out sickened: Virus;
  out recovered;
  model {
    var carried: Virus;
    /// The strains that cannot infect this person, oldest first.
    var antibodies: list<int>;
    event imported;
    event wane;

    fn resists(virus: Virus) -> bool {
      for strain in antibodies {
        if strain == virus.strain { return true; }
      }
      return false;
    }

    start {
      if bernoulli(seeded) { raise imported; }
    }
    on wane { antibodies.pop_front(); }
    // A visit that no state takes is harmless.
    on visited { }

    state Healthy {
      on imported => Incubating { carried = Virus(strain = uniform_int(1, STRAINS), generation = 1); }
      on visited(virus) if !resists(virus) => Incubating {
        carried = virus;
        carried.generation += 1;
      }
    }
    state Incubating { after exponential(2) => Ill { emit sickened(carried); } }
    state Ill {
      after uniform(3, 7) => Healthy {
        antibodies.push(carried.strain);
        schedule wane after immunity;
        emit recovered;
      }
      // An inner state, so that a visit does not restart the illness.
      state Visiting { after exponential(gap) => Visiting { emit visit[uniform_int(1, 4)](carried); } }
    }
  }
}

component Registry {
  in sickened: Virus;
  in recovered;
  model {
    var cases: int;
    stat ill: level = cases;
    stat generation: tally;
    stat recoveries: counter;
    on sickened(virus) {
      cases += 1;
      generation.record(virus.generation);
    }
    on recovered {
      cases -= 1;
      recoveries.add(1);
    }
  }
}

fn wrap(i: int, side: int) -> int { return (i - 1) % side + 1; }

component Epidemic {
  param side: int(2..*) = 300;
  part registry: Registry;
  configurator {
    for x in 1..side {
      for y in 1..side {
        part person[x, y]: Person;
        connect person[x, y].visit[1] -> person[wrap(x - 1, side), y].visited;
        connect person[x, y].visit[2] -> person[wrap(x + 1, side), y].visited;
        connect person[x, y].visit[3] -> person[x, wrap(y - 1, side)].visited;
        connect person[x, y].visit[4] -> person[x, wrap(y + 1, side)].visited;
        connect person[x, y].sickened -> registry.sickened;
        connect person[x, y].recovered -> registry.recovered;
      }
    }
  }
}
