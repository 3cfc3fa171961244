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
  explicit Solver(Settings settings, Ranks ranks = Ranks());

  // On ranks, every setter but the first and every evaluation runs within Ranks::together.
  Ranks& ranks() { return executor_.ranks(); }

  void set_hooks(Hooks<D> hooks);
  void set_cell(const Cell<D>& cell);
  void set_points(const InputPoints<D>& input);
  void set_bloch(const std::optional<Vector<D>>& bloch);
  void set_scaled_pairs(std::span<const std::int32_t> indices, const double* scales);
  void set_scaled_pairs64(std::span<const std::int64_t> indices, const double* scales);

  template <class Scalar>
  Summary evaluate(const Request<Scalar>& request);

  // Throws unless there are points.
  const Tree<D>& tree() const;

  // The points as this rank was given them.
  Index given_sources() const { return given_[0]; }
  Index given_targets() const { return given_[1]; }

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

  Means means(double memory_limit) {
    return {settings_, static_cast<bool>(hooks_.nufft.execute), memory_limit, ranks().size()};
  }
  Demand expected_demand();

  InputPoints<D> take_points(const InputPoints<D>& input);
  bool build_on_old_plan(const InputPoints<D>& input);
  void plan_and_build(const InputPoints<D>& input);
  Densities<D> survey(const InputPoints<D>& input);
  // The densities are needed on ranks alone.
  bool build(const InputPoints<D>& given, const Densities<D>& densities);
  List<Duplicate> build_tree_within_memory(const InputPoints<D>& input);
  // The memory that the configuration needs over the limit, on the rank where that is most.
  double memory_load() { return ranks().max(configuration_.bytes / ledger_.limit()); }

  // The estimates are of one thread and fresh buffers. So a step that passes the limit is tried
  // once more with no more than those, which gives the same bits.
  template <class Step>
  void within_memory(Step step) {
    try {
      return ranks().together([&] { step(false); });
    } catch (const Error& error) {
      if (error.fault() != Fault::memory_limit) throw;
    }
    executor_.set_threads(1);
    executor_.release_scratch();
    storage_.emplace();
    ranks().together([&] { step(true); });
  }

  Settings settings_;
  MemoryLedger ledger_;
  Hooks<D> hooks_;
  Executor executor_;
  Cell<D> lattice_{};  // as it was given, before it encloses any points
  std::array<Index, 2> given_{};
  Domain<D> domain_;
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
