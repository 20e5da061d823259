// Module F of Luna 1992 (Table 1), with module E inside it. A protocol is a set of messages, which is an enum here.
// The ports of E and F have the type `_`, so the compiler works their protocols out: an input accepts the intersection
// of what its receivers accept, and an output sends the union of what its senders send.
// Try `compsim flatten` on this file, or let the driver send `Pausing` and read the error.

enum Basic { go, stop }
enum Pausing { go, stop, pause }
enum Slowing { go, stop, goSlow }
enum Any { go, stop, pause, goSlow }

/// A and B accept different protocols, but send only what everyone understands.
component A {
  in in1: Pausing;
  out out1: Basic;
  model { on in1(order) { emit out1(order == Pausing.go ? Basic.go : Basic.stop) after 1; } }
}

/// Its input is optional, because the B inside E is left without a sender.
component B {
  optional in in1: Slowing;
  out out1: Basic;
  model { on in1(order) { emit out1(order == Slowing.stop ? Basic.stop : Basic.go) after 2; } }
}

/// Softens a `stop` to a `pause`.
component C {
  in in1: Pausing;
  out out1: Pausing;
  model { on in1(order) { emit out1(order == Pausing.stop ? Pausing.pause : order) after 1; } }
}

/// Softens a `go` to a `goSlow`.
component D {
  in in1: Slowing;
  out out1: Slowing;
  model { on in1(order) { emit out1(order == Slowing.go ? Slowing.goSlow : order) after 1; } }
}

/// Figure 2.
component E {
  in in1: _;
  optional in in2: _;
  out out1: _;
  part a: A;
  part b: B;
  part c: C;
  part d: D;
  connect this.in1 -> a.in1;
  connect this.in2 -> b.in1;
  connect a.out1 -> c.in1;
  connect a.out1 -> d.in1;
  connect b.out1 -> c.in1;
  connect b.out1 -> d.in1;
  connect c.out1 -> this.out1;
  connect d.out1 -> this.out1;
}

/// The same map, with E in the place of C. Table 1 leaves E's second input open.
component F {
  in in1: _;
  in in2: _;
  out out1: _;
  part a: A;
  part b: B;
  part e: E;
  part d: D;
  connect this.in1 -> a.in1;
  connect this.in2 -> b.in1;
  connect a.out1 -> e.in1;
  connect a.out1 -> d.in1;
  connect b.out1 -> e.in1;
  connect b.out1 -> d.in1;
  connect e.out1 -> this.out1;
  connect d.out1 -> this.out1;
}

/// It feeds both of F's inputs, so it may send only what both accept.
component Driver {
  out orders: Basic;
  model {
    start {
      emit orders(Basic.go);
      emit orders(Basic.stop) after 10;
    }
  }
}

/// It must accept all that F may send.
component Observer {
  in heard: Any;
  model {
    stat go: counter;
    stat stop: counter;
    stat pause: counter;
    stat goSlow: counter;
    on heard(message) {
      match message {
        Any.go => { go.add(1); }
        Any.stop => { stop.add(1); }
        Any.pause => { pause.add(1); }
        Any.goSlow => { goSlow.add(1); }
      }
    }
  }
}

component Experiment {
  part driver: Driver;
  part f: F;
  part observer: Observer;
  connect driver.orders -> f.in1;
  connect driver.orders -> f.in2;
  connect f.out1 -> observer.heard;
}
