// Chooses r_c and n_s by the cost model, over the densities that the points really have.
#pragma once

#include <span>

#include "plan/accuracy.hpp"
#include "plan/density.hpp"
#include "tree/builder.hpp"

namespace pdmk {

template <int D>
struct PlanRequest {
  const Cell<D>& cell;
  std::span<const DensityClass> densities;
  double points;
  double sources;
  Accuracy accuracy;
  Output output;
  bool external_far_field;
  double memory_limit;
  // Zero leaves each to the planner. The cutoff is in the frame's unit.
  double cutoff;
  Index leaf_size;
};

struct Plan {
  TreeShape shape;
  double cost;
  double bytes;
  double workspace_bytes = 0;  // of those
};

// The cheapest plan that fits the memory limit, or the smallest if none does.
template <int D>
Plan make_plan(const PlanRequest<D>& request);

}  // namespace pdmk
