// A block's private piece of the grid: small enough to stay in the cache while its sources are
// spread, and laid out in the grid's own tiles, so that adding it there is adding rows.
#pragma once

#include "far/tiles.hpp"
#include "support/memory_ledger.hpp"

namespace pdmk {

// The same nodes of several channels' grids or patches.
template <int D, class Real>
struct Nodes {
  Real* first;
  Index channel_stride;
  std::array<Index, D> strides;
  TileShape<D> tile;
  std::array<Index, D> low{};  // the node that lies first, at the corner of a tile

  // Of a node at the corner of a tile.
  Index offset(const std::array<Index, D>& node) const {
    Index sum = 0;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      sum += (node[k] - low[k]) * (k == D - 1 ? tile.rows : strides[k]);
    }
    return sum;
  }
};

// The nodes from low up to high, which is past the last.
template <int D>
struct NodeBox {
  std::array<Index, D> low{};
  std::array<Index, D> high{};
};

template <int D, class Real>
class Patch {
 public:
  Patch() = default;

  // The box is of whole tiles.
  Patch(const NodeBox<D>& box, TileShape<D> tile) {
    nodes_.tile = tile;
    nodes_.low = box.low;
    for (int k = 0; k < D; ++k) extents_[k] = box.high[k] - box.low[k];
    // An odd number of cache lines spreads a stencil's layers over the cache sets.
    constexpr Index line = cache_line / sizeof(Real);
    nodes_.strides.fill(extents_[D - 1]);
    nodes_.strides[0] = (divide_up(extents_[1] * (D == 3 ? extents_[D - 1] : 1), line) | 1) * line;
    nodes_.channel_stride = extents_[0] * nodes_.strides[0];
  }

  Index size() const { return nodes_.channel_stride; }
  const Nodes<D, Real>& nodes() const { return nodes_; }

  // A layer is a plane, or in 2D a row.
  Index first_layer() const { return nodes_.low[0]; }
  Index end_layer() const { return nodes_.low[0] + extents_[0]; }

  // Takes memory for so many channels, and zeroes it.
  void attach(Real* memory, Index channels) {
    nodes_.first = memory;
    std::fill_n(memory, channels * size(), Real{0});
  }

  // Adds those of its layers that lie between two of the grid's.
  void add_to(const Nodes<D, Real>& grids, Index channels, Index begin, Index end) const {
    const Index rows = nodes_.tile.rows;
    const Index run = extents_[D - 1] * rows;
    std::array<Index, D> node = nodes_.low;
    for (node[0] = std::max(begin, first_layer()); node[0] < std::min(end, end_layer());
         ++node[0]) {
      for (Index c = 0; c < channels; ++c) {
        const Real* from = nodes_.first + c * size() + nodes_.offset(node);
        Real* to = grids.first + c * grids.channel_stride + grids.offset(node);
        for (Index row = 0; row < (D == 3 ? extents_[1] : 1); row += rows) {
          for (Index i = 0; i < run; i += lanes<Real>) {
            // The runs are too short for the hardware to guess the next.
            __builtin_prefetch(to + i + grids.strides[0], 1, 2);
            store(load(to + i) + load(from + i), to + i);
          }
          from += run;
          to += rows * grids.strides[D - 2];
        }
      }
    }
  }

 private:
  Nodes<D, Real> nodes_{};
  std::array<Index, D> extents_{};
};

}  // namespace pdmk
