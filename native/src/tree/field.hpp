// A channel: one real set of charges, and what it causes, by slot.
//
// Several sets of charges are several channels, and so are the two parts of a complex set. Every
// pass takes its channels together, and shares what depends only on the positions.
#pragma once

#include <span>

#include "support/geometry.hpp"

namespace pdmk {

// Each includes those before it.
enum class Output { potential, gradient, virial };

// The values that each receiving slot gets.
constexpr int values_per_slot(int dimension, Output output) {
  return output == Output::potential ? 1 : 1 + dimension;
}

template <int D>
struct Field {
  const double* charge;  // zero for a target
  double* potential;
  std::array<double*, D> gradient;
  Matrix<D>* virial;

  // The potentials, and then each component of the gradients.
  double* values(int number) const { return number == 0 ? potential : gradient[number - 1]; }
};

template <int D>
using Channels = std::span<const Field<D>>;

}  // namespace pdmk
