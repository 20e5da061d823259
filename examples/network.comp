// The network of Röhl & Uhrmacher 2006: nodes that exchange messages through one transporter. The paper leaves the
// inside of a node open. Here a user writes to random peers, and a protocol has each message acknowledged.
// Try `--set nodes=5`, or `--set trans.bandwidth=64000`.
//
// The transporter also exists in C. From this folder:
//   compsim header network.comp -o native/transporter.h
//   cc -shared -fPIC native/transporter.c -o native/libtransporter.so
//   compsim run network.comp --use trans=NativeTransporter

abstract type Message { sender: int, receiver: int, bytes: int, sent: time }
type Data extends Message { }
type Receipt extends Message { }

/// What the user hands to its protocol, and gets from it.
type Letter { peer: int, bytes: int }

/// The transport layer, as its provider sees it.
role Transport {
  in send: Message;
  out receive: Message;
}

role Mail {
  in post: Letter;
  out deliver: Letter;
}

type Transit { due: time, message: Message }

/// Delivers each message after a time that grows with its size.
@version("1")
interface Transporter {
  param nodes: int(1..*) = 2;
  param latency: time = 20ms;
  /// Bits per second.
  param bandwidth: float(1..*) = 1e6;
  port transport: Transport[nodes];
}

/// It is written in the PDEVS form.
default component CompTransporter implements Transporter {
  // All nodes send to one port, and each receives from a port of its own.
  bind transport.send to fromNodes;
  bind transport.receive to toNodes;
  model {
    in fromNodes: Message;
    out toNodes[nodes]: Message;
    var queue: heap<Transit>;
    stat carried: counter;
    stat underway: level = queue.len();

    advance = queue.len() > 0 ? queue.peek().due - now : inf;
    output {
      let message = queue.peek().message;
      emit toNodes[message.receiver](message);
    }
    internal {
      queue.pop();
      carried.add(1);
    }
    external {
      for message in fromNodes {
        let due = now + latency + 8 * message.bytes / bandwidth;
        queue.push(due, Transit(due = due, message = message));
      }
    }
  }
}

/// The same as a legacy model: its code is in `native/transporter.c`.
component NativeTransporter implements Transporter {
  bind transport.send to fromNodes;
  bind transport.receive to toNodes;
  model extern "native/transporter" {
    in fromNodes: Message;
    out toNodes[nodes]: Message;
    stat carried: counter;
    stat underway: level;
  }
}

component Protocol {
  param id: int(1..*);
  port transport: ~Transport;
  port mail: Mail;
  model {
    in post: Letter;
    out deliver: Letter;
    in receive: Message;
    out send: Message;
    stat roundTrip: tally;
    on post(letter) { emit send(Data(sender = id, receiver = letter.peer, bytes = letter.bytes, sent = now)); }
    on receive(message) if message is Data {
      emit deliver(Letter(peer = message.sender, bytes = message.bytes));
      emit send(Receipt(sender = id, receiver = message.sender, bytes = 40, sent = message.sent));
    }
    on receive(message) if message is Receipt { roundTrip.record(now - message.sent); }
  }
}

component User {
  param id: int(1..*);
  param nodes: int(2..*);
  param letters: int(0..*) = 50;
  port mail: ~Mail;
  model {
    out post: Letter;
    in deliver: Letter;
    var left: int = letters;
    stat written: counter;
    stat read: counter;
    on deliver { read.add(1); }
    state Writing {
      when left == 0 => Done;
      after exponential(1s) => Writing {
        let anyOther = (id + uniform_int(0, nodes - 2)) % nodes + 1;
        emit post(Letter(peer = anyOther, bytes = uniform_int(100, 1500)));
        written.add(1);
        left -= 1;
      }
    }
    state Done { }
  }
}

/// A composite: the network sees only its port.
@version("1")
component Node {
  param id: int(1..*);
  param nodes: int(2..*);
  port transport: ~Transport;
  part protocol: Protocol(id = id);
  part user: User(id = id, nodes = nodes);
  connect user.mail <-> protocol.mail;
  connect protocol.transport <-> this.transport;
}

@version("1")
component Network {
  param nodes: int(2..*) = 100;
  part trans: Transporter(nodes = nodes);
  configurator {
    for id in 1..nodes {
      part node[id]: Node(id = id, nodes = nodes);
      connect trans.transport[id] <-> node[id].transport;
    }
  }
}
