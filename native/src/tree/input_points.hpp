// The caller's points, and their wrapping into the brick.
//
// Sources and targets are numbered as one set, sources first.
#pragma once

#include <cstdint>

#include "support/executor.hpp"
#include "tree/root_grid.hpp"

namespace pdmk {

// A point on its way through the sort.
template <int D>
struct Record {
  Vector<D> position;
  std::uint32_t index;  // in the caller's order
  std::uint32_t tag;    // the key of a point's cube, or which shift made an image
};

template <int D>
struct InputPoints {
  Index source_count;
  const double* sources;
  Index target_count;
  const double* targets;

  Index size() const { return source_count + target_count; }

  const double* position(Index index) const {
    return index < source_count ? sources + D * index : targets + D * (index - source_count);
  }

  double along(const Vector<D>& axis, Index index) const {
    double sum = 0;
    PDMK_UNROLL for (int k = 0; k < D; ++k) sum += axis[k] * position(index)[k];
    return sum;
  }

  // Throws at the first point that is not finite or is too far away to wrap. Returns the largest
  // coordinate's magnitude.
  double validate(const Cell<D>& cell, Executor& executor) const;

  // Wraps points [begin, end). If wraps is not null, wraps[index] gets the shift that leads from
  // the wrapped point back to the caller's.
  void wrap(const Cell<D>& cell, const RootGrid<D>& root, Index begin, Index end,
            Record<D>* records, Shift<D>* wraps) const;
};

}  // namespace pdmk
