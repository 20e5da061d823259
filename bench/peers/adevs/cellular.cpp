// examples/cellular.comp on adevs: cellular SIDE UNTIL

#include "harness.h"
#include "random.h"

namespace {

constexpr unsigned strains = 3;

// The four ports before these lead to the neighbours.
constexpr std::uint8_t sickened = 4;
constexpr std::uint8_t recovered = 5;

struct Virus {
  std::uint8_t port = 0;
  std::uint8_t strain = 0;
  unsigned generation = 0;
};

using Node = Wired<Virus, 6>;

class Person final : public Counted<Person, Node> {
 public:
  Person() {
    if (draw.uniform() < 0.05) incubate(static_cast<std::uint8_t>(draw.below(strains)), 1);
  }

  double ta() override { return time_until(std::min(due, wanes[0])); }
  void output_func(Bag& outputs) override {
    if (due < wanes[0]) outputs.insert(carried);
  }
  void internal() {
    if (due >= wanes[0]) {
      wanes = {wanes[1], wanes[2], never};
      antibodies = {antibodies[1], antibodies[2], none};
    } else if (carried.port == recovered) {
      const auto free = std::find(antibodies.begin(), antibodies.end(), none) - antibodies.begin();
      antibodies[free] = carried.strain;
      wanes[free] = now + 20;
      due = never;
    } else {
      if (carried.port == sickened) recovery = now + 3 + 4 * draw.uniform();
      const double visit = now + draw.exponential(1);
      carried.port = visit < recovery ? static_cast<std::uint8_t>(draw.below(4)) : recovered;
      due = std::min(visit, recovery);
    }
  }
  void external(const Bag& inputs) {
    for (const Virus& virus : inputs) {
      if (due == never && std::find(antibodies.begin(), antibodies.end(), virus.strain) == antibodies.end()) {
        incubate(virus.strain, virus.generation + 1);
      }
    }
  }

 private:
  static constexpr std::uint8_t none = strains;

  void incubate(std::uint8_t strain, unsigned generation) {
    carried = {sickened, strain, generation};
    due = now + draw.exponential(2);
  }

  // Its port says what happens when the person is due. A healthy one never is.
  Virus carried;
  double due = never;
  double recovery = never;
  // Oldest first, and each strain at most once.
  std::array<double, strains> wanes{never, never, never};
  std::array<std::uint8_t, strains> antibodies{none, none, none};
};

struct Registry final : Counted<Registry, Node> {
  double ta() override { return never; }
  void output_func(Bag& /*outputs*/) override {}
  static void internal() {}
  void external(const Bag& inputs) {
    for (const Virus& virus : inputs) {
      if (virus.port == sickened) {
        ++cases;
        generation.record(virus.generation);
      } else {
        --cases;
        ++recoveries;
      }
    }
    ill.set(now, cases);
  }

  unsigned cases = 0;
  unsigned recoveries = 0;
  Level ill;
  Tally generation;
};

}  // namespace

int main(int count, char** words) {
  Run run(count, words);
  const std::size_t side = run.number(0);
  std::vector<Person> people(side * side);
  Registry registry;
  Flat<Node> network;
  network.add(registry);
  const auto at = [&](std::size_t x, std::size_t y) { return &people[x % side * side + y % side]; };
  for (std::size_t x = side; x < 2 * side; ++x) {
    for (std::size_t y = side; y < 2 * side; ++y) {
      network.add(*at(x, y));
      at(x, y)->receivers = {at(x - 1, y), at(x + 1, y), at(x, y - 1), at(x, y + 1), &registry, &registry};
    }
  }
  run.simulate(network, run.number(1));
  run.print({{"registry.ill", registry.ill.figures(now)},
             {"registry.generation", registry.generation.figures()},
             {"registry.recoveries", {{"count", registry.recoveries}}}});
}
