// What is asked of a solver: once and for all, and by one evaluation.
#pragma once

#include <functional>
#include <string>

#include "plan/costs.hpp"
#include "plan/margins.hpp"

namespace pdmk {

// As pdmk_options.
struct Settings {
  int threads = 1;
  double tolerance = 1e-6;
  double cutoff = 0;
  Index leaf_size = 0;
  double memory_limit = 0;
  double kernel_factor = 1;
  bool background = false;
  Output expected_output = Output::potential;
  bool targets_only = false;
  int expected_sets = 1;
  bool expects_dipoles = false;
  double screening = 0;
  bool forces_only = false;
  bool adapts_to_charges = false;

  // The fitters replace these, to measure one margin or one cost at a time.
  std::function<Margins(int dimension, Output, double tolerance)> margins = calibrated_margins;
  Costs costs;
  // A thread is worth waking for about this much, in the costs' nanoseconds.
  double least_work_of_a_thread = 5e5;
  // Where to record the tasks' times, if anywhere.
  std::string task_log;
};

// What must be computed to give an output. A dipole's energy needs the gradient, and its force,
// and so the virial, the Hessian.
inline Output needed_for(Output asked, bool with_forces, bool has_dipoles,
                         const Settings& settings) {
  const int least = has_dipoles && (with_forces || asked.has_virial)
                        ? 2
                        : (has_dipoles || settings.forces_only ? 1 : 0);
  return {std::max(asked.derivatives, least), asked.has_virial, !settings.forces_only};
}

struct Demand {
  Output output = Output::potential;
  bool has_dipoles = false;
  bool is_screened = false;
  int channels = 1;
  int parts = 1;  // the channels of one set: 2 for complex charges
  // As in Sensitivity: these two show only after the tree is built.
  double cancellation = 1;
  double piling = 1;
  double pair_bytes = 0;  // that the scaled pairs hold
  int ranks = 1;
  // The factor by which the potentials are large enough to loosen the tolerance.
  double headroom = 1;

  // The derivatives of G in the most demanding output, on the sources' side and the receivers'.
  int order() const { return output.derivatives + (has_dipoles ? 1 : 0); }
  bool has_multipoles() const { return order() > 1; }
  int strengths(int dimension) const { return has_dipoles ? 1 + dimension : 1; }

  bool operator==(const Demand&) const = default;
};

}  // namespace pdmk
