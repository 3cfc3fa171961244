#include "solver/evaluation.hpp"

#include <limits>

#include "far/open_virial.hpp"
#include "support/memo.hpp"

namespace pdmk {

template <int D, class Scalar>
Summary Evaluation<D, Scalar>::run() {
  for (;;) {
    configure();
    load_channels();
    const auto direct_sums = start_direct_sums();  // R_m, while the next two leave workers idle
    sum_far_field();                               // W_0
    add_difference_kernels();                      // D_0 .. D_(m-1)
    executor_.begin(Stage::direct);
    if (admit_coincidences(direct_sums->finish())) break;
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
      output_(request.destinations.output()),
      padded_(tree_.cell.padded(tree_.root.cutoff)),
      bloch_(padded_, solver.bloch_.value_or(Vector<D>{})) {
  check_outputs();
  executor_.clear_seconds(Stage::load, Stage::store);
  executor_.begin(Stage::load);
  weigh_charges();
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::check_outputs() const {
  const Destinations<Scalar>& to = request_.destinations;
  require(parts == 1 || (to.virial == nullptr && to.forces == nullptr),
          "A complex problem has no virial and no forces.");
  require(parts == 2 || !solver_.bloch_,
          "A Bloch vector is set, so the charges and results must be complex.");
  require(
      tree_.sources_receive || (to.potentials == nullptr && to.gradients == nullptr &&
                                to.forces == nullptr && to.virial == nullptr),
      "The solver computes at its targets only, so it has no potentials, gradients or forces at "
      "the sources, and no virial.");
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::weigh_charges() {
  for (int set = 0; set < request_.sets; ++set) {
    const std::string of_set = request_.sets > 1 ? " of set " + to_text(set) : "";
    totals_.push_back(
        total_charges(std::span(charges_of(set), tree_.source_count), of_set, executor_));
    if (bloch_.is_periodic() && !padded_.is_open() && !solver_.settings_.background)
      require_neutral(totals_[set], of_set);
    const double unit = std::abs(potential_unit(set));
    for (const double size : {unit, output_ == Output::potential ? unit : unit / tree_.cell.unit}) {
      require(totals_[set].magnitude == 0 || (size > 1e-290 && size < 1e290), "The charges", of_set,
              " would give results near ", size, " in this cell and these units, where a double ",
              size > 1 ? "overflows." : "underflows.");
    }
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
  if (!pairs.empty()) pairs.locate(tree_, slot_of(), executor_);
  const Demand demand{
      output_,
      parts * request_.sets,
      parts,
      pairs.cancellation(tree_, output_, solver_.settings_.tolerance),
      std::max(solver_.configuration_.demand.piling, piling_gain(tree_, coincident_pairs_)),
      pairs.bytes()};
  if (demand != solver_.configuration_.demand) {
    const double limit = solver_.ledger_.limit();
    const auto configuration =
        pdmk::configure(tree_, solver_.sensitivity_, demand, solver_.means(limit));
    require_memory(configuration.bytes, limit);
    solver_.configuration_ = configuration;
  }
  if (!solver_.hooks_.nufft.execute) bloch_.allow_grid_noise(accuracy().grid_headroom);
  split_ = memoized<KernelSplit<D>>(accuracy().bandwidth(), accuracy().fit_tolerance,
                                    output_ != Output::potential);
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::load_channels() {
  const Index charges = tree_.array_stride(tree_.slots());
  const Index values = tree_.array_stride(tree_.receiving_slots());
  const Index stride = charges + values_per_slot(D, output_) * values;
  const Index count = parts * request_.sets;
  double* arrays = executor_.reserve<double>(storage_.channels, count * stride);
  virials_.assign(count, {});
  channels_.clear();
  for (Index c = 0; c < count; ++c) {
    double* potential = arrays + c * stride + charges;
    Field<D> field{arrays + c * stride, potential, {}, &virials_[c]};
    for (int k = 0; output_ != Output::potential && k < D; ++k)
      field.gradient[k] = potential + (1 + k) * values;
    channels_.push_back(field);
  }
  for (int set = 0; set < request_.sets; ++set) {
    double* first = arrays + parts * set * stride;
    load_charges(tree_, bloch_, charges_of(set), totals_[set].scale(),
                 {first, first + (parts - 1) * stride}, storage_.staged_charges, executor_);
  }
}

template <int D, class Scalar>
std::unique_ptr<DirectSums> Evaluation<D, Scalar>::start_direct_sums() {
  const auto start = accuracy().single_direct ? pdmk::start_direct_sums<D, float>
                                              : pdmk::start_direct_sums<D, double>;
  return start({tree_, *split_, channels_, output_, accuracy().pair_tolerance,
                solver_.scaled_pairs_.close_pairs()},
               storage_.direct, executor_);
}

template <int D, class Scalar>
const BoxKernel<D>* Evaluation<D, Scalar>::box_kernel() {
  if (!padded_.is_open()) return nullptr;
  const typename BoxKernel<D>::Shape shape(padded_, accuracy().mode_limit / tree_.root.cutoff,
                                           accuracy().box_tolerance);
  if (!storage_.box_kernel || storage_.box_kernel->shape() != shape)
    storage_.box_kernel.emplace(shape, executor_);
  return &*storage_.box_kernel;
}

template <int D, class Scalar>
double Evaluation<D, Scalar>::zero_mode() const {
  if (padded_.is_open()) return storage_.box_kernel->zero_mode(padded_.unit) / padded_.volume();
  // The near field has a mean, which the background takes away to leave the potential none.
  return -split_->residual_integral() * square(tree_.root.cutoff) / padded_.volume();
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::sum_distant_modes() {
  if (!tree_.squeeze.is_active()) return;
  const Index values = (1 + D) * (tree_.source_count + tree_.target_count);
  Complex* all = storage_.distant_modes.template reserve<Complex>(request_.sets * values);
  DistantModes<D> modes(tree_, bloch_, slot_of(), solver_.settings_.tolerance, executor_);
  for (int set = 0; set < request_.sets; ++set) {
    const auto charge = [charges = charges_of(set), scale = totals_[set].scale()](Index source) {
      return Complex(charges[source] * scale);
    };
    distant_.push_back(modes.sum(charge, all + set * values));
  }
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::sum_far_field() {
  const FarProblem<D> problem{
      tree_,     padded_, box_kernel(), split_->prolate(), accuracy().mode_limit,
      channels_, parts,   output_,      bloch_.turns(),    bloch_.shortest_grid_mode()};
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
  if (padded_.is_open() && output_ == Output::virial) {
    for (const Field<D>& field : channels_) complete_open_virial(tree_, field, executor_);
  }
  if constexpr (parts == 2) {
    for (int set = 0; bloch_.has_lowest_mode() && set < request_.sets; ++set) {
      const double k = norm(bloch_.vector());
      const double psi = split_->prolate().transform(k * tree_.root.cutoff).value;
      const double green = padded_.is_open() ? problem.box_kernel->longest_wave(k) : 1 / square(k);
      bloch_.add_lowest_mode(tree_, slot_of(), charges_of(set), totals_[set].scale(),
                             psi * green / padded_.volume(), channels_of(set),
                             output_ != Output::potential, executor_);
    }
  }
}

template <int D, class Scalar>
void Evaluation<D, Scalar>::add_difference_kernels() {
  const auto add = accuracy().single_proxies ? pdmk::add_difference_kernels<D, float>
                                             : pdmk::add_difference_kernels<D, double>;
  add(tree_, accuracy().orders, channels_, output_, storage_.workspace(), executor_);
}

// Piles too small for the tree to merge show only in the direct sums, and may call for more
// accuracy than those had.
template <int D, class Scalar>
bool Evaluation<D, Scalar>::admit_coincidences(Index sides) {
  coincident_pairs_ = sides / 2 + tree_.merged_pairs();
  return piling_gain(tree_, coincident_pairs_) <=
         std::max(solver_.configuration_.demand.piling, solver_.sensitivity_.of(output_).piling);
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
  Matrix<D> virial = virials_[parts * set];

  Scalar offset = 0;
  if (bloch_.is_periodic()) {
    const Scalar net = as<Scalar>(totals.net * totals.scale());
    offset = net * zero_mode();
    for (int k = 0; k < padded_.periodic; ++k) virial[k][k] += std::real(offset * net) / 2;
  }

  const Destinations<Scalar> to =
      request_.destinations.of_set(set, D, tree_.source_count, tree_.target_count);
  const Assembly<D, Scalar> assembly(tree_, bloch_, charges_of(set), to, potential_unit(set));
  double twice_energy = assembly.store(channels_of(set), offset, slot_of(), executor_);
  const auto excess = solver_.scaled_pairs_.apply(tree_, slot_of(), bloch_, charges_of(set),
                                                  totals.scale(), assembly, executor_);
  add_scaled(virial, 1, excess.virial);
  if (!distant_.empty()) {
    distant_[set].add_to(tree_, assembly, executor_);
    twice_energy += distant_[set].twice_energy;
    add_scaled(virial, 1, distant_[set].virial);
  }

  const auto as_energy = [&](double value) {
    return std::ldexp(value * potential_unit(set), totals.exponent);
  };
  if (double* entry = to.virial) {
    for (const Vector<D>& row : to_caller<D>(tree_.cell, virial)) {
      for (const double value : row) *entry++ = as_energy(value);
    }
  }
  const double energy = parts == 1 && tree_.sources_receive
                            ? as_energy((twice_energy + excess.twice_energy) / 2)
                            : std::numeric_limits<double>::quiet_NaN();
  if (to.energies != nullptr) *to.energies = energy;
  if (to.net_charges != nullptr) *to.net_charges = totals.net;
  return energy;
}

template <int D>
template <class Scalar>
Summary Solver<D>::evaluate(const Request<Scalar>& request) {
  const MemoryLedger::Scope booked(&ledger_);
  return within_memory([&](bool) { return Evaluation<D, Scalar>(*this, request).run(); });
}

template Summary Solver<2>::evaluate(const Request<double>&);
template Summary Solver<2>::evaluate(const Request<Complex>&);
template Summary Solver<3>::evaluate(const Request<double>&);
template Summary Solver<3>::evaluate(const Request<Complex>&);

}  // namespace pdmk
