/* examples/philosophers.comp with `ordered = true`, as one would write it for Spin. A request that has to wait stays in
 * its channel, so this has fewer states than the system that compsim searches. SEATS comes from the command line. */

/* Philosopher i has the channels 2i and 2i + 3, and chopstick i has 2i and 2i + 1. */
chan ask[2 * SEATS] = [1] of { bit };
chan lend[2 * SEATS] = [1] of { bit };
chan give_back[2 * SEATS] = [1] of { bit };

active [SEATS] proctype philosopher() {
  byte left = 2 * _pid, right = (2 * _pid + 3) % (2 * SEATS);
  byte first = (_pid == SEATS - 1 -> right : left);
  byte second = left + right - first;
  do
  :: ask[first]!0;
     d_step { lend[first]?0; ask[second]!0 };
     lend[second]?0;
     d_step { give_back[left]!0; give_back[right]!0 }
  od
}

active [SEATS] proctype chopstick() {
  byte side = 2 * (_pid - SEATS);
end:
  do
  :: d_step { ask[side]?0; lend[side]!0 }; give_back[side]?0
  :: d_step { ask[side + 1]?0; lend[side + 1]!0 }; give_back[side + 1]?0
  od
}
