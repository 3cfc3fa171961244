// The memory that a plan takes on one thread, estimated before it is taken. The ledger then counts
// the real figure. Counts are doubles, so that absurd plans are refused and do not overflow.
#pragma once

#include <algorithm>

#include "near/clusters.hpp"
#include "plan/demand.hpp"
#include "tree/input_points.hpp"

namespace pdmk {

template <int D>
struct MemoryUse {
  Demand demand;
  double points = 0;
  double receivers = 0;
  double images = 0;
  double root_keys = 0;
  double boxes = 0;
  double splits = 0;
  double grid_bytes = 0;
  double expansion_bytes = 0;
  double external_bytes = 0;

  // The sort, the grid and the expansions take turns in one buffer.
  double workspace_bytes() const {
    return std::max({points * sizeof(Record<D>), grid_bytes, expansion_bytes});
  }

  double bytes() const {
    constexpr double word = sizeof(std::uint32_t);
    constexpr double record = sizeof(Record<D>);
    constexpr double box = sizeof(Box<D>) + (role_count + 1) * word + sizeof(Cluster<D>);
    constexpr double split = 2 * sizeof(Split<D>);
    const double channel = sizeof(double) * demand.channels;
    const double results = channel * demand.output.values(D);
    const double slot = record + channel * demand.strengths(D) +
                        sizeof(Cluster<D>) / static_cast<double>(lanes<double>);
    const double staged_charge =
        sizeof(double) * demand.parts * (demand.parts - 1 + (demand.has_dipoles ? 2 : 0));
    // On ranks: the points on their way, and what is known of each ghost.
    const double travelling =
        demand.ranks > 1
            ? points * (word + 2 * std::max(record, results + channel)) + images * 2 * record
            : 0;
    // One block's shell and patch, and the scratch of the sorts and the kernels.
    const double in_hand = std::min(points + images, 16384.0) * (record + 4 * results) +
                           std::min(grid_bytes, 1e6) + (splits > 0 ? 1e6 : 1e5);

    return points * (slot + sizeof(Shift<D>) + word + staged_charge) + receivers * results +
           images * (slot + record) + root_keys * (1 + role_count) * word + boxes * box +
           splits * split + workspace_bytes() + external_bytes + demand.pair_bytes + in_hand +
           travelling;
  }

  // The most that the grids may take.
  double room_for_grid(double limit) const { return limit - bytes() + workspace_bytes(); }
};

// The grids of the far field on external transforms, which oversample by 2.
struct ExternalGrid {
  double coefficients = 1;
  double fine_nodes = 1;

  template <int D>
  ExternalGrid(const Cell<D>& cell, double band) {
    for (int i = 0; i < D; ++i) {
      const double modes = band * norm(cell.vectors[i]) / pi + 2;
      coefficients *= modes;
      fine_nodes *= 2 * std::max(modes, 16.0);
    }
  }

  // Two of each grid, and the points' angles, values and sort keys.
  double bytes(int dimension, double points) const {
    return 32 * (fine_nodes + coefficients) + points * (8 * dimension + 32);
  }
};

}  // namespace pdmk
