// The far field's grid: Cartesian, on the brick, with ghost nodes past its upper faces.
//
// Nothing wraps while spreading. An oblique lattice instead makes the grid periodic up to a phase,
// which the transforms apply as they fold the ghosts in. So an oblique cell needs no more nodes
// than a rectangular one of the same volume, and aliases no differently.
//
// Along an open axis the period is twice the brick. The half that holds no points is not stored.
#pragma once

#include <algorithm>
#include <array>

#include "support/simd.hpp"

namespace pdmk {

// The rows of a plane are padded to whole tiles at every CPU level.
inline constexpr int tallest_tile = 4;

// A window of up to so many single-precision nodes is read a row at a time, and needs no tiles.
inline constexpr int row_nodes = 8;

constexpr bool fits_a_row(int dimension, int window_width, Index value_bytes) {
  return dimension == 3 && value_bytes == sizeof(float) && lanes<float> >= row_nodes &&
         window_width <= row_nodes;
}

template <int D>
struct FarGrid {
  std::array<Index, D> nodes;     // in one period
  std::array<Index, D> occupied;  // across the brick
  Index first_modes;              // a bound on those inside the band, along the first axis
  int window_width;
  double window_bandwidth;
  double window_tolerance;
  int channels = 1;  // that have a grid at one time
};

template <int D>
struct GridLayout {
  std::array<Index, D> nodes;    // in one period
  std::array<Index, D> extents;  // with the ghosts
  std::array<Index, D> strides;

  Index layers;  // along the first axis, whose modes may outnumber its extent
  bool is_tiled;

  GridLayout(const std::array<Index, D>& period, int window_width, Index value_bytes)
      : GridLayout(FarGrid<D>{period, period, 0, window_width, 0, 0}, value_bytes) {}

  GridLayout(const FarGrid<D>& grid, Index value_bytes)
      : nodes(grid.nodes),
        extents{},
        strides{},
        is_tiled(!fits_a_row(D, grid.window_width, value_bytes)) {
    const Index line = 64 / value_bytes;
    for (int k = 0; k < D; ++k) extents[k] = grid.occupied[k] + grid.window_width;
    layers = std::max(extents[0], grid.first_modes);
    // Strides of an odd number of cache lines spread a window's rows over the cache sets.
    strides[D - 1] = 1;
    const Index read = is_tiled ? extents[D - 1] : grid.occupied[D - 1] + row_nodes;
    strides[D - 2] = (divide_up(read, line) | 1) * line;
    if constexpr (D == 3) {
      // A stencil is some four lines wide, so its planes lie an odd number of such blocks apart.
      const Index block = 4 * line;
      strides[0] = (divide_up(round_up(extents[1], tallest_tile) * strides[1], block) | 1) * block;
    }
  }

  Index size() const { return layers * strides[0]; }
  Index occupied_size() const { return extents[0] * strides[0]; }
};

// The least length from this one on that has no prime factors but 2, 3 and 5.
inline Index smooth_length(Index least) {
  Index best = 2 * least;
  for (Index fives = 1; fives < best; fives *= 5) {
    for (Index odd = fives; odd < best; odd *= 3) {
      Index length = odd;
      while (length < least) length *= 2;
      if (length < best) best = length;
    }
  }
  return best;
}

}  // namespace pdmk
