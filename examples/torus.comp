// Tokens wander over a grid whose edges wrap round. `compsim prove examples/torus.comp` shows that it is wired
// correctly at every size. Allow a width of 1, and the prover finds the node that would be connected to itself.

/// Each side can send a token, which counts its hops.
role Link {
  in arrive: int;
  out leave: int;
}

component Node {
  param tokens: int(0..*) = 1;
  /// East, south, west and north.
  port side: Link[4];
  model {
    in arrive: int;
    out leave[4]: int;
    stat hops: tally;
    start { for _ in 1..tokens { emit leave[uniform_int(1, 4)](1) after exponential(1); } }
    on arrive(count) {
      hops.record(count);
      if count < 20 { emit leave[uniform_int(1, 4)](count + 1) after exponential(1); }
    }
  }
}

component Torus {
  param width: int(2..*) = 4;
  param height: int(2..*) = 3;
  configurator {
    for x in 1..width {
      for y in 1..height {
        part node[x, y]: Node;
        connect node[x, y].side[1] <-> node[x % width + 1, y].side[3];
        connect node[x, y].side[2] <-> node[x, y % height + 1].side[4];
      }
    }
  }
}
