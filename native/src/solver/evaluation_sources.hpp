// The start of an evaluation: the request is checked, and its sources put into the channels.
#pragma once

#include "solver/evaluation.hpp"

namespace pdmk {

// Charges rounded to six digits still count as neutral.
inline void require_neutral(const ChargeTotals& totals, const std::string& of_set) {
  const Complex net = totals.net;
  require(std::abs(net) <= 1e-6 * totals.magnitude, "The net charge", of_set, " is ", net.real(),
          net.imag() == 0 ? "" : (net.imag() > 0 ? "+" : "") + to_text(net.imag()) + "i",
          ", so the periodic sum diverges. Make the charges neutral, or ask for a neutralising "
          "background.");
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

}  // namespace pdmk
