// Fits non-negative costs to times, in relative error. There are a few dozen unknowns, so the
// normal equations do.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace pdmk::testing {

// So much of each piece of work took this long.
struct Timing {
  std::vector<double> counts;
  double time;

  double modelled(const std::vector<double>& costs) const {
    double sum = 0;
    for (std::size_t i = 0; i < costs.size(); ++i) sum += counts[i] * costs[i];
    return sum;
  }
};

// The rms relative error.
inline double misfit(const std::vector<Timing>& timings, const std::vector<double>& costs) {
  double sum = 0;
  for (const Timing& timing : timings) sum += std::pow(timing.modelled(costs) / timing.time - 1, 2);
  return std::sqrt(sum / static_cast<double>(timings.size()));
}

class CostFit {
 public:
  // A cost that the timings leave uncertain by more than half keeps its current value. Holding one
  // may settle another, so the worst goes first and the rest are fitted again.
  CostFit(const std::vector<Timing>& timings, const std::vector<double>& current)
      : size_(current.size()),
        gram_(size_, std::vector<double>(size_)),
        sums_(size_),
        costs_(current),
        is_held_(size_) {
    for (const Timing& timing : timings) add(timing);
    for (;;) {
      descend();
      // Even a perfect fit is of times that repeat no better than this.
      const double noise = std::max(0.01, misfit(timings, costs_));
      std::size_t worst = size_;
      double worst_uncertainty = 0.5;
      for (std::size_t i = 0; i < size_; ++i) {
        if (is_held_[i]) continue;
        const double uncertainty = noise / (own_length(i) * std::max(current[i], costs_[i]));
        if (uncertainty > worst_uncertainty) worst = i, worst_uncertainty = uncertainty;
      }
      if (worst == size_) return;
      is_held_[worst] = true;
      costs_[worst] = current[worst];
    }
  }

  const std::vector<double>& costs() const { return costs_; }
  bool is_held(std::size_t i) const { return is_held_[i]; }

 private:
  void add(const Timing& timing) {
    for (std::size_t i = 0; i < size_; ++i) {
      sums_[i] += timing.counts[i] / timing.time;
      for (std::size_t j = 0; j < size_; ++j)
        gram_[i][j] += timing.counts[i] * timing.counts[j] / (timing.time * timing.time);
    }
  }

  // Coordinate descent, which finds the minimum of a convex function within bounds.
  void descend() {
    constexpr int most_sweeps = 100000;
    double largest_step = 1;
    for (int sweep = 0; sweep < most_sweeps && largest_step > 1e-12; ++sweep) {
      largest_step = 0;
      for (std::size_t i = 0; i < size_; ++i) {
        if (is_held_[i] || gram_[i][i] == 0) continue;
        double slope = -sums_[i];
        for (std::size_t j = 0; j < size_; ++j) slope += gram_[i][j] * costs_[j];
        const double step = std::min(costs_[i], slope / gram_[i][i]);
        costs_[i] -= step;
        largest_step = std::max(largest_step, std::abs(step) * std::sqrt(gram_[i][i]));
      }
    }
  }

  // The length of what no other free column can explain of this one, by eliminating those.
  double own_length(std::size_t column) const {
    auto rest = gram_;
    for (std::size_t k = 0; k < size_; ++k) {
      if (k == column || is_held_[k] || rest[k][k] <= 1e-12 * gram_[k][k]) continue;
      const std::vector<double> pivot = rest[k];
      for (std::size_t i = 0; i < size_; ++i) {
        for (std::size_t j = 0; j < size_; ++j) rest[i][j] -= pivot[i] * pivot[j] / pivot[k];
      }
    }
    return std::sqrt(std::max(0.0, rest[column][column]));
  }

  std::size_t size_;
  std::vector<std::vector<double>> gram_;
  std::vector<double> sums_;
  std::vector<double> costs_;
  std::vector<bool> is_held_;
};

}  // namespace pdmk::testing
