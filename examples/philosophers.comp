// Dijkstra's dining philosophers. With these times a run never deadlocks, but `compsim validate` finds the order of
// events in which it would. With `--set ordered=true` there is none.

role Loan { out ask; in lend; out give_back; }

component Chopstick {
  port neighbour: ~Loan[2];
  model {
    in ask[2];
    out lend[2];
    in give_back[2];
    state OnTable { on ask[i] => InUse { emit lend[i]; } }
    state InUse { defer ask; on give_back => OnTable; }
  }
}

component Philosopher {
  param thought: time = 10;
  port hand: Loan[2];
  model {
    out ask[2];
    in lend[2];
    out give_back[2];
    stat meals: counter;
    state Thinking { after thought => Reaching { emit ask[1]; } }
    state Reaching { on lend => HoldingOne { emit ask[2]; } }
    state HoldingOne { on lend => Eating { meals.add(1); } }
    state Eating { after 2 => Thinking { emit give_back[1]; emit give_back[2]; } }
  }
}

component Dinner {
  param seats: int(2..*) = 3;
  /// Whether the last philosopher takes the chopsticks in the other order.
  param ordered: bool = false;
  configurator {
    for i in 1..seats {
      part philosopher[i]: Philosopher(thought = 10 + i / 8);
      part chopstick[i]: Chopstick;
      let first = ordered && i == seats ? 2 : 1;
      connect philosopher[i].hand[first] <-> chopstick[i].neighbour[1];
      connect philosopher[i].hand[3 - first] <-> chopstick[i % seats + 1].neighbour[2];
    }
  }
}
