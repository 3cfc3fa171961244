// On ranks, the points go from the ranks that were given them to the ranks that own their places.
// The sums then see only the points that are held, and the results go back the same way.
#pragma once

#include "plan/planner.hpp"

namespace pdmk {

template <int D>
struct Domain {
  Route sources;
  Route targets;
  Buffer held;     // the positions while the tree is built, and then an evaluation's arrays
  Buffer staging;  // for those arrays

  // Shares out space, and gives the tree its region and the shared boxes. Returns the points held.
  InputPoints<D> collect(const InputPoints<D>& given, TreeShape shape, CostedSample<D> sample,
                         Tree<D>& tree, Buffer& scratch, Executor& executor);
};

}  // namespace pdmk
