// Algorithm 1 of the paper. set_points is its steps 1 and 2, and evaluate its steps 3 to 5.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "far/external_nufft.hpp"
#include "plan/configuration.hpp"
#include "solver/request.hpp"
#include "solver/scaled_pairs.hpp"
#include "solver/storage.hpp"
#include "support/error.hpp"

namespace pdmk {

// Any may be empty.
template <int D>
struct Hooks {
  Executor::Progress progress;
  std::function<void(double reach, std::vector<Shift<D>>& shifts)> shifts;
  NufftHooks nufft;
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

  template <class Scalar>
  Summary evaluate(const Request<Scalar>& request);

  // Throws unless there are points.
  const Tree<D>& tree() const;

  const Plan& plan() const { return plan_; }
  const Configuration<D>& configuration() const { return configuration_; }
  const Executor& executor() const { return executor_; }
  const MemoryLedger& ledger() const { return ledger_; }

 private:
  template <int, class>
  friend class Evaluation;

  // What the plan was made for.
  struct PlanBasis {
    Cell<D> cell;
    Index sources;
    Index targets;
    double occupancy;
  };

  Means means(double memory_limit) const {
    return {settings_, static_cast<bool>(hooks_.nufft.execute), memory_limit};
  }
  Demand expected_demand() const;

  InputPoints<D> take_points(const InputPoints<D>& input);
  bool build_on_old_plan(const InputPoints<D>& input);
  void plan_and_build(const InputPoints<D>& input);
  bool build(const InputPoints<D>& input);

  // The estimates are of one thread and fresh buffers. So a step that passes the limit is tried
  // once more with no more than those, which gives the same bits.
  template <class Step>
  auto within_memory(Step step) {
    try {
      return step(false);
    } catch (const Error& error) {
      if (error.fault() != Fault::memory_limit) throw;
    }
    executor_.set_threads(1);
    executor_.release_scratch();
    storage_.emplace();
    return step(true);
  }

  Settings settings_;
  MemoryLedger ledger_;
  Hooks<D> hooks_;
  Executor executor_;
  Cell<D> lattice_{};  // as it was given, before it encloses any points
  Tree<D> tree_;
  bool has_cell_ = false;
  bool has_points_ = false;
  Plan plan_{};
  std::optional<PlanBasis> plan_basis_;
  TreeSensitivity sensitivity_;
  Configuration<D> configuration_{};
  std::optional<Vector<D>> bloch_;
  ScaledPairs<D> scaled_pairs_;
  ExternalNufft<D> external_;
  std::optional<Storage<D>> storage_{std::in_place};
};

}  // namespace pdmk
