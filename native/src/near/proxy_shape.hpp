// Which Chebyshev terms a proxy keeps, and where they lie in memory.
//
// The kernels are radial, so a term of high degree along several axes at once is negligible. The
// terms that matter fill a ball, in a norm a little below the Euclidean one.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "support/simd.hpp"

namespace pdmk {

// The terms along an axis that lie in a ball of radius order, at degrees a and b along the others.
inline Index terms_in_ball(Index order, double exponent, Index a, Index b) {
  const auto raised = [&](Index degree) { return std::pow(degree, exponent); };
  const double room = std::max(0.0, raised(order) - raised(a) - raised(b));
  return static_cast<Index>(std::ceil(std::pow(room, 1 / exponent) - 1e-6));
}

// A split box's own proxy: a square plane for each degree along the first axis. 2D has one plane.
template <int D, class Real>
struct ProxyShape {
  struct Plane {
    Index offset;
    Index side;
    Index row;  // the side, padded to whole packs
  };

  Index order;
  Index size = 0;
  std::vector<Plane> planes;

  explicit ProxyShape(Index terms) : order(terms) {
    for (Index a = 0; a < power(order, D - 2); ++a) {
      const Index side = terms_in_ball(order, 1.8, a, 0);
      planes.push_back({size, side, round_up(side, lanes<Real>)});
      size += side * planes.back().row;
    }
  }

  Index row() const { return planes[0].row; }
};

// The proxies of a box's children, side by side in one block with twice the order along each axis.
// In 2D the degree a is always zero.
template <int D, class Real>
class ChildShape {
 public:
  // So many rows in turn have one length, and make a tile of the kernels.
  static constexpr int tile_rows = 4;

  struct Row {
    Index a;
    Index b;
    Index length;
  };

  explicit ChildShape(Index order) : order_(order), lengths_(power(order, D - 1)) {
    constexpr double exponent = 1.6;
    for (Index a = 0; a < power(order, D - 2); ++a) {
      sides_.push_back(terms_in_ball(order, exponent, a, 0));
      for (Index b = 0; b < sides_.back(); ++b) {
        lengths_[a * order + b] = terms_in_ball(order, exponent, a, b - b % tile_rows);
        rows_.push_back({a, b, length(a, b)});
      }
    }
    std::stable_sort(rows_.begin(), rows_.end(),
                     [](const Row& x, const Row& y) { return x.length > y.length; });
  }

  Index order() const { return order_; }

  // The terms that a leaf's points meet: the rows of a plane, and the length of each.
  Index side(Index a) const { return sides_[a]; }
  Index length(Index a, Index b) const { return lengths_[a * order_ + b]; }
  const std::vector<Row>& rows_by_length() const { return rows_; }

  Index row_stride() const { return round_up(2 * order_, lanes<Real>); }
  // One cache line more, so that the planes do not compete for cache sets, and a child's last pack
  // fits.
  Index plane_stride() const { return 2 * order_ * row_stride() + 64 / sizeof(Real); }
  Index block_size() const { return power(2 * order_, D - 2) * plane_stride(); }

  // Where a child starts in the block, with its number as in Split; and a row in the child.
  Index child_offset(int child) const {
    return row_offset((child >> 2) * order_, (child >> 1 & 1) * order_) + (child & 1) * order_;
  }
  Index row_offset(Index a, Index b) const { return a * plane_stride() + b * row_stride(); }

 private:
  Index order_;
  std::vector<Index> sides_;
  std::vector<Index> lengths_;
  std::vector<Row> rows_;
};

}  // namespace pdmk
