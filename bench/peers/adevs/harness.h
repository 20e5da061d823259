// What the adevs models share: a flat network that routes by array look-up, and a timed run.
#pragma once

#include <adevs_simulator.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <string>
#include <vector>

#include "statistics.h"

// This is adevs's own infinity, and taking the time from it leaves it as it is.
constexpr double never = std::numeric_limits<double>::max();

inline double now = 0;
inline unsigned long long internals = 0;
inline unsigned long long externals = 0;

// Counts the transitions of `Self`, and calls them without a second virtual call.
template <class Self, class Base>
class Counted : public Base {
 public:
  using Bag = adevs::Bag<typename Base::Message>;

  void delta_int() final {
    ++internals;
    static_cast<Self*>(this)->internal();
  }
  void delta_ext(double /*elapsed*/, const Bag& inputs) final {
    ++externals;
    static_cast<Self*>(this)->external(inputs);
  }
  void delta_conf(const Bag& inputs) final {
    delta_int();
    delta_ext(0, inputs);
  }
  void gc_output(Bag& /*outputs*/) final {}
};

// Rounding can put the clock just past a time that is still to come.
inline double time_until(double due) { return std::max(0.0, due - now); }

// A model with one receiver for each output port. A message names the port that it leaves by.
template <class Value, std::size_t ports>
struct Wired : adevs::Atomic<Value> {
  using Message = Value;

  void route(const Message& message, adevs::Bag<adevs::Event<Message>>& deliveries) const {
    deliveries.insert({receivers[message.port], message});
  }

  std::array<adevs::Devs<Message>*, ports> receivers{};
};

// All atomic models are children of this one network, so no event climbs a hierarchy.
template <class Node>
class Flat final : public adevs::Network<typename Node::Message> {
 public:
  using Message = typename Node::Message;

  void add(Node& node) {
    node.setParent(this);
    nodes.push_back(&node);
  }
  void getComponents(adevs::Set<adevs::Devs<Message>*>& components) override {
    components.insert(nodes.begin(), nodes.end());
  }
  void route(const Message& message, adevs::Devs<Message>* sender,
             adevs::Bag<adevs::Event<Message>>& deliveries) override {
    static_cast<const Node*>(sender)->route(message, deliveries);
  }

 private:
  std::vector<Node*> nodes;
};

// Make it before the models, as their construction counts as set-up.
class Run {
 public:
  Run(int count, const char* const* words) : arguments(words + 1, words + count) {}

  const std::string& word(std::size_t i) const { return arguments.at(i); }
  unsigned number(std::size_t i) const { return static_cast<unsigned>(std::stoul(word(i))); }

  template <class Node>
  void simulate(Flat<Node>& network, double until) {
    adevs::Simulator<typename Node::Message> simulator(&network);
    setup = lap();
    for (double next = simulator.nextEventTime(); next < never && next <= until; next = simulator.nextEventTime()) {
      now = next;
      simulator.execNextEvent();
    }
    simulation = lap();
    if (until < never) now = until;
  }

  // Prints the keys of `compsim run --format json`.
  void print(const Statistics& statistics = {}) const {
    std::printf(R"({"time": %.17g, "transitions": {"internal": %llu, "external": %llu, "confluent": 0}, )", now,
                internals, externals);
    std::printf(R"("seconds": {"compile": 0, "setup": %.9f, "simulate": %.9f}, "stats": {)", setup, simulation);
    const char* outer = "";
    for (const auto& [name, figures] : statistics) {
      std::printf(R"(%s"%s": {)", outer, name.c_str());
      const char* inner = "";
      for (const auto& [key, figure] : figures) {
        std::printf(R"(%s"%s": %.17g)", inner, key.c_str(), figure);
        inner = ", ";
      }
      std::printf("}");
      outer = ", ";
    }
    std::puts("}}");
  }

 private:
  using Clock = std::chrono::steady_clock;

  double lap() {
    const Clock::time_point before = mark;
    mark = Clock::now();
    return std::chrono::duration<double>(mark - before).count();
  }

  std::vector<std::string> arguments;
  Clock::time_point mark = Clock::now();
  double setup = 0;
  double simulation = 0;
};
