// Chooses r_c and n_s by the cost model, over the densities that the points really have.
#pragma once

#include <span>

#include "kernel/split.hpp"
#include "plan/accuracy.hpp"
#include "plan/demand.hpp"
#include "plan/density.hpp"
#include "tree/builder.hpp"

namespace pdmk {

// What a solver has to work with.
struct Means {
  const Settings& settings;
  bool external_far_field;
  double memory_limit;  // of each rank
  int ranks = 1;

  // Of what one process would hold, about this much falls to the largest rank.
  double share() const { return std::min(1.0, 2.0 / ranks); }

  Accuracy accuracy(int dimension, const Demand& demand, const Sensitivity& sensitivity) const {
    constexpr double loosest_calibrated = 1e-2;
    const double tolerance = std::min(settings.tolerance * demand.headroom,
                                      std::max(settings.tolerance, loosest_calibrated));
    const Margins margins = settings.margins(dimension, demand.output, tolerance);
    return choose_accuracy(tolerance, demand.output,
                           with_multipoles(margins, demand.has_dipoles, demand.output, tolerance),
                           sensitivity);
  }

  template <int D>
  bool needs_far_field(const Cell<D>& cell, double cutoff, double bandwidth) const {
    return !Smoothing::is_idle(bandwidth, Green<D>{settings.screening}.in_unit(cutoff * cell.unit));
  }
};

struct Plan {
  TreeShape shape;
  // Both of one rank.
  double cost;
  double bytes;
  double workspace_bytes = 0;  // of those
};

// The cheapest plan that fits the memory limit, or the smallest if none does.
template <int D>
Plan make_plan(const Cell<D>& cell, const Densities<D>& densities, const Demand& demand,
               const Means& means);

// What the ranks are balanced by.
template <int D>
struct CostedSample {
  List<Load<D>> loads;
  List<Vector<D>> sources;
  double source_weight;
};

template <int D>
CostedSample<D> cost_sample(const Cell<D>& cell, const Densities<D>& densities, double cutoff,
                            const Demand& demand, const Means& means);

}  // namespace pdmk
