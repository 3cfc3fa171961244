// Chooses r_c and n_s by the cost model, over the densities that the points really have.
#pragma once

#include <span>

#include "plan/accuracy.hpp"
#include "plan/demand.hpp"
#include "plan/density.hpp"
#include "tree/builder.hpp"

namespace pdmk {

// What a solver has to work with.
struct Means {
  const Settings& settings;
  bool external_far_field;
  double memory_limit;

  Accuracy accuracy(int dimension, Output output, const Sensitivity& sensitivity) const {
    return choose_accuracy(settings.tolerance, output,
                           settings.margins(dimension, output, settings.tolerance), sensitivity);
  }
};

struct Plan {
  TreeShape shape;
  double cost;
  double bytes;
  double workspace_bytes = 0;  // of those
};

// The cheapest plan that fits the memory limit, or the smallest if none does.
template <int D>
Plan make_plan(const Cell<D>& cell, const InputPoints<D>& input, const Duplicates& left_out,
               const Demand& demand, const Means& means, Executor& executor);

}  // namespace pdmk
