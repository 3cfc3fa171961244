// What a caller gives an evaluation, and gets back. Scalar is double or Complex.
#pragma once

#include <complex>
#include <cstdint>

#include "tree/field.hpp"

namespace pdmk {

using Complex = std::complex<double>;

// The channels that a Scalar takes.
template <class Scalar>
inline constexpr int parts_of = std::is_same_v<Scalar, Complex> ? 2 : 1;

template <class Scalar>
Scalar as(Complex value) {
  if constexpr (parts_of<Scalar> == 2) {
    return value;
  } else {
    return value.real();
  }
}

// In the caller's order, frame and units, one set after another. Any may be null.
template <class Scalar>
struct Destinations {
  Scalar* potentials = nullptr;
  Scalar* gradients = nullptr;
  Scalar* forces = nullptr;
  Scalar* target_potentials = nullptr;
  Scalar* target_gradients = nullptr;
  double* virial = nullptr;
  double* energies = nullptr;
  Complex* net_charges = nullptr;

  Output output() const {
    if (virial != nullptr) return Output::virial;
    const bool slopes = gradients != nullptr || forces != nullptr || target_gradients != nullptr;
    return slopes ? Output::gradient : Output::potential;
  }

  Destinations of_set(Index set, int dimension, Index sources, Index targets) const {
    const auto at = [set](auto* first, Index size) { return first ? first + set * size : nullptr; };
    return {at(potentials, sources),
            at(gradients, dimension * sources),
            at(forces, dimension * sources),
            at(target_potentials, targets),
            at(target_gradients, dimension * targets),
            at(virial, dimension * dimension),
            at(energies, 1),
            at(net_charges, 1)};
  }
};

inline constexpr int most_sets = 1 << 16;

template <class Scalar>
struct Request {
  // One for each source, set after set.
  const Scalar* charges;
  Destinations<Scalar> destinations;
  int sets = 1;
};

// The energy and the net charge are the first set's.
struct Summary {
  double energy = 0;
  Complex net_charge;
  Index coincident_pairs = 0;
};

}  // namespace pdmk
