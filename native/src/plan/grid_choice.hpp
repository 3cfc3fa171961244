// The Fourier grid and the window: a finer grid lets a narrower window alias as little.
#pragma once

#include "plan/cost_model.hpp"

namespace pdmk {

template <int D>
struct GridChoice {
  FarGrid<D> grid;
  double cost;
  double bytes;  // of one channel's grid; infinite if the grid is too large to count
};

// The cheapest grid for these points, or the smallest if none takes at most most_bytes.
template <int D>
GridChoice<D> choose_grid(const Cell<D>& cell, double cutoff, PointCounts points,
                          const Accuracy& accuracy, const CostModel<D>& model, double most_bytes);

}  // namespace pdmk
