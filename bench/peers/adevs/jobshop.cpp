// examples/jobshop.comp on adevs: jobshop ORDERS

#include <deque>

#include "harness.h"
#include "random.h"
#include "ring.h"

namespace {

constexpr unsigned groups = 5;
constexpr std::array<unsigned, groups> group_sizes{3, 2, 4, 3, 1};

struct Step {
  unsigned group = 0;
  double work = 0;
};

struct Route {
  unsigned length = 0;
  std::array<Step, groups> steps{};
};

// Groups count from 0 here.
constexpr std::array<Route, 3> products{{
    {4, {{{0, 0.6}, {1, 0.8}, {2, 0.5}, {4, 0.3}}}},
    {3, {{{3, 1.1}, {0, 0.8}, {2, 0.9}}}},
    {5, {{{1, 0.6}, {4, 0.3}, {3, 0.9}, {0, 0.7}, {2, 1.4}}}},
}};

struct Job {
  double released = 0;
  unsigned next = 0;
  Route route;
};

// Jobs travel as pointers, and finished ones are used again.
class Pool {
 public:
  Job* take() {
    if (spare.empty()) return &jobs.emplace_back();
    Job* job = spare.back();
    spare.pop_back();
    return job;
  }
  void give(Job* job) { spare.push_back(job); }

 private:
  std::deque<Job> jobs;
  std::vector<Job*> spare;
};

Pool pool;

// Without a job, it says that `machine` is ready.
struct Parcel {
  unsigned port = 0;
  unsigned machine = 0;
  Job* job = nullptr;
};

using Node = Wired<Parcel, groups + 1>;

struct Source final : Counted<Source, Node> {
  explicit Source(unsigned orders) : left(orders) { plan(); }

  double ta() override { return gap; }
  void output_func(Bag& outputs) override { outputs.insert({0, 0, job}); }
  void internal() {
    --left;
    plan();
  }
  static void external(const Bag& /*inputs*/) {}

  void plan() {
    if (left == 0) {
      gap = never;
      return;
    }
    gap = draw.exponential(0.3);
    job = pool.take();
    *job = {now + gap, 0, products[draw.below(products.size())]};
    for (unsigned i = 0; i < job->route.length; ++i) {
      double& work = job->route.steps[i].work;
      work = draw.exponential(work / 2) + draw.exponential(work / 2);
    }
  }

  unsigned left;
  double gap = never;
  Job* job = nullptr;
};

struct Conveyor final : Counted<Conveyor, Node> {
  struct Trip {
    double due = 0;
    Parcel parcel;
  };

  double ta() override { return trips.empty() ? never : time_until(trips.front().due); }
  void output_func(Bag& outputs) override {
    const Trip& trip = trips.front();
    outputs.insert(trip.parcel);
  }
  void internal() { trips.pop(); }
  void external(const Bag& inputs) {
    for (const Parcel& parcel : inputs) {
      Job* job = parcel.job;
      const unsigned port = job->next == job->route.length ? groups : job->route.steps[job->next].group;
      trips.push({now + 0.1, {port, 0, job}});
    }
  }

  // Every trip is as long as any other, so they end in order.
  Ring<Trip> trips;
};

struct Dispatcher final : Counted<Dispatcher, Node> {
  double ta() override { return assignments.empty() ? never : 0; }
  void output_func(Bag& outputs) override {
    for (const Parcel& parcel : assignments) outputs.insert(parcel);
  }
  void internal() { assignments.clear(); }
  void external(const Bag& inputs) {
    for (const Parcel& parcel : inputs) {
      if (parcel.job != nullptr) {
        waiting.push(parcel.job);
      } else {
        idle.push(parcel.machine);
      }
    }
    while (!waiting.empty() && !idle.empty()) assignments.push_back({idle.pop(), 0, waiting.pop()});
    queue.set(now, static_cast<double>(waiting.size()));
  }

  Ring<Job*> waiting;
  Ring<unsigned> idle;
  std::vector<Parcel> assignments;
  Level queue;
};

struct Machine final : Counted<Machine, Node> {
  enum class Next { finish, breakdown, repair };

  explicit Machine(unsigned place) : number(place) {}

  double ta() override { return delay; }
  void output_func(Bag& outputs) override {
    if (next != Next::finish) return;
    outputs.insert({0, 0, job});
    outputs.insert({1, number, nullptr});
  }
  void internal() {
    if (next == Next::repair) {
      resume();
      return;
    }
    working.set(now, 0);
    if (next == Next::finish) {
      delay = never;
    } else {
      left -= delay;
      ++breakdowns;
      next = Next::repair;
      delay = draw.exponential(1.5);
    }
  }
  void external(const Bag& inputs) {
    job = (*inputs.begin()).job;
    left = job->route.steps[job->next++].work;
    resume();
  }

  void resume() {
    const double uptime = draw.exponential(20);
    next = uptime < left ? Next::breakdown : Next::finish;
    delay = std::min(uptime, left);
    working.set(now, 1);
  }

  unsigned number;
  Next next = Next::finish;
  double delay = never;
  double left = 0;
  Job* job = nullptr;
  Level working;
  unsigned breakdowns = 0;
};

struct Shipping final : Counted<Shipping, Node> {
  double ta() override { return never; }
  void output_func(Bag& /*outputs*/) override {}
  static void internal() {}
  void external(const Bag& inputs) {
    for (const Parcel& parcel : inputs) {
      flow.record(now - parcel.job->released);
      pool.give(parcel.job);
    }
  }

  Tally flow;
};

}  // namespace

int main(int count, char** words) {
  Run run(count, words);
  Source source(run.number(0));
  Conveyor conveyor;
  Shipping shipping;
  std::array<Dispatcher, groups> dispatchers;
  std::array<std::deque<Machine>, groups> machines;
  Flat<Node> network;
  network.add(source);
  network.add(conveyor);
  network.add(shipping);
  source.receivers[0] = &conveyor;
  conveyor.receivers[groups] = &shipping;
  for (unsigned g = 0; g < groups; ++g) {
    network.add(dispatchers[g]);
    conveyor.receivers[g] = &dispatchers[g];
    for (unsigned i = 0; i < group_sizes[g]; ++i) {
      Machine& machine = machines[g].emplace_back(i);
      network.add(machine);
      machine.receivers = {&conveyor, &dispatchers[g]};
      dispatchers[g].receivers[i] = &machine;
      dispatchers[g].idle.push(i);
    }
  }
  run.simulate(network, never);

  Statistics statistics{{"shipping.flow", shipping.flow.figures()}};
  for (unsigned g = 0; g < groups; ++g) {
    const std::string group = "group[" + std::to_string(g + 1) + "]";
    statistics[group + ".dispatcher.queue"] = dispatchers[g].queue.figures(now);
    for (Machine& machine : machines[g]) {
      const std::string name = group + ".machine[" + std::to_string(machine.number + 1) + "]";
      statistics[name + ".working"] = machine.working.figures(now);
      statistics[name + ".breakdowns"] = {{"count", machine.breakdowns}};
    }
  }
  run.print(statistics);
}
