// The shortest of a separation's lattice translates.
#pragma once

#include "tree/cell.hpp"

namespace pdmk {

template <int D>
struct NearestImage {
  Vector<D> separation;  // the given one, less the shift's translation
  Shift<D> shift{};

  static NearestImage of(const Cell<D>& cell, const Vector<D>& given) {
    NearestImage image{given};
    double open2 = 0;
    for (int k = cell.periodic; k < D; ++k) open2 += square(given[k]);
    image.search(cell, cell.periodic - 1, given, {}, open2);
    return image;
  }

 private:
  // Searches the shifts from this axis down. The lattice matrix is triangular, so each axis adds to
  // the length, and the best so far bounds the search.
  void search(const Cell<D>& cell, int axis, const Vector<D>& trial, Shift<D> trial_shift,
              double length2) {
    if (axis < 0) {
      separation = trial;
      shift = trial_shift;
      return;
    }
    const double steps = trial[axis] / cell.side(axis);
    const auto nearest = static_cast<std::int32_t>(std::lround(steps));
    // The nearest plane first, then outwards on alternate sides.
    const std::int32_t nearer_side = steps > nearest ? 1 : -1;
    for (std::int32_t plane = 0;; ++plane) {
      trial_shift[axis] = nearest + (plane + 1) / 2 * (plane % 2 == 1 ? nearer_side : -nearer_side);
      Vector<D> moved = trial;
      add_scaled(moved, -trial_shift[axis], cell.vectors[axis]);
      if (length2 + square(moved[axis]) >= dot(separation, separation)) return;
      search(cell, axis - 1, moved, trial_shift, length2 + square(moved[axis]));
    }
  }
};

}  // namespace pdmk
