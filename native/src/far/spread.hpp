// Steps 1 and 5 of the five-step procedure: from the points to the grid, and back.
//
// The channels have a grid each, one after another, and share each point's weights.
#pragma once

#include "far/patch.hpp"
#include "far/window.hpp"
#include "support/arena.hpp"
#include "support/executor.hpp"
#include "tree/field.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// The most channels that are spread or interpolated together.
inline constexpr int most_grids = 4;

template <int D, class Real>
struct Spreader {
  const Tree<D>& tree;
  const Window& window;
  GridLayout<D> layout;
  // On ranks the grids hold only a box of the nodes, from this one on.
  std::array<Index, D> low{};

  // The whole tiles that the points in these slots touch.
  NodeBox<D> box_around(Range slots) const;

  TileShape<D> tile() const { return Tiles<D, Real>::shape_in(layout); }
  Nodes<D, Real> nodes(Real* grids) const {
    return {grids, layout.size(), layout.strides, tile(), low};
  }

  double steps_per_length(int axis) const {
    return static_cast<double>(layout.nodes[axis]) / tree.cell.padded(tree.root.cutoff).side(axis);
  }

  // Overwrites the grids.
  void spread(Channels<D> channels, Real* grids, Arena& patches, Executor& executor) const;

  // Overwrites the fields at the slots that receive.
  void interpolate(const Real* grids, Channels<D> channels, int derivatives,
                   Executor& executor) const;

  // The plain kernels that tests compare those with.
  void spread_reference(const Field<D>& field, Real* grid) const;
  void interpolate_reference(const Real* grid, const Field<D>& field) const;
};

}  // namespace pdmk
