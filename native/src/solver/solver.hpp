// Algorithm 1 of the paper. set_points is its steps 1 and 2, and evaluate its steps 3 to 5.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "far/external_nufft.hpp"
#include "near/direct.hpp"
#include "plan/grid_choice.hpp"
#include "plan/planner.hpp"
#include "solver/request.hpp"
#include "solver/scaled_pairs.hpp"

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
  // Calibration replaces this, to measure one source of error at a time.
  std::function<Margins(int dimension, Output, double tolerance)> margins = calibrated_margins;
};

// Any may be empty.
template <int D>
struct Hooks {
  Executor::Progress progress;
  std::function<void(double reach, std::vector<Shift<D>>& shifts)> shifts;
  NufftHooks nufft;
};

// All that an evaluation chooses for itself. The tree does not depend on any of it, so one tree
// serves every kind of output.
template <int D>
struct Configuration {
  Accuracy accuracy;
  FarGrid<D> grid;
  double bytes;
};

template <int D>
class Solver {
 public:
  explicit Solver(Settings settings);

  void set_hooks(Hooks<D> hooks);
  void set_cell(const Cell<D>& cell);
  void set_points(const InputPoints<D>& input);
  void set_bloch(const std::optional<Vector<D>>& bloch);
  void set_scaled_pairs(std::span<const std::int32_t> indices, const double* scales);

  // There must be one charge for each source.
  template <class Scalar>
  Summary evaluate(std::span<const Scalar> charges, const Destinations<Scalar>& destinations);

  // Throws unless there are points.
  const Tree<D>& tree() const;

  const Plan& plan() const { return plan_; }
  const Configuration<D>& configuration() const { return configuration_; }
  const Executor& executor() const { return executor_; }
  const MemoryLedger& ledger() const { return ledger_; }

 private:
  // What the plan was made for.
  struct PlanBasis {
    Cell<D> cell;
    Index sources;
    Index targets;
    double crowding;
  };

  void make_plan(const InputPoints<D>& input);
  bool plan_suits(const InputPoints<D>& input) const;
  void build(const InputPoints<D>& input);
  Accuracy accuracy_for(Output output, const Sensitivity& sensitivity) const;
  Configuration<D> configure(Output output, int parts, double cancellation) const;
  const std::uint32_t* slot_of();

  std::array<Field<D>, 2> reserve_fields(int parts, Output output);
  Matrix<D> far_field(const FarProblem<D>& problem);
  PairTotals<D> near_field(const KernelSplit<D>& split, const Field<D>& field, Output output);

  Settings settings_;
  MemoryLedger ledger_;
  Hooks<D> hooks_;
  Executor executor_;
  Tree<D> tree_;
  bool has_cell_ = false;
  bool has_points_ = false;
  bool has_slot_of_ = false;
  double memory_limit_ = 0;
  double planned_memory_limit_ = 0;
  Plan plan_{};
  std::optional<PlanBasis> plan_basis_;
  TreeSensitivity sensitivity_;
  Configuration<D> configuration_{};
  std::optional<Vector<D>> bloch_;
  ScaledPairs<D> scaled_pairs_;

  Clusters<D> clusters_;
  ExternalNufft<D> external_;

  // Holds in turn the records of the sort, the grid, and the expansions.
  Buffer workspace_;
  Buffer image_records_;
  Buffer slot_of_;
  Buffer staged_charges_;
  // For each part: the charges, the potentials and the gradients.
  std::array<std::array<Buffer, 2 + D>, 2> field_storage_;
};

}  // namespace pdmk
