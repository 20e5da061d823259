// A shop with one till. Customers arrive at random, wait their turn, pay and leave.
// Try `--set source.gap=1.1` to see the queue grow.

type Customer { arrived: time }

component Source {
  /// The mean time between two arrivals.
  param gap: float(0..*) = 1.25;
  param customers: int(0..*) = 100_000;
  out arrivals: Customer;
  model {
    var sent: int;
    state Open {
      when sent == customers => Closed;
      after exponential(gap) => Open {
        sent += 1;
        emit arrivals(Customer(arrived = now));
      }
    }
    state Closed { }
  }
}

component Till {
  /// The mean time that paying takes.
  param service: float(0..*) = 1.0;
  in customers: Customer;
  out paid: Customer;
  model {
    var current: Customer;
    stat queue: level = deferred(customers);
    stat busy: level = active(Busy) ? 1 : 0;
    state Idle { on customers(customer) => Busy { current = customer; } }
    state Busy {
      defer customers;
      after exponential(service) => Idle { emit paid(current); }
    }
  }
}

component Door {
  in leaving: Customer;
  model {
    stat stay: tally;
    on leaving(customer) { stay.record(now - customer.arrived); }
  }
}

component Shop {
  part source: Source;
  part till: Till;
  part door: Door;
  connect source.arrivals -> till.customers;
  connect till.paid -> door.leaving;
}
