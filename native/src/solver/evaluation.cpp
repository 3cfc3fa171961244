#include "solver/evaluation.hpp"

#include "far/open_virial.hpp"
#include "solver/dipole_virial.hpp"
#include "solver/evaluation_results.hpp"
#include "solver/evaluation_sources.hpp"
#include "solver/held_request.hpp"

namespace pdmk {

template <int D, class Scalar>
Summary Evaluation<D, Scalar>::run() {
  configure();
  load_channels();
  guess_headroom();
  for (;; configure()) {
    std::ranges::fill(virials_, Matrix<D>{});
    const auto direct_sums = start_direct_sums();  // R_m, while the next two leave workers idle
    sum_far_field();                               // W_0
    add_difference_kernels();                      // D_0 .. D_(m-1)
    executor_.begin(Stage::direct);
    if (admit_coincidences(direct_sums->finish()) && confirm_headroom()) break;
  }
  sum_distant_modes();
  return store();
}

template <int D, class Scalar>
Evaluation<D, Scalar>::Evaluation(Solver<D>& solver, const Request<Scalar>& request)
    : solver_(solver),
      tree_(solver.tree()),
      storage_(*solver.storage_),
      executor_(solver.executor_),
      request_(request),
      output_(needed_for(request.destinations.output(), request.destinations.forces != nullptr,
                         has_dipoles(), solver.settings_)),
      green_(Green<D>{solver.settings_.screening}.in_unit(tree_.cell.unit)),
      padded_(tree_.cell.padded(tree_.root.cutoff)),
      bloch_(padded_, solver.bloch_.value_or(Vector<D>{})) {
  check_outputs();
  executor_.clear_seconds(Stage::load, Stage::store);
  executor_.begin(Stage::load);
  for (int set = 0; set < request.sets; ++set) weigh_sources(set);
}

template <int D, class Scalar>
const std::uint32_t* Evaluation<D, Scalar>::slot_of() {
  Table<std::uint32_t>& slots = storage_.slot_of;
  const bool is_needed = !tree_.duplicates.empty() || !solver_.scaled_pairs_.empty() ||
                         bloch_.has_lowest_mode() || tree_.squeeze.is_active();
  if (!is_needed || !slots.empty()) return slots.begin();
  // Only a whole table is kept.
  Table<std::uint32_t> made = std::exchange(slots, {});
  made.reset(tree_.source_count + tree_.target_count);
  executor_.for_ranges(tree_.point_slots(), points_per_task, [&](Index begin, Index end, int) {
    for (Index slot = begin; slot < end; ++slot)
      made[tree_.indices[slot]] = static_cast<std::uint32_t>(slot);
  });
  for (const Duplicate& duplicate : tree_.duplicates.all())
    made[duplicate.index] = made[duplicate.original];
  slots = std::move(made);
  return slots.begin();
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::configure() {
  ScaledPairs<D>& pairs = solver_.scaled_pairs_;
  if (!pairs.empty()) pairs.locate(tree_, slot_of(), solver_.domain_, executor_);
  Demand demand{output_, has_dipoles(), green_.is_screened(), parts * request_.sets, parts};
  demand.cancellation = pairs.cancellation(tree_, demand.order(), solver_.settings_.tolerance);
  demand.piling =
      std::max(solver_.configuration_.demand.piling, piling_gain(tree_, coincident_pairs_));
  Ranks& ranks = executor_.ranks();
  demand.pair_bytes = ranks.max(pairs.bytes());
  demand.headroom = gain_;
  demand.ranks = ranks.size();
  if (demand != solver_.configuration_.demand) {
    const double limit = solver_.ledger_.limit();
    const auto configuration =
        pdmk::configure(tree_, solver_.sensitivity_, demand, solver_.means(limit), ranks);
    require_memory(configuration.bytes, limit);
    ranks.agree();
    solver_.configuration_ = configuration;
  }
  if (!solver_.hooks_.nufft.execute) bloch_.allow_grid_noise(accuracy().grid_headroom);
  splits_.emplace(green_.in_unit(tree_.root.cutoff), std::ssize(tree_.levels),
                  accuracy().bandwidth(), accuracy().fit_tolerance, demand.order());
}

// Gradients gain nothing, since close pairs dominate them and not long waves.
template <int D, class Scalar>
void Evaluation<D, Scalar>::guess_headroom() {
  const bool is_plain = output_ == Output::potential && channels_.size() == 1 &&
                        !padded_.is_open() && solver_.scaled_pairs_.empty();
  if (!solver_.settings_.adapts_to_charges || !is_plain) return;
  gain_ = headroom_.emplace(tree_, executor_)
              .guess(channels_[0], green_, solver_.sensitivity_.occupancy);
  if (gain_ > 1) configure();
}

template <int D, class Scalar>
bool Evaluation<D, Scalar>::confirm_headroom() {
  if (gain_ == 1 ||
      headroom_->confirms(channels_[0], std::real(net_charge(0)) * zero_mode(), gain_))
    return true;
  gain_ = 1;
  return false;
}

template <int D, class Scalar>
std::unique_ptr<DirectSums> Evaluation<D, Scalar>::start_direct_sums() {
  const auto start = accuracy().single_direct ? pdmk::start_direct_sums<D, float>
                                              : pdmk::start_direct_sums<D, double>;
  return start({tree_, *splits_, channels_, output_, accuracy().pair_tolerance,
                solver_.scaled_pairs_.close_pairs(tree_)},
               storage_.direct, executor_);
}

template <int D, class Scalar>
const BoxKernel<D>* Evaluation<D, Scalar>::box_kernel() {
  if (!padded_.is_open()) return nullptr;
  const typename BoxKernel<D>::Shape shape(
      padded_, green_, accuracy().mode_limit / tree_.root.cutoff, accuracy().box_tolerance);
  if (!storage_.box_kernel || storage_.box_kernel->shape() != shape)
    storage_.box_kernel.emplace(shape, executor_);
  return &*storage_.box_kernel;
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::sum_distant_modes() {
  if (!tree_.squeeze.is_active()) return;
  const Index points = tree_.source_count + tree_.target_count;
  auto* all = storage_.distant_modes.template reserve<Local<D, Complex>>(request_.sets * points);
  DistantModes<D> modes(tree_, bloch_, green_, slot_of(), solver_.settings_.tolerance, executor_);
  for (int set = 0; set < request_.sets; ++set)
    distant_.push_back(modes.sum(sources_of(set), all + set * points));
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::sum_far_field() {
  if (root_split().smoothing().share == 0) {
    executor_.for_ranges(tree_.receiving_slots(), points_per_task,
                         [&](Index begin, Index end, int) {
                           for (const Field<D>& field : channels_) {
                             for (int v = 0; v < output_.values(D); ++v)
                               std::fill(field.values[v] + begin, field.values[v] + end, 0.0);
                           }
                         });
    return;
  }
  const FarProblem<D> problem{
      tree_,     padded_, box_kernel(), root_split(),   accuracy().mode_limit,
      channels_, parts,   output_,      bloch_.turns(), bloch_.shortest_grid_mode()};
  if (solver_.hooks_.nufft.execute) {
    solver_.external_.evaluate(problem, solver_.hooks_.nufft, accuracy().nufft_tolerance,
                               executor_);
  } else {
    executor_.begin(Stage::spread);
    const auto five_step =
        accuracy().single_grid ? evaluate_five_step<D, float> : evaluate_five_step<D, double>;
    five_step(problem, solver_.configuration_.grid, storage_.workspace(), storage_.patches,
              executor_);
  }
  if (padded_.is_open() && output_.has_virial) {
    for (const Field<D>& field : channels_) complete_open_virial(tree_, field, executor_);
  }
  if constexpr (parts == 2) {
    for (int set = 0; bloch_.has_lowest_mode() && set < request_.sets; ++set) {
      const double k = norm(bloch_.vector());
      const double psi = root_split().smoothing().share *
                         root_split().prolate().transform(k * tree_.root.cutoff).value;
      const double green = padded_.is_open() ? problem.box_kernel->longest_wave(k)
                                             : 1 / (square(k) + problem.shift());
      bloch_.add_lowest_mode(tree_, slot_of(), sources_of(set), psi * green / padded_.volume(),
                             channels_of(set), output_, executor_);
    }
  }
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::add_difference_kernels() {
  if (gain_ > 1) {
    const double side = tree_.root.cutoff;
    const double self = -root_split().scaled_residual(0, 0, side * tree_.cell.unit)[0];
    headroom_->note_far_field(channels_[0],
                              Green<D>::factor * Green<D>::length_factor(side) * self);
  }
  const auto add = accuracy().single_proxies ? pdmk::add_difference_kernels<D, float>
                                             : pdmk::add_difference_kernels<D, double>;
  add(tree_, green_, accuracy().orders, channels_, output_, storage_.workspace(), executor_);
  if (has_dipoles() && output_.has_virial) {
    for (const Field<D>& field : channels_) unstretch_dipoles(tree_, field, executor_);
  }
}

// Piles too small for the tree to merge show only in the direct sums, and may call for more
// accuracy than those had.
template <int D, class Scalar>
bool Evaluation<D, Scalar>::admit_coincidences(Index sides) {
  coincident_pairs_ = executor_.ranks().sum(sides + 2 * tree_.merged_pairs()) / 2;
  return piling_gain(tree_, coincident_pairs_) <=
         std::max(solver_.configuration_.demand.piling, solver_.sensitivity_.by_order[0].piling);
}

template <int D>
template <class Scalar>
Summary Solver<D>::evaluate(const Request<Scalar>& request) {
  const MemoryLedger::Scope booked(&ledger_);
  static_cast<void>(tree());
  Summary summary;
  within_memory([&](bool) {
    std::optional<HeldRequest<D, Scalar>> held;
    if (!ranks().is_alone()) held.emplace(request, domain_, executor_);
    summary = Evaluation<D, Scalar>(*this, held ? held->request() : request).run();
    if (held) held->return_results();
  });
  return summary;
}

template Summary Solver<2>::evaluate(const Request<double>&);
template Summary Solver<2>::evaluate(const Request<Complex>&);
template Summary Solver<3>::evaluate(const Request<double>&);
template Summary Solver<3>::evaluate(const Request<Complex>&);

}  // namespace pdmk
