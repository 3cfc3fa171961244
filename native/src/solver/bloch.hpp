// Quasi-periodic conditions: Phi(x + L n) = exp(i beta . L n) Phi(x).
#pragma once

#include "solver/sources.hpp"
#include "support/executor.hpp"
#include "tree/tree.hpp"

namespace pdmk {

template <int D>
class Bloch {
 public:
  // Reduces a vector, given in the caller's coordinates, by the reciprocal lattice.
  Bloch(const Cell<D>& cell, const Vector<D>& callers);

  // Whether nothing is left, which makes the problem the periodic one.
  bool is_periodic() const { return turns_ == Vector<D>{}; }

  // The phase across each lattice vector, within half a turn of zero.
  const Vector<D>& turns() const { return turns_; }

  // exp(i beta . L shift).
  Complex phase(const Shift<D>& shift) const {
    int number = 0;
    for (const std::int32_t n : shift) {
      if (n < -1 || n > 1) return std::polar(1.0, angle(shift));
      number = 3 * number + n + 1;
    }
    return nearby_[number];
  }

  // Modes shorter than this are not the grid's: the zero mode, or one that add_lowest_mode sums.
  double shortest_grid_mode() const { return shortest_grid_mode_; }
  // Leaves a short beta's own mode to the grid, if its rounding noise may grow this many times.
  void allow_grid_noise(double headroom);

  bool has_lowest_mode() const { return !is_periodic() && shortest_grid_mode_ > 0; }

  // A short beta's own mode has a weight 1 / beta^2 that would magnify the grid's errors without
  // bound, so it is summed directly.
  void add_lowest_mode(const Tree<D>& tree, const std::uint32_t* slot_of,
                       const Sources<D, Complex>& sources, double weight, Channels<D> fields,
                       Output output, Executor& executor) const;

  const Vector<D>& vector() const { return vector_; }

 private:
  double angle(const Shift<D>& shift) const;

  Vector<D> turns_{};
  Vector<D> vector_{};
  double shortest_grid_mode_;
  std::array<Complex, power(3, D)> nearby_;
};

}  // namespace pdmk
