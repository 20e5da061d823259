// mm1.comp from the library's parts, which also measure the utilisation, the queue and the waiting time.

use std.queueing.*;
use std.random.*;

component Queue {
  part source: Source(interarrival = Exponential(1.25));
  part server: Server(service = Exponential(1));
  part sink: Sink;
  connect source.jobs -> server.jobs;
  connect server.done -> sink.jobs;
}
