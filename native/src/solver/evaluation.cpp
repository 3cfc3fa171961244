#include "solver/evaluation.hpp"

#include <limits>

#include "far/open_virial.hpp"
#include "solver/dipole_virial.hpp"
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

namespace {

// Charges rounded to six digits still count as neutral.
void require_neutral(const ChargeTotals& totals, const std::string& of_set) {
  const Complex net = totals.net;
  require(std::abs(net) <= 1e-6 * totals.magnitude, "The net charge", of_set, " is ", net.real(),
          net.imag() == 0 ? "" : (net.imag() > 0 ? "+" : "") + to_text(net.imag()) + "i",
          ", so the periodic sum diverges. Make the charges neutral, or ask for a neutralising "
          "background.");
}

template <int D>
Matrix<D> to_caller(const Cell<D>& cell, const Matrix<D>& framed) {
  Matrix<D> result;
  for (int a = 0; a < D; ++a) {
    for (int b = 0; b <= a; ++b) {
      double sum = 0;
      for (int i = 0; i < D; ++i) {
        for (int j = 0; j < D; ++j) sum += cell.axes[i][a] * framed[i][j] * cell.axes[j][b];
      }
      result[a][b] = result[b][a] = sum;
    }
  }
  return result;
}

}  // namespace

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
void Evaluation<D, Scalar>::check_outputs() const {
  const Destinations<Scalar>& to = request_.destinations;
  require(parts == 1 || (to.virial == nullptr && to.forces == nullptr && to.torques == nullptr),
          "A complex problem has no virial, no forces and no torques.");
  require(parts == 2 || !solver_.bloch_,
          "A Bloch vector is set, so the charges and results must be complex.");
  require(tree_.sources_receive ||
              (to.potentials == nullptr && to.gradients == nullptr && to.forces == nullptr &&
               to.virial == nullptr && to.hessians == nullptr && to.torques == nullptr),
          "The solver computes at its targets only, so it has no potentials, gradients, Hessians, "
          "forces or torques at the sources, and no virial.");
  require(output_.has_potential || (to.potentials == nullptr && to.target_potentials == nullptr),
          "The solver computes forces only, so it has no potentials.");
  require(to.torques == nullptr || has_dipoles() || tree_.all_sources == 0,
          "Torques need dipoles.");
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::weigh_sources(int set) {
  const std::string of_set = StrengthName::of(set, request_.sets);
  const Sources<D, Scalar> sources = sources_of(set, 1);
  const auto total = [&](const Scalar* values, const char* noun, int components) {
    const Index count = values != nullptr ? components * tree_.source_count : 0;
    return total_charges(std::span(values, count), {noun, components, of_set}, executor_);
  };
  ChargeTotals& totals = totals_.emplace_back(total(sources.charges, "charge", 1));
  if (bloch_.is_periodic() && !padded_.is_open() && !green_.is_screened() &&
      !solver_.settings_.background)
    require_neutral(totals, of_set);
  const ChargeTotals moments = total(sources.dipoles, "dipole", D);
  if (moments.magnitude > 0) {
    // A dipole weighs as two charges a spacing apart.
    const int exponent = moments.exponent - std::ilogb(tree_.cell.unit * tree_.spacing());
    require(std::abs(exponent) < 940, "The dipoles", of_set,
            " over the spacing of the points are out of a double's range.");
    totals.exponent = totals.magnitude > 0 ? std::max(totals.exponent, exponent) : exponent;
  }
  double size = std::abs(potential_unit(set));
  for (int n = 0; n <= output_.derivatives && totals.magnitude + moments.magnitude > 0;
       ++n, size /= tree_.cell.unit) {
    require(size > 1e-290 && size < 1e290,
            has_dipoles() ? "The charges and dipoles" : "The charges", of_set,
            " would give results near ", size, " in this cell and these units, where a double ",
            size > 1 ? "overflows." : "underflows.");
  }
}

template <int D, class Scalar>
double Evaluation<D, Scalar>::potential_unit(int set) const {
  return std::ldexp(solver_.settings_.kernel_factor * Green<D>::length_factor(tree_.cell.unit),
                    totals_[set].exponent);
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

template <int D, class Scalar>
void Evaluation<D, Scalar>::load_channels() {
  const Index by_slot = tree_.array_stride(tree_.slots());
  const Index by_receiver = tree_.array_stride(tree_.receiving_slots());
  const Index strengths = by_slot * (has_dipoles() ? 1 + D : 1);
  const Index stride = strengths + output_.values(D) * by_receiver;
  const Index count = parts * request_.sets;
  double* arrays = executor_.reserve<double>(storage_.channels, count * stride);
  virials_.assign(count, {});
  channels_.clear();
  for (Index c = 0; c < count; ++c) {
    Field<D>& field = channels_.emplace_back(Field<D>{arrays + c * stride, {}, {}, &virials_[c]});
    for (int k = 0; has_dipoles() && k < D; ++k) field.dipole[k] = field.charge + (1 + k) * by_slot;
    for (int v = 0; v < output_.values(D); ++v)
      field.values[v] = arrays + c * stride + strengths + v * by_receiver;
  }
  for (int set = 0; set < request_.sets; ++set)
    load_set(set, arrays + parts * set * stride, stride);
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::load_set(int set, double* arrays, Index channel_stride) {
  const Sources<D, Scalar> sources = sources_of(set);
  const auto load = [&](const Scalar* values, double scale) {
    load_charges(tree_, bloch_, values, scale, {arrays, arrays + (parts - 1) * channel_stride},
                 storage_.staged_charges, executor_);
    arrays += tree_.array_stride(tree_.slots());
  };
  load(sources.charges, sources.scale);
  for (int k = 0; has_dipoles() && k < D; ++k) {
    // Never null, which would mean no values, even on a rank with no sources.
    Scalar* component = storage_.dipole_component.template reserve<Scalar>(tree_.source_count + 1);
    executor_.for_ranges(tree_.source_count, points_per_task, [&](Index begin, Index end, int) {
      for (Index i = begin; i < end; ++i) component[i] = sources.dipole(i, k);
    });
    load(component, 1);
  }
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
double Evaluation<D, Scalar>::zero_mode() const {
  const Smoothing& smoothing = root_split().smoothing();
  // The near field has a mean, which a background takes away to leave the potential none.
  if (solver_.settings_.background || (!padded_.is_open() && !green_.is_screened())) {
    return -smoothing.residual_integral * square(tree_.root.cutoff) / padded_.volume();
  }
  if (smoothing.share == 0) return 0;
  const double green = padded_.is_open() ? storage_.box_kernel->zero_mode(padded_.unit)
                                         : 1 / square(green_.screening);
  return smoothing.share * green / padded_.volume();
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

template <int D, class Scalar>
Summary Evaluation<D, Scalar>::store() {
  static_cast<void>(slot_of());  // nothing may fail once the first result is written
  executor_.begin(Stage::store);
  const double energy = store_set(0);
  for (int set = 1; set < request_.sets; ++set) store_set(set);
  executor_.end();
  const Index excluded = solver_.scaled_pairs_.excluded_at_one_place();
  return {energy, totals_[0].net, std::max<Index>(coincident_pairs_ - excluded, 0)};
}

// Returns the set's energy.
template <int D, class Scalar>
double Evaluation<D, Scalar>::store_set(int set) {
  const ChargeTotals& totals = totals_[set];
  const Scalar net = net_charge(set);
  const Scalar offset = bloch_.is_periodic() ? net * zero_mode() : Scalar{};
  const Destinations<Scalar> to =
      request_.destinations.of_set(set, D, tree_.source_count, tree_.target_count);
  const Assembly<D, Scalar> assembly(tree_, bloch_, sources_of(set), to, output_,
                                     potential_unit(set));

  typename ScaledPairs<D>::Totals sums{
      assembly.store(channels_of(set), offset, slot_of(), executor_), virials_[parts * set]};
  sums.add(solver_.scaled_pairs_.apply(tree_, slot_of(), bloch_, green_, sources_of(set), assembly,
                                       executor_));
  if (!distant_.empty()) {
    distant_[set].add_to(tree_, assembly, executor_);
    sums.add({distant_[set].twice_energy, distant_[set].virial});
  }
  auto [twice_energy, virial] = executor_.ranks().sum(sums);
  for (int k = 0; k < padded_.periodic; ++k) virial[k][k] += std::real(offset * net) / 2;

  const auto as_energy = [&](double value) {
    return std::ldexp(value * potential_unit(set), totals.exponent);
  };
  if (double* entry = to.virial) {
    for (const Vector<D>& row : to_caller<D>(tree_.cell, virial)) {
      for (const double value : row) *entry++ = as_energy(value);
    }
  }
  const double energy = parts == 1 && tree_.sources_receive && output_.has_potential
                            ? as_energy(twice_energy / 2)
                            : std::numeric_limits<double>::quiet_NaN();
  if (to.energies != nullptr) *to.energies = energy;
  if (to.net_charges != nullptr) *to.net_charges = totals.net;
  return energy;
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
