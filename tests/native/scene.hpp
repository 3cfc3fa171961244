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
  std::vector<double> values;  // the potentials, and then each component of the gradients
  Index stride;
  Matrix<D> virial{};

  FieldArrays(const Tree<D>& tree, const System<D>& system)
      : charge(tree.slots() + overhang),
        values((1 + D) * (tree.receiving_slots() + overhang)),
        stride(tree.receiving_slots() + overhang) {
    for (Index slot = tree.slots_of[Role::source].begin; slot < tree.slots(); ++slot) {
      charge[slot] = system.charges[tree.indices[slot]];
    }
  }

  Field<D> field() {
    Field<D> result{charge.data(), values.data(), {}, &virial};
    for (int k = 0; k < D; ++k) result.gradient[k] = &values[(1 + k) * stride];
    return result;
  }

  std::span<const double> potentials() const { return std::span(values).first(stride - overhang); }
  std::vector<double> gradients() const {
    std::vector<double> all;
    for (auto first = values.begin() + stride; first != values.end(); first += stride)
      all.insert(all.end(), first, first + stride - overhang);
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
  FieldArrays<D> arrays() const { return {tree(), system}; }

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

// A dimension and a precision, for typed tests.
template <int Dimension, class Precision>
struct Variant {
  static constexpr int dimension = Dimension;
  static constexpr double epsilon = std::numeric_limits<Precision>::epsilon();
  using Real = Precision;
};

}  // namespace pdmk::testing
