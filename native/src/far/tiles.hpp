// How the nodes of a plane lie in memory while the points meet them: in tiles of one pack each.
//
// A stencil is only a few nodes wide, so in 3D nearly square tiles cover it with less waste than
// packs along a row would, and no access straddles a cache line. The transforms want plain rows.
#pragma once

#include <algorithm>

#include "far/grid.hpp"
#include "support/simd.hpp"

namespace pdmk {

constexpr int tile_columns(int dimension, int nodes) {
  return dimension == 3 ? std::min(4, nodes) : nodes;
}

template <int D>
struct TileShape {
  int rows;
  int columns;

  constexpr int side(int axis) const {
    return axis == D - 1 ? columns : (axis == D - 2 ? rows : 1);
  }

  // Where a node is in its plane.
  Index offset(Index row, Index column, Index stride) const {
    return (row - row % rows) * stride + (column - column % columns) * rows + row % rows * columns +
           column % columns;
  }
};

template <int D, class Real>
struct Tiles {
  static constexpr int columns = tile_columns(D, lanes<Real>);
  static constexpr int rows = lanes<Real> / columns;
  static constexpr TileShape<D> shape{rows, columns};

  // Plain rows are tiles of one row.
  static TileShape<D> shape_in(const GridLayout<D>& layout) {
    return layout.is_tiled ? shape : TileShape<D>{1, lanes<Real>};
  }

  // A tile in which each row, or each column, has one of these consecutive values.
  static HWY_INLINE Pack<Real> by_row(const Real* values) {
    if constexpr (rows == 1) return splat(*values);
    return pick(values, [](int lane) { return lane / columns; });
  }

  static HWY_INLINE Pack<Real> by_column(const Real* values) {
    if constexpr (rows == 1) return load(values);
    return pick(values, [](int lane) { return lane % columns; });
  }

  // These rearrange one plane, with scratch for a row of tiles.
  static void to_rows(const GridLayout<D>& layout, Real* plane, Real* scratch) {
    rearrange(layout, plane, scratch, [](Index tiled, Index plain) { return Move{tiled, plain}; });
  }

  static void from_rows(const GridLayout<D>& layout, Real* plane, Real* scratch) {
    rearrange(layout, plane, scratch, [](Index tiled, Index plain) { return Move{plain, tiled}; });
  }

 private:
  struct Move {
    Index from;
    Index to;
  };

  template <class Source>
  static HWY_INLINE Pack<Real> pick(const Real* values, Source source) {
    static constexpr auto sources = [source] {
      std::array<hwy::MakeSigned<Real>, lanes<Real>> result{};
      for (int lane = 0; lane < lanes<Real>; ++lane) result[lane] = source(lane);
      return result;
    }();
    return hn::TableLookupLanes(load(values), hn::SetTableIndices(Tag<Real>(), sources.data()));
  }

  template <class Direction>
  static void rearrange(const GridLayout<D>& layout, Real* plane, Real* scratch,
                        Direction direction) {
    const hn::CappedTag<Real, columns> tag;
    const Index stride = layout.strides[D - 2];
    for (Index first = 0; rows > 1 && layout.is_tiled && first < layout.extents[D - 2];
         first += rows) {
      Real* band = plane + first * stride;
      for (Index i = 0; i < rows * stride; i += lanes<Real>) store(load(band + i), scratch + i);
      for (Index column = 0; column < stride; column += columns) {
        PDMK_UNROLL for (int row = 0; row < rows; ++row) {
          const Move move = direction(column * rows + Index{row} * columns, row * stride + column);
          hn::StoreU(hn::LoadU(tag, scratch + move.from), tag, band + move.to);
        }
      }
    }
  }
};

}  // namespace pdmk
