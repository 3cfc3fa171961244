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

// A sample's tag says what it is.
enum Kind : std::uint32_t { source_sample, target_sample, no_sample };

// The same on every rank.
template <int D>
struct Densities {
  std::vector<DensityClass> classes;
  List<Record<D>> sample;         // on ranks, each with the number of its class as its index
  std::array<double, 2> weights;  // the sources, or the targets, that one of the sample stands for
  std::array<double, 2> counts;   // of both, over all ranks and without those left out
  Index all_sources;
};

template <int D>
Densities<D> estimate_densities(const Cell<D>& cell, const InputPoints<D>& input,
                                const Duplicates& left_out, Executor& executor);

}  // namespace pdmk
