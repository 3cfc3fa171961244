// The solver's setters: planning, and building the tree.
#include <algorithm>

#include "plan/memory.hpp"
#include "solver/solver.hpp"
#include "support/error.hpp"
#include "support/machine.hpp"
#include "tree/halo.hpp"

namespace pdmk {
namespace {

// Slots are numbered in 32 bits, and boxes and pairs in 31.
constexpr Index most_slots = 2'000'000'000;

// The mean number of points in a point's root cube.
template <int D>
double crowding(const Tree<D>& tree) {
  double sum = 1;
  for (const Box<D>& box : tree.levels[0].boxes)
    sum += square(static_cast<double>(box.points.size()));
  return sum / static_cast<double>(1 + tree.point_slots);
}

bool within_factor(double a, double b, double factor) { return a <= factor * b && b <= factor * a; }

// A thread is worth waking for about this much work, in the cost model's nanoseconds.
int threads_for(double cost, int most) {
  return static_cast<int>(std::clamp(cost / 5e5, 1.0, static_cast<double>(most)));
}

}  // namespace

template <int D>
Solver<D>::Solver(Settings settings)
    : settings_(std::move(settings)),
      ledger_(settings_.memory_limit > 0 ? settings_.memory_limit : available_memory()),
      memory_limit_(ledger_.limit()) {}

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
  tree_.cell = cell;
  has_cell_ = true;
  has_points_ = false;
}

template <int D>
void Solver<D>::set_bloch(const std::optional<Vector<D>>& bloch) {
  if (bloch) {
    for (int k = 0; k < D; ++k) {
      require(std::isfinite((*bloch)[k]), "Component ", k, " of the Bloch vector is not finite.");
    }
    if (has_cell_) static_cast<void>(Bloch<D>(tree_.cell, *bloch));  // throws if it is unusable
  }
  bloch_ = bloch;
}

template <int D>
void Solver<D>::set_scaled_pairs(std::span<const std::int32_t> indices, const double* scales) {
  scaled_pairs_.assign(indices, scales, has_points_ ? tree_.source_count : -1);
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
  if (!has_cell_) fail(Fault::invalid_state, "The solver has no cell. Set it before the points.");
  require(input.source_count <= most_slots && input.target_count <= most_slots - input.source_count,
          "There are too many points: the limit is ", most_slots, " sources and targets.");
  const auto points = static_cast<double>(input.size());
  require_memory(MemoryUse<D>{points}.bytes(), memory_limit_);
  executor_.clear_seconds(Stage::plan, Stage::store);
  executor_.set_threads(threads_for(50 * points, settings_.threads));
  executor_.begin(Stage::plan);
  const double largest_coordinate = input.validate(tree_.cell, executor_);

  has_points_ = false;
  has_slot_of_ = false;
  clusters_.clear();
  external_.forget_points();
  scaled_pairs_.forget_points();
  tree_.duplicates.clear();
  tree_.source_count = input.source_count;
  tree_.target_count = input.target_count;
  tree_.largest_coordinate = largest_coordinate;

  // An old plan is tried first, and kept unless the points turn out to have moved a great deal.
  const std::optional<PlanBasis> old = plan_suits(input) ? plan_basis_ : std::nullopt;
  planned_memory_limit_ = memory_limit_;
  if (!old) make_plan(input);
  build(input);
  if (old && !within_factor(crowding(tree_), old->crowding, 1.5)) {
    make_plan(input);
    build(input);
  }
  // The planner only estimates the tree. Where the real one does not fit, it aims lower.
  for (int retry = 0; retry < 3 && configuration_.bytes > memory_limit_; ++retry) {
    planned_memory_limit_ = 0.95 * plan_.bytes * memory_limit_ / configuration_.bytes;
    const TreeShape failed = plan_.shape;
    make_plan(input);
    if (plan_.shape.cutoff == failed.cutoff && plan_.shape.leaf_size == failed.leaf_size) break;
    build(input);
  }
  require_memory(configuration_.bytes, memory_limit_);
  if (!plan_basis_) {
    plan_basis_ = {tree_.cell, input.source_count, input.target_count, crowding(tree_)};
  }
  executor_.end();
  has_points_ = true;
}

template <int D>
bool Solver<D>::plan_suits(const InputPoints<D>& input) const {
  if (!plan_basis_ || plan_basis_->cell.unit != tree_.cell.unit) return false;
  const auto similar = [](auto a, auto b) {
    return within_factor(static_cast<double>(a), static_cast<double>(b), 1.05);
  };
  for (int k = 0; k < D; ++k) {
    if (!similar(plan_basis_->cell.side(k), tree_.cell.side(k))) return false;
  }
  return similar(plan_basis_->sources, input.source_count) &&
         similar(plan_basis_->targets, input.target_count);
}

template <int D>
void Solver<D>::make_plan(const InputPoints<D>& input) {
  executor_.begin(Stage::plan);
  plan_basis_.reset();
  const Cell<D>& cell = tree_.cell;
  const Output output = settings_.expected_output;
  const Index points = input.size() - std::ssize(tree_.duplicates);
  Sensitivity sensitivity;
  sensitivity.long_waves = long_wave_gain(cell, input.source_count, output);
  const auto densities = estimate_densities(cell, input, tree_.merged_points());
  plan_ = pdmk::make_plan(PlanRequest<D>{
      cell, densities, static_cast<double>(points),
      static_cast<double>(std::min(points, input.source_count)), accuracy_for(output, sensitivity),
      output, static_cast<bool>(hooks_.nufft.execute), planned_memory_limit_,
      settings_.cutoff / cell.unit, settings_.leaf_size});
  require_memory(plan_.bytes, memory_limit_,
                 settings_.cutoff > 0 ? " with the cutoff " + to_text(settings_.cutoff) : "");
}

template <int D>
void Solver<D>::build(const InputPoints<D>& input) {
  const auto admit = [&](Index images) {
    require(images <= most_slots - input.size(), "The halo would hold ", images,
            " images, and the limit is ", most_slots, " with the points.");
    require_memory(
        MemoryUse<D>{static_cast<double>(input.size()), static_cast<double>(images)}.bytes(),
        memory_limit_);
  };
  for (;;) {
    executor_.set_threads(threads_for(plan_.cost, settings_.threads));
    // Taken whole now, or the pages that the sort has touched would be dropped when it grows.
    workspace_.reserve<std::byte>(static_cast<Index>(plan_.workspace_bytes));
    if (hooks_.shifts) {
      hooks_.shifts(plan_.shape.cutoff, tree_.shifts);
    } else {
      tree_.shifts = enumerate_shifts(tree_.cell, plan_.shape.cutoff);
    }
    std::vector<Duplicate> duplicates =
        build_tree(tree_, input, plan_.shape, {workspace_, image_records_}, admit, executor_);
    if (duplicates.empty()) break;
    tree_.merge(std::move(duplicates));
    make_plan(input);
  }
  sensitivity_ = measure_sensitivity(tree_);
  configuration_ = configure(settings_.expected_output, 1, 1);
}

template <int D>
Accuracy Solver<D>::accuracy_for(Output output, const Sensitivity& sensitivity) const {
  const double tolerance = settings_.tolerance;
  return choose_accuracy(tolerance, output, settings_.margins(D, output, tolerance), sensitivity);
}

template <int D>
Configuration<D> Solver<D>::configure(Output output, int parts, double cancellation) const {
  Sensitivity sensitivity = sensitivity_.of(output);
  sensitivity.cancellation = cancellation;
  const Accuracy accuracy = accuracy_for(output, sensitivity);

  MemoryUse<D> memory{static_cast<double>(tree_.source_count + tree_.target_count),
                      static_cast<double>(tree_.image_slots),
                      static_cast<double>(tree_.root.size())};
  memory.output = output;
  memory.parts = parts;
  for (const Level<D>& level : tree_.levels)
    memory.boxes += static_cast<double>(level.boxes.size());
  const auto bytes_of =
      accuracy.single_proxies ? expansion_bytes<D, float> : expansion_bytes<D, double>;
  memory.expansion_bytes = bytes_of(tree_, accuracy.orders, output, executor_.threads());

  const double cutoff = tree_.root.cutoff;
  const double points = static_cast<double>(tree_.point_slots);
  GridChoice<D> choice =
      choose_grid(tree_.cell, cutoff, points, accuracy, CostModel<D>(accuracy, output),
                  memory.room_for_grid(memory_limit_) / parts);
  memory.grid_bytes = parts * choice.bytes;
  if (hooks_.nufft.execute) {
    const double band = accuracy.mode_limit / cutoff;
    memory.grid_bytes = 0;
    memory.external_bytes = external_grid_bytes(tree_.cell, band, points);
    choice.grid = {nufft_modes(tree_.cell, band), 0, 0, 0};
  }
  return {accuracy, choice.grid, memory.bytes()};
}

// The slot of each point, by the caller's number.
template <int D>
const std::uint32_t* Solver<D>::slot_of() {
  auto* slots = slot_of_.reserve<std::uint32_t>(tree_.source_count + tree_.target_count);
  if (has_slot_of_) return slots;
  executor_.for_ranges(tree_.point_slots, points_per_task, [&](Index begin, Index end, int) {
    for (Index slot = begin; slot < end; ++slot) {
      slots[tree_.indices()[slot]] = static_cast<std::uint32_t>(slot);
    }
  });
  for (const Duplicate& duplicate : tree_.duplicates)
    slots[duplicate.index] = slots[duplicate.original];
  has_slot_of_ = true;
  return slots;
}

template class Solver<2>;
template class Solver<3>;

}  // namespace pdmk
