// All that an evaluation chooses for itself. The tree does not depend on any of it, so one tree
// serves every kind of output.
#pragma once

#include "far/five_step.hpp"
#include "plan/planner.hpp"

namespace pdmk {

template <int D>
struct Configuration {
  Demand demand;
  Accuracy accuracy;
  FarGrid<D> grid;
  double bytes;
  double largest_bytes = 0;  // of any rank
};

// The fastest that fits the memory limit, or the smallest if none does.
template <int D>
Configuration<D> configure(const Tree<D>& tree, const TreeSensitivity& measured,
                           const Demand& demand, const Means& means, Ranks& ranks);

}  // namespace pdmk
