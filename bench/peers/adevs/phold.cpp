// examples/phold.comp on adevs: phold PROCESSES UNTIL

#include <stdexcept>

#include "harness.h"
#include "random.h"

namespace {

struct Hop {
  unsigned port = 0;
  unsigned hops = 0;
};

using Node = Wired<Hop, 4>;

class Process final : public Counted<Process, Node> {
 public:
  Process() { forward(0); }

  double ta() override { return size == 0 ? never : time_until(agenda[size - 1].due); }
  void output_func(Bag& outputs) override { outputs.insert(agenda[size - 1].hop); }
  void internal() { --size; }
  void external(const Bag& inputs) {
    for (const Hop& hop : inputs) forward(hop.hops + 1);
  }

 private:
  struct Entry {
    double due = 0;
    Hop hop;
  };

  void forward(unsigned hops) {
    if (size == agenda.size()) throw std::length_error("the agenda of a process is full");
    const Entry entry{now + 0.1 + draw.exponential(0.9), {draw.below(4), hops}};
    std::size_t place = size++;
    for (; place > 0 && agenda[place - 1].due <= entry.due; --place) agenda[place] = agenda[place - 1];
    agenda[place] = entry;
  }

  std::size_t size = 0;
  // The earliest is last. A process holds one event on average, so they fit in place and cost no further cache miss.
  std::array<Entry, 16> agenda{};
};

std::size_t neighbour(std::size_t i, std::size_t k, std::size_t n) {
  constexpr std::array<std::size_t, 4> strides{7919, 104729, 1299709, 15485863};
  const std::size_t j = (i * strides[k] + k + 1) % n;
  return j == i ? (i + 1) % n : j;
}

}  // namespace

int main(int count, char** words) {
  Run run(count, words);
  std::vector<Process> processes(run.number(0));
  Flat<Node> network;
  for (std::size_t i = 0; i < processes.size(); ++i) {
    network.add(processes[i]);
    for (std::size_t k = 0; k < 4; ++k) processes[i].receivers[k] = &processes[neighbour(i, k, processes.size())];
  }
  run.simulate(network, run.number(1));
  run.print();
}
