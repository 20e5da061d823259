// A queue that, unlike std::deque, stops allocating once it has grown to its working size.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

template <class T>
class Ring {
 public:
  bool empty() const { return count == 0; }
  std::size_t size() const { return count; }
  const T& front() const { return slots[first]; }

  void push(const T& value) {
    if (count > mask) [[unlikely]] grow();
    slots[(first + count++) & mask] = value;
  }

  T pop() {
    const T value = front();
    first = (first + 1) & mask;
    --count;
    return value;
  }

 private:
  void grow() {
    std::rotate(slots.begin(), slots.begin() + static_cast<std::ptrdiff_t>(first), slots.end());
    first = 0;
    slots.resize(2 * count);
    mask = slots.size() - 1;
  }

  std::size_t mask = 15;
  std::vector<T> slots = std::vector<T>(mask + 1);
  std::size_t first = 0;
  std::size_t count = 0;
};
