// The figures that compsim keeps, printed under its keys.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <string>

using Figures = std::map<std::string, double>;
using Statistics = std::map<std::string, Figures>;

class Tally {
 public:
  void record(double value) {
    ++count;
    sum += value;
    squares += value * value;
    least = std::min(least, value);
    most = std::max(most, value);
  }

  Figures figures() const {
    const auto n = static_cast<double>(count);
    if (count < 2) return {{"count", n}};
    const double deviation = std::sqrt(std::max(0.0, squares - sum * sum / n) / (n - 1));
    return {{"count", n}, {"mean", sum / n}, {"stddev", deviation}, {"min", least}, {"max", most}};
  }

 private:
  std::uint64_t count = 0;
  double sum = 0;
  double squares = 0;
  double least = std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::lowest();
};

class Level {
 public:
  void set(double time, double next) {
    if (time > since) {
      area += value * (time - since);
      least = std::min(least, value);
      most = std::max(most, value);
      since = time;
    }
    value = next;
  }

  Figures figures(double end) {
    set(end, value);
    return {{"mean", area / end}, {"min", least}, {"max", most}, {"last", value}};
  }

 private:
  double value = 0;
  double since = 0;
  double area = 0;
  double least = std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::lowest();
};
