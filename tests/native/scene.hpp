// A tree with charges and fields, on which one stage can be run by itself.
#pragma once

#include <limits>

#include "promise.hpp"
#include "support/simd.hpp"

namespace pdmk::testing {

// The arrays of a Field, zeroed.
template <int D>
struct FieldArrays {
  std::vector<double> charge;
  std::array<std::vector<double>, D> dipole;  // empty without
  std::vector<double> values;                 // each value's array in turn
  Index stride;
  Matrix<D> virial{};

  FieldArrays(const Tree<D>& tree, const System<D>& system, bool with_dipoles)
      : charge(tree.slots() + overhang),
        values(value_count(D, 2) * (tree.receiving_slots() + overhang)),
        stride(tree.receiving_slots() + overhang) {
    for (Index slot = tree.slots_of[Role::source].begin; slot < tree.slots(); ++slot) {
      charge[slot] = system.charges[tree.indices[slot]];
    }
    for (int k = 0; with_dipoles && k < D; ++k) {
      for (const double q : charge) dipole[k].push_back(0.05 * std::sin((17 + 9 * k) * q));
    }
  }

  Field<D> field() {
    Field<D> result{charge.data(), {}, {}, &virial};
    for (int k = 0; k < D && !dipole[k].empty(); ++k) result.dipole[k] = dipole[k].data();
    for (int v = 0; v < value_count(D, 2); ++v) result.values[v] = &values[v * stride];
    return result;
  }

  // The potentials, the gradients or the Hessians.
  std::vector<double> with_derivatives(int count) const {
    std::vector<double> all;
    for (int v = 0; v < value_count(D, 2); ++v) {
      const auto first = values.begin() + v * stride;
      if (derivatives_of_value(D, v) == count)
        all.insert(all.end(), first, first + stride - overhang);
    }
    return all;
  }
};

template <int D>
struct Scene {
  System<D> system;
  Solver<D> solver;
  Executor executor;

  Scene(System<D> given, double cutoff, Index leaf_size, int threads = 2)
      : Scene(std::move(given), settings(cutoff, leaf_size), {}, threads) {}

  Scene(System<D> given, const Settings& chosen, const std::vector<Vector<D>>& targets,
        int threads = 2)
      : system(std::move(given)), solver(chosen), executor(threads) {
    set_system(solver, system, targets);
  }

  const Tree<D>& tree() const { return solver.tree(); }
  FieldArrays<D> arrays(bool with_dipoles = false) const { return {tree(), system, with_dipoles}; }

  static Settings settings(double cutoff, Index leaf_size) {
    Settings result;
    result.cutoff = cutoff;
    result.leaf_size = leaf_size;
    return result;
  }
};

// The norm of the difference over the norm of the expected values.
template <class Found, class Expected>
double relative_error(const Found& found, const Expected& expected) {
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    difference += square(static_cast<double>(found[i]) - expected[i]);
    size += square(static_cast<double>(expected[i]));
  }
  return std::sqrt(difference / size);
}

template <int D>
double relative_matrix_error(const Matrix<D>& found, const Matrix<D>& expected) {
  using Flat = std::array<double, std::size_t{D} * D>;
  return relative_error(std::bit_cast<Flat>(found), std::bit_cast<Flat>(expected));
}

// The worst of the relative errors of the potentials and of so many derivatives, each of which is
// allowed this many times the one before.
template <int D>
double relative_field_error(const FieldArrays<D>& found, const FieldArrays<D>& expected,
                            int derivatives, double growth = 1) {
  double worst = 0;
  for (int n = 0; n <= derivatives; ++n) {
    const double error =
        relative_error(found.with_derivatives(n), expected.with_derivatives(n)) / power(growth, n);
    if (!(error <= worst)) worst = error;
    if (std::isnan(error)) break;
  }
  return worst;
}

// A dimension and a precision, for typed tests.
template <int Dimension, class Precision>
struct Variant {
  static constexpr int dimension = Dimension;
  static constexpr double epsilon = std::numeric_limits<Precision>::epsilon();
  using Real = Precision;
};

}  // namespace pdmk::testing
