// Closes the wide gaps along the open axes of a slab, a wire or a strip.
//
// Across a few periods of empty space every mode but the longest has died away. So a wider gap may
// be narrowed to that, and a target beyond it drawn in, at the price of correcting those few modes
// (solver/distant_modes). A far atom or target then cannot stretch the grid. On ranks no gap is
// closed.
#pragma once

#include "tree/input_points.hpp"

namespace pdmk {

template <int D>
class Squeeze {
 public:
  // Returns the points as they are to be summed, which last until the next call.
  InputPoints<D> apply(const Cell<D>& lattice, const InputPoints<D>& input, double tolerance,
                       Executor& executor);

  bool is_active() const { return is_active_; }

  // Points of one zone keep their separations. A source is far from the points of any other.
  Index zone(Index index) const { return moves_[index].zone; }

  // From where a point is summed to where it is, in the frame of the enclosing cell.
  Vector<D> displacement(const Cell<D>& cell, Index index) const {
    Vector<D> result{};
    for (int k = cell.periodic; k < D; ++k) {
      const double sign = dot(cell.axes[k], axes_[k]) > 0 ? 1 : -1;
      result[k] = sign * moves_[index].lost[k - 1] / cell.unit;
    }
    return result;
  }

  Vector<D> lost_separation(const Cell<D>& cell, Index on, Index by) const {
    Vector<D> result = displacement(cell, on);
    add_scaled(result, -1, displacement(cell, by));
    return result;
  }

  // Modes with a shorter wavevector than this outlast the gaps.
  static double slowest_ignored_mode(const Cell<D>& cell) {
    double longest = 0;
    for (int k = 0; k < cell.periodic; ++k) longest = std::max(longest, cell.side(k));
    return 2 * pi / longest;
  }

 private:
  struct Move {
    std::array<double, D - 1> lost;  // along each axis but the first, in the caller's unit
    Index zone;
  };

  bool is_active_ = false;
  Matrix<D> axes_{};
  Table<Move> moves_;
  Buffer positions_;
};

}  // namespace pdmk
