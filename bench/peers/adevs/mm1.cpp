// examples/mm1.comp on adevs: mm1 UNTIL

#include "harness.h"
#include "random.h"
#include "ring.h"

namespace {

struct Job {
  static constexpr unsigned port = 0;
  double born = 0;
};

using Node = Wired<Job, 1>;

struct Source final : Counted<Source, Node> {
  double ta() override { return gap; }
  void output_func(Bag& outputs) override { outputs.insert({now}); }
  void internal() { gap = draw.exponential(1.25); }
  static void external(const Bag& /*inputs*/) {}

  double gap = draw.exponential(1.25);
};

struct Server final : Counted<Server, Node> {
  double ta() override { return time_until(due); }
  void output_func(Bag& outputs) override { outputs.insert(jobs.front()); }
  void internal() {
    jobs.pop();
    due = jobs.empty() ? never : now + draw.exponential(1);
  }
  void external(const Bag& inputs) {
    if (jobs.empty()) due = now + draw.exponential(1);
    for (const Job& job : inputs) jobs.push(job);
  }

  Ring<Job> jobs;
  double due = never;
};

struct Sink final : Counted<Sink, Node> {
  double ta() override { return never; }
  void output_func(Bag& /*outputs*/) override {}
  static void internal() {}
  void external(const Bag& inputs) {
    for (const Job& job : inputs) sojourn.record(now - job.born);
  }

  Tally sojourn;
};

}  // namespace

int main(int count, char** words) {
  Run run(count, words);
  Source source;
  Server server;
  Sink sink;
  source.receivers = {&server};
  server.receivers = {&sink};
  Flat<Node> network;
  network.add(source);
  network.add(server);
  network.add(sink);
  run.simulate(network, run.number(0));
  run.print({{"sink.sojourn", sink.sojourn.figures()}});
}
