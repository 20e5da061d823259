// Two cytoplasms. Both turn a stock of glucose into ATP, and spend the ATP on proteins.
package cbio.cytoplasm;

use cbio.interfaces.{Cytoplasm, OpenCytoplasm};
use cbio.molecules.*;

/// The ATP that one protein costs.
const PROTEIN_COST: int = 300;

/// Feeds its mitochondria in turn.
component SimpleCytoplasm implements Cytoplasm {
  param glucose: int(0..*) = 100;
  // Example 4: each mitochondrion is addressed through a port of its own, but all ATP arrives at the one port `atp`.
  bind en.gly to feed;
  model {
    in atp: ATP;
    optional out feed[size(en)]: Glucose;
    in mrna: MRNA;
    out factorA: FactorA;
    out factorB: FactorB;
    var energy: int;
    stat proteins: counter;
    start {
      for k in 1..glucose { emit feed[(k - 1) % min(mito, size(en)) + 1](Glucose()) after k; }
    }
    on atp(batch) { energy += batch.amount; }
    when energy >= PROTEIN_COST {
      energy -= PROTEIN_COST;
      if bernoulli(0.5) { emit factorA(FactorA()); } else { emit factorB(FactorB()); }
    }
    on mrna { proteins.add(1); }
  }
}

/// Feeds its mitochondria at random, and lets some glucose leak to the neighbouring cells.
component LeakyCytoplasm implements OpenCytoplasm {
  /// The mean time between two portions for one mitochondrion.
  param gap: float(0..*) = 2.0;
  /// The chance that a portion goes to a neighbour instead.
  param leak: float(0..0.9) = 0.1;
  bind en.gly to feed;
  model {
    in atp: ATP;
    optional out feed[size(en)]: Glucose;
    in mrna: MRNA;
    out factorA: FactorA;
    out factorB: FactorB;
    optional in uptake: Glucose;
    optional out release[size(ex)]: Glucose;

    var sugar: int = glucose;
    var energy: int;
    stat stock: level = sugar;
    stat released: counter;
    stat absorbed: counter;
    stat gained: counter;
    stat proteins: counter;

    on uptake {
      sugar += 1;
      absorbed.add(1);
    }
    on atp(batch) {
      energy += batch.amount;
      gained.add(batch.amount);
    }
    when energy >= PROTEIN_COST {
      energy -= PROTEIN_COST;
      if bernoulli(0.5) { emit factorA(FactorA()); } else { emit factorB(FactorB()); }
    }
    on mrna { proteins.add(1); }

    state Feeding {
      when sugar == 0 => Starving;
      after exponential(gap / mito) => Feeding {
        sugar -= 1;
        if size(ex) > 0 && bernoulli(leak) {
          released.add(1);
          emit release[uniform_int(1, size(ex))](Glucose());
        } else {
          emit feed[uniform_int(1, size(en))](Glucose());
        }
      }
    }
    state Starving { when sugar > 0 => Feeding; }
  }
}
