// examples/devstone.comp on adevs, flattened beforehand: devstone KIND WIDTH DEPTH

#include <deque>

#include "harness.h"

namespace {

struct Node : adevs::Atomic<std::int64_t> {
  using Message = std::int64_t;

  void route(Message message, adevs::Bag<adevs::Event<Message>>& deliveries) const {
    for (Node* receiver : receivers) deliveries.insert({receiver, message});
  }

  std::vector<Node*> receivers;
};

struct Stone final : Counted<Stone, Node> {
  double ta() override { return left; }
  void output_func(Bag& outputs) override { outputs.insert(events); }
  void internal() { left = never; }
  void external(const Bag& inputs) {
    events += inputs.size();
    left = 0;
  }

  double left = never;
  std::int64_t events = 0;
};

class DevStone {
 public:
  DevStone(const std::string& kind, unsigned width, unsigned depth) {
    Stone* seed = add();
    seed->left = 0;
    std::vector<Node*> feeders{seed};
    for (unsigned level = 1; level < depth; ++level) {
      if (kind == "HOmod") {
        feeders = add_triangle(feeders, width - 1);
      } else {
        add_row(seed, width - 1, kind != "LI");
      }
    }
    seed->receivers.push_back(add());
  }

  Flat<Node> network;

 private:
  Stone* add() {
    network.add(stones.emplace_back());
    return &stones.back();
  }

  // What sets HO apart from HI leads to no model.
  void add_row(Node* seed, unsigned length, bool is_chained) {
    Node* previous = nullptr;
    for (unsigned i = 0; i < length; ++i) {
      Node* stone = add();
      seed->receivers.push_back(stone);
      if (is_chained && previous != nullptr) previous->receivers.push_back(stone);
      previous = stone;
    }
  }

  // Gives the heads, which feed the next level.
  std::vector<Node*> add_triangle(const std::vector<Node*>& feeders, unsigned length) {
    std::vector<Node*> heads(length);
    std::generate(heads.begin(), heads.end(), [this] { return add(); });
    std::vector<Node*> fed = heads;
    std::vector<Node*> above;
    for (unsigned size = length; size > 0; --size) {
      std::vector<Node*> row(size);
      for (unsigned i = 0; i < size; ++i) {
        row[i] = add();
        row[i]->receivers = above.empty() ? heads : std::vector<Node*>{above[i + 1]};
      }
      fed.push_back(row[0]);
      above = row;
    }
    for (Node* feeder : feeders) feeder->receivers.insert(feeder->receivers.end(), fed.begin(), fed.end());
    return heads;
  }

  std::deque<Stone> stones;
};

}  // namespace

int main(int count, char** words) {
  Run run(count, words);
  DevStone model(run.word(0), run.number(1), run.number(2));
  run.simulate(model.network, never);
  run.print();
}
