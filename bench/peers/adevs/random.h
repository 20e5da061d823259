// The generator and the method that compsim uses: xoshiro256++, and a ziggurat for exponential draws.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

class Random {
 public:
  Random() {
    // SplitMix64 spreads the seed over the state.
    std::uint64_t seed = 1;
    for (std::uint64_t& word : state) {
      word = seed += 0x9e3779b97f4a7c15;
      word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
      word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
      word ^= word >> 31;
    }
    // All layers have the same area. The lowest one's includes the tail.
    const double area = (tail + 1) * std::exp(-tail);
    width[0] = tail + 1;
    width[1] = tail;
    for (unsigned i = 2; i < layers; ++i) width[i] = -std::log(std::exp(-width[i - 1]) + area / width[i - 1]);
    for (unsigned i = 0; i <= layers; ++i) height[i] = std::exp(-width[i]);
  }

  double uniform() { return fraction(next()); }

  unsigned below(unsigned bound) { return static_cast<unsigned>(((next() >> 32) * bound) >> 32); }

  double exponential(double mean) {
    for (;;) {
      const std::uint64_t bits = next();
      const unsigned i = bits % layers;
      const double x = fraction(bits) * width[i];
      if (x < width[i + 1]) [[likely]] return mean * x;
      if (i == 0) return mean * (tail - std::log(1 - uniform()));
      if (std::lerp(height[i], height[i + 1], uniform()) < std::exp(-x)) return mean * x;
    }
  }

 private:
  static constexpr unsigned layers = 256;
  // Where the tail must begin for the top layer to end at 0.
  static constexpr double tail = 7.697117470131487;

  static double fraction(std::uint64_t bits) { return static_cast<double>(bits >> 11) * 0x1p-53; }

  std::uint64_t next() {
    const std::uint64_t result = std::rotl(state[0] + state[3], 23) + state[0];
    const std::uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = std::rotl(state[3], 45);
    return result;
  }

  std::array<std::uint64_t, 4> state{};
  std::array<double, layers + 1> width{};
  std::array<double, layers + 1> height{};
};

// All models share one stream, which is kinder to the cache than compsim's stream for each.
inline Random draw;
