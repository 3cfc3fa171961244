// The solver's setters: planning, and building the tree.
#include <algorithm>

#include "plan/memory.hpp"
#include "solver/solver.hpp"
#include "support/machine.hpp"
#include "tree/enclosure.hpp"
#include "tree/halo.hpp"

namespace pdmk {
namespace {

bool within_factor(double a, double b, double factor) { return a <= factor * b && b <= factor * a; }

int threads_for(double cost, const Settings& settings) {
  return static_cast<int>(
      std::clamp<double>(cost / settings.least_work_of_a_thread, 1, settings.threads));
}

}  // namespace

template <int D>
Solver<D>::Solver(Settings settings, Ranks ranks)
    : settings_(std::move(settings)),
      ledger_(settings_.memory_limit > 0 ? settings_.memory_limit : available_memory()),
      executor_(1, std::move(ranks)) {
  tree_.sources_receive = !settings_.targets_only;
  if (!settings_.task_log.empty()) executor_.log_tasks(settings_.task_log.c_str());
}

template <int D>
void Solver<D>::set_hooks(Hooks<D> hooks) {
  if (static_cast<bool>(hooks.nufft.execute) != static_cast<bool>(hooks_.nufft.execute)) {
    has_points_ = false;
    plan_basis_.reset();
  }
  external_.forget_points();
  executor_.set_progress(hooks.progress);
  hooks_ = std::move(hooks);
}

template <int D>
void Solver<D>::set_cell(const Cell<D>& cell) {
  cell.validate();
  require(!cell.is_open() || !settings_.background,
          "A cell with open directions takes a net charge as it is, and has no background. Do not "
          "ask for one.");
  ranks().require_same(
      std::array{cell.axes, cell.vectors, Matrix<D>{{{cell.unit, 1.0 * cell.periodic}}}},
      "the cell");
  lattice_ = cell;
  has_cell_ = true;
  has_points_ = false;
}

template <int D>
void Solver<D>::set_bloch(const std::optional<Vector<D>>& bloch) {
  if (bloch) {
    for (int k = 0; k < D; ++k) {
      require(std::isfinite((*bloch)[k]), "Component ", k, " of the Bloch vector is not finite.");
    }
    if (has_cell_)
      static_cast<void>(Bloch<D>(lattice_.padded(1), *bloch));  // throws if it is unusable
  }
  ranks().require_same(std::array{bloch.value_or(Vector<D>{}), Vector<D>{bloch ? 1.0 : 0.0}},
                       "the Bloch vector");
  bloch_ = bloch;
}

template <int D>
void Solver<D>::set_scaled_pairs(std::span<const std::int32_t> indices, const double* scales) {
  const MemoryLedger::Scope booked(&ledger_);
  scaled_pairs_.assign(indices, scales, has_points_ ? tree_.all_sources : -1, executor_);
}

template <int D>
void Solver<D>::set_scaled_pairs64(std::span<const std::int64_t> indices, const double* scales) {
  const MemoryLedger::Scope booked(&ledger_);
  scaled_pairs_.assign(indices, scales, has_points_ ? tree_.all_sources : -1, executor_);
}

template <int D>
const Tree<D>& Solver<D>::tree() const {
  if (!has_points_) {
    fail(Fault::invalid_state,
         "The solver has no points. Set them first, and again after a new cell.");
  }
  return tree_;
}

template <int D>
void Solver<D>::set_points(const InputPoints<D>& input) {
  const MemoryLedger::Scope booked(&ledger_);
  const InputPoints<D> placed = take_points(input);
  if (!build_on_old_plan(placed)) plan_and_build(placed);
  executor_.end();
  ranks().agree();
  has_points_ = true;
}

// Keeps the old points if the new ones are unusable. Returns them as the tree is to see them.
template <int D>
InputPoints<D> Solver<D>::take_points(const InputPoints<D>& input) {
  if (!has_cell_) fail(Fault::invalid_state, "The solver has no cell. Set it before the points.");
  require(input.source_count <= most_slots && input.target_count <= most_slots - input.source_count,
          "There are too many points: the limit is ", most_slots, " sources and targets.");
  require(
      !lattice_.is_open() || !hooks_.nufft.execute,
      "A cell with open directions needs the built-in far field, not FINUFFT or other transforms.");
  require(ranks().is_alone() || !hooks_.nufft.execute,
          "Ranks need the built-in far field, not FINUFFT or other transforms.");
  const auto points = static_cast<double>(input.size());
  if (ranks().is_alone())
    require_memory(MemoryUse<D>{expected_demand(), points}.bytes(), ledger_.limit());
  executor_.log_setup();
  executor_.clear_seconds(Stage::plan, Stage::store);
  constexpr double least_cost_of_a_point = 100;
  executor_.set_threads(threads_for(least_cost_of_a_point * points, settings_));
  executor_.begin(Stage::plan);
  tree_.largest_coordinate = ranks().max(input.validate(lattice_, executor_));

  has_points_ = false;
  storage_->forget_points();
  external_.forget_points();
  scaled_pairs_.forget_points();
  tree_.duplicates.clear();
  tree_.source_count = input.source_count;
  tree_.target_count = input.target_count;
  given_ = {input.source_count, input.target_count};
  tree_.all_sources = ranks().sum(input.source_count);
  tree_.all_targets = ranks().sum(input.target_count);
  const InputPoints<D> placed =
      tree_.squeeze.apply(lattice_, input, settings_.tolerance, executor_);
  tree_.cell = lattice_.is_open() ? enclose(lattice_, placed, executor_) : lattice_;
  const double screening = settings_.screening * tree_.cell.unit;
  require(settings_.screening == 0 || (screening >= 1e-100 && screening <= 1e100),
          "The screening times the size of the system is ", screening,
          ", and must be zero or from 1e-100 to 1e100.");
  return placed;
}

template <int D>
Demand Solver<D>::expected_demand() {
  return {.output = needed_for(settings_.expected_output, settings_.forces_only,
                               settings_.expects_dipoles, settings_),
          .has_dipoles = settings_.expects_dipoles,
          .is_screened = settings_.screening > 0,
          .channels = settings_.expected_sets,
          .pair_bytes = ranks().max(scaled_pairs_.bytes()),
          .ranks = ranks().size()};
}

template <int D>
Densities<D> Solver<D>::survey(const InputPoints<D>& input) {
  // On ranks, the duplicates are not of the points that were given.
  if (!ranks().is_alone()) tree_.duplicates.clear();
  return estimate_densities(tree_.cell, input, tree_.duplicates, executor_);
}

// Fails if the cell or the points have changed a great deal.
template <int D>
bool Solver<D>::build_on_old_plan(const InputPoints<D>& input) {
  const auto similar = [](auto a, auto b) {
    return within_factor(static_cast<double>(a), static_cast<double>(b), 1.05);
  };
  bool suits = plan_basis_ && plan_basis_->cell.unit == tree_.cell.unit &&
               plan_basis_->cell.periodic == tree_.cell.periodic &&
               similar(plan_basis_->sources, tree_.all_sources) &&
               similar(plan_basis_->targets, tree_.all_targets);
  for (int k = 0; suits && k < D; ++k)
    suits = similar(plan_basis_->cell.side(k), tree_.cell.side(k));
  return !ranks().any(!suits) &&
         build(input, ranks().is_alone() ? Densities<D>{} : survey(input)) && memory_load() <= 1 &&
         within_factor(sensitivity_.occupancy, plan_basis_->occupancy, 1.5);
}

template <int D>
void Solver<D>::plan_and_build(const InputPoints<D>& input) {
  plan_basis_.reset();
  const double limit = ledger_.limit();
  const double least_limit = ranks().min(limit);
  double budget = least_limit;
  for (int shortfalls = 0;;) {
    executor_.begin(Stage::plan);
    const Densities<D> densities = survey(input);
    const Plan plan = make_plan(tree_.cell, densities, expected_demand(), means(budget));
    require_memory(plan.bytes, limit,
                   settings_.cutoff > 0 ? " with the cutoff " + to_text(settings_.cutoff) : "");
    const bool is_new =
        plan.shape.cutoff != plan_.shape.cutoff || plan.shape.leaf_size != plan_.shape.leaf_size;
    if (budget < least_limit && !is_new && plan.bytes <= budget) {
      // Only the grid has shrunk, but it is the tree that did not fit.
      budget = 0.95 * plan.bytes;
      continue;
    }
    if (budget < least_limit && (!is_new || ++shortfalls > 3))
      require_memory(configuration_.bytes, limit, " or more");
    ranks().agree();
    plan_ = plan;
    if (!build(input, densities)) {
      budget = least_limit;
    } else if (const double load = memory_load(); load > 1) {
      // The planner only estimates the tree. Where the real one does not fit, it aims lower.
      budget = 0.95 * plan_.bytes / load;
    } else {
      plan_basis_ = {tree_.cell, tree_.all_sources, tree_.all_targets, sensitivity_.occupancy};
      return;
    }
  }
}

// Builds and configures the tree. Fails if it finds crowds to merge, which call for another plan.
// A tree that passes the memory limit is not finished, and its configuration has only its bytes.
template <int D>
bool Solver<D>::build(const InputPoints<D>& given, const Densities<D>& densities) {
  executor_.set_threads(threads_for(plan_.cost, settings_));
  if (hooks_.shifts && !tree_.cell.is_open() && ranks().is_alone()) {
    hooks_.shifts(plan_.shape.cutoff, tree_.shifts);
  } else {
    tree_.shifts = enumerate_shifts(tree_.cell, plan_.shape.cutoff);
  }
  InputPoints<D> input = given;
  if (!ranks().is_alone()) {
    CostedSample<D> sample = cost_sample(tree_.cell, densities, plan_.shape.cutoff,
                                         expected_demand(), means(ledger_.limit()));
    input = domain_.collect(given, plan_.shape, std::move(sample), tree_, storage_->workspace(),
                            executor_);
  }
  try {
    // The ranks' sample has no crowds, so their plan stands.
    for (;;) {
      List<Duplicate> duplicates = build_tree_within_memory(input);
      if (!ranks().any(!duplicates.empty())) break;
      tree_.duplicates.add(std::move(duplicates), input.size());
      if (ranks().is_alone()) return false;
    }
  } catch (const Error& error) {
    const auto* shared = dynamic_cast<const SharedError*>(&error);
    if (error.fault() != Fault::memory_limit || (shared == nullptr && !ranks().is_alone())) throw;
    tree_.release_storage();
    storage_.emplace();
    const bool is_own = shared == nullptr || shared->is_own();
    configuration_.bytes = is_own ? std::max(ledger_.refused_bytes(), 1.2 * ledger_.limit()) : 0;
    return true;
  }
  sensitivity_ = measure_sensitivity(tree_, executor_, settings_.screening * tree_.cell.unit);
  configuration_ =
      configure(tree_, sensitivity_, expected_demand(), means(ledger_.limit()), ranks());
  return true;
}

template <int D>
List<Duplicate> Solver<D>::build_tree_within_memory(const InputPoints<D>& input) {
  List<Duplicate> duplicates;
  within_memory([&](bool is_tight) {
    if (is_tight) tree_.release_storage();
    // Taken whole now, or the pages that the sort has touched would be dropped when it grows.
    if (!is_tight)
      storage_->workspace().template reserve<std::byte>(static_cast<Index>(plan_.workspace_bytes));
    duplicates = build_tree(tree_, input, plan_.shape, storage_->build, executor_);
  });
  return duplicates;
}

template class Solver<2>;
template class Solver<3>;

}  // namespace pdmk
