// The brick of a cell with open directions: just wide enough for the points.
#pragma once

#include <limits>

#include "tree/input_points.hpp"

namespace pdmk {

// Of the points' coordinates along one axis, in the caller's unit.
struct Extent {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
  double sum = 0;
  Index count = 0;

  void add(double x) { add({x, x, x, 1}); }
  void add(const Extent& other) {
    low = std::min(low, other.low);
    high = std::max(high, other.high);
    sum += other.sum;
    count += other.count;
  }
  double width() const { return count > 0 ? high - low : 0; }
};

// Of the points numbered [begin, end), along each open axis.
template <int D>
std::array<Extent, D> open_extents(const Cell<D>& lattice, const InputPoints<D>& input, Index begin,
                                   Index end, Executor& executor);

template <int D>
Cell<D> enclose(const Cell<D>& lattice, const InputPoints<D>& input, Executor& executor);

}  // namespace pdmk
