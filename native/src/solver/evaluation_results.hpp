// The end of an evaluation: the zero mode, the scaled pairs, the totals and the caller's units.
#pragma once

#include <limits>

#include "solver/evaluation.hpp"

namespace pdmk {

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

template <int D, class Scalar>
double Evaluation<D, Scalar>::potential_unit(int set) const {
  return std::ldexp(solver_.settings_.kernel_factor * Green<D>::length_factor(tree_.cell.unit),
                    totals_[set].exponent);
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

}  // namespace pdmk
