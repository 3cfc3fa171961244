// How crowded the points are, estimated from a fixed sample of them.
#pragma once

#include <vector>

#include "tree/duplicates.hpp"
#include "tree/input_points.hpp"

namespace pdmk {

// So many of the points have so many of their role per unit volume around them.
struct Crowd {
  double points = 0;
  double density = 0;
};

// The sources and the targets in regions of one kind.
struct DensityClass {
  Crowd sources;
  Crowd targets;
};

template <int D>
std::vector<DensityClass> estimate_densities(const Cell<D>& cell, const InputPoints<D>& input,
                                             const Duplicates& left_out, Executor& executor);

}  // namespace pdmk
