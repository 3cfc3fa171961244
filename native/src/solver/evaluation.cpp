// One evaluation: far field, near field, assembly.
#include <limits>

#include "solver/charges.hpp"
#include "solver/solver.hpp"
#include "support/error.hpp"
#include "support/memo.hpp"

namespace pdmk {
namespace {

// Charges rounded to six digits still count as neutral.
void require_neutral(const ChargeTotals& totals) {
  const Complex net = totals.net;
  require(std::abs(net) <= 1e-6 * totals.magnitude, "The net charge is ", net.real(),
          net.imag() == 0 ? "" : (net.imag() > 0 ? "+" : "") + to_text(net.imag()) + "i",
          ", so the periodic sum diverges. Make the charges neutral, or ask for a neutralising "
          "background.");
}

template <int D>
void write_virial(const Cell<D>& cell, const Matrix<D>& framed, double factor, double* virial) {
  for (int a = 0; a < D; ++a) {
    for (int b = 0; b <= a; ++b) {
      double sum = 0;
      for (int i = 0; i < D; ++i) {
        for (int j = 0; j < D; ++j) sum += cell.axes[i][a] * framed[i][j] * cell.axes[j][b];
      }
      virial[D * a + b] = virial[D * b + a] = factor * sum;
    }
  }
}

}  // namespace

template <int D>
template <class Scalar>
Summary Solver<D>::evaluate(std::span<const Scalar> charges,
                            const Destinations<Scalar>& destinations) {
  constexpr int parts = parts_of<Scalar>;
  const MemoryLedger::Scope booked(&ledger_);
  const Tree<D>& tree = this->tree();
  require(parts == 1 || (destinations.virial == nullptr && destinations.forces == nullptr),
          "A complex problem has no virial and no forces.");
  require(parts == 2 || !bloch_,
          "A Bloch vector is set, so the charges and results must be complex.");
  const Output output = destinations.output();
  Bloch<D> bloch(tree.cell, bloch_.value_or(Vector<D>{}));

  executor_.clear_seconds(Stage::load, Stage::store);
  executor_.begin(Stage::load);
  const ChargeTotals totals = total_charges(charges, executor_);
  if (bloch.is_periodic() && !settings_.background) require_neutral(totals);
  const bool by_number = !tree.duplicates.empty() || !scaled_pairs_.empty();
  const std::uint32_t* slots = by_number ? slot_of() : nullptr;
  scaled_pairs_.locate(tree, slots, executor_);
  const auto configuration = configure(output, parts, scaled_pairs_.cancellation(tree, output));
  require_memory(configuration.bytes, memory_limit_);
  configuration_ = configuration;
  const Accuracy& accuracy = configuration_.accuracy;
  if (!hooks_.nufft.execute) bloch.allow_grid_noise(accuracy.grid_headroom);
  const auto split = memoized<KernelSplit<D>>(accuracy.bandwidth(), accuracy.fit_tolerance,
                                              output != Output::potential);
  const std::array<Field<D>, 2> all_fields = reserve_fields(parts, output);
  const auto fields = std::span(all_fields).first(parts);
  load_charges(
      tree, bloch, charges.data(), totals.scale,
      {field_storage_[0][0].template data<double>(), field_storage_[1][0].template data<double>()},
      staged_charges_, executor_);

  Matrix<D> virial = far_field({tree, split->prolate(), accuracy.mode_limit, fields, output,
                                bloch.turns(), bloch.shortest_grid_mode()});
  if constexpr (parts == 2) {
    if (bloch.has_lowest_mode()) {
      const double k = norm(bloch.vector());
      const double psi = split->prolate().transform(k * tree.root.cutoff).value;
      bloch.add_lowest_mode(tree, slot_of(), charges.data(), totals.scale, psi / square(k), fields,
                            output != Output::potential, executor_);
    }
  }
  PairTotals<D> near;
  for (const Field<D>& field : fields) near = near_field(*split, field, output);
  add_scaled(virial, 1, near.virial);

  // Piles too small for the tree to merge show only now, and may call for more accuracy.
  const Index coincident_pairs = near.coincident_sides / 2 + tree.merged_pairs();
  const double piling = piling_gain(coincident_pairs, tree.source_count);
  if (piling > sensitivity_.potential.piling) {
    sensitivity_.potential.piling = sensitivity_.gradient.piling = piling;
    return evaluate(charges, destinations);
  }

  // The near field has a mean, which the background takes away to leave the potential none.
  Scalar offset = 0;
  if (bloch.is_periodic()) {
    const Complex net = totals.net * totals.scale;
    const Complex mean =
        net * split->residual_integral() * square(tree.root.cutoff) / tree.cell.volume();
    if constexpr (parts == 2) {
      offset = -mean;
    } else {
      offset = -mean.real();
      for (int k = 0; k < D; ++k) virial[k][k] += offset * net.real() / 2;
    }
  }

  executor_.begin(Stage::store);
  const Assembly<D, Scalar> assembly(tree, bloch, charges.data(), destinations,
                                     settings_.kernel_factor / totals.scale);
  const double twice_energy = assembly.store(fields, offset, slots, executor_);
  const auto excess = scaled_pairs_.apply(tree, bloch, charges.data(), totals.scale, assembly);
  add_scaled(virial, 1, excess.virial);
  const double energy_factor = assembly.potential_factor() / totals.scale;
  if (output == Output::virial)
    write_virial<D>(tree.cell, virial, energy_factor, destinations.virial);
  executor_.end();
  return {parts == 1 ? energy_factor * (twice_energy + excess.twice_energy) / 2
                     : std::numeric_limits<double>::quiet_NaN(),
          totals.net, coincident_pairs};
}

template <int D>
std::array<Field<D>, 2> Solver<D>::reserve_fields(int parts, Output output) {
  std::array<Field<D>, 2> fields{};
  for (int part = 0; part < parts; ++part) {
    const auto reserve = [&](int array, Index slots) {
      return field_storage_[part][array].template reserve<double>(slots + overhang);
    };
    fields[part].charge = reserve(0, tree_.slots());
    fields[part].potential = reserve(1, tree_.point_slots);
    for (int k = 0; output != Output::potential && k < D; ++k) {
      fields[part].gradient[k] = reserve(2 + k, tree_.point_slots);
    }
  }
  return fields;
}

template <int D>
Matrix<D> Solver<D>::far_field(const FarProblem<D>& problem) {
  const Accuracy& accuracy = configuration_.accuracy;
  if (hooks_.nufft.execute) {
    return external_.evaluate(problem, hooks_.nufft, accuracy.nufft_tolerance, executor_);
  }
  const auto five_step =
      accuracy.single_grid ? evaluate_five_step<D, float> : evaluate_five_step<D, double>;
  return five_step(problem, configuration_.grid, workspace_, executor_);
}

template <int D>
PairTotals<D> Solver<D>::near_field(const KernelSplit<D>& split, const Field<D>& field,
                                    Output output) {
  const Accuracy& accuracy = configuration_.accuracy;
  const auto add_levels = accuracy.single_proxies ? add_difference_kernels<D, float>
                                                  : add_difference_kernels<D, double>;
  const Matrix<D> virial = add_levels(tree_, accuracy.orders, field, output, workspace_, executor_);

  executor_.begin(Stage::direct);
  const auto add_leaves =
      accuracy.single_direct ? add_direct_sums<D, float> : add_direct_sums<D, double>;
  PairTotals<D> totals =
      add_leaves({tree_, split, field, output, accuracy.pair_tolerance}, clusters_, executor_);
  add_scaled(totals.virial, 1, virial);
  return totals;
}

template Summary Solver<2>::evaluate(std::span<const double>, const Destinations<double>&);
template Summary Solver<2>::evaluate(std::span<const Complex>, const Destinations<Complex>&);
template Summary Solver<3>::evaluate(std::span<const double>, const Destinations<double>&);
template Summary Solver<3>::evaluate(std::span<const Complex>, const Destinations<Complex>&);

}  // namespace pdmk
