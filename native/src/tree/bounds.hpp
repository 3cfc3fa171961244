// The smallest box around some records.
#pragma once

#include <algorithm>

#include "tree/input_points.hpp"

namespace pdmk {

template <int D>
struct Bounds {
  Vector<D> low;
  Vector<D> high;

  Bounds(const Record<D>* records, Index count) : low(records->position), high(low) {
    for (Index i = 1; i < count; ++i) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        low[k] = std::min(low[k], records[i].position[k]);
        high[k] = std::max(high[k], records[i].position[k]);
      }
    }
  }

  Vector<D> extent() const {
    Vector<D> result = high;
    add_scaled(result, -1, low);
    return result;
  }
};

}  // namespace pdmk
