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

constexpr int torque_components(int dimension) { return dimension == 3 ? 3 : 1; }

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
  Scalar* hessians = nullptr;
  Scalar* target_hessians = nullptr;
  Scalar* torques = nullptr;

  Output output() const {
    const auto any = [](auto*... arrays) { return ((arrays != nullptr) || ...); };
    const int slopes = any(gradients, forces, target_gradients, virial, torques) ? 1 : 0;
    return {any(hessians, target_hessians) ? 2 : slopes, any(virial)};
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
            at(net_charges, 1),
            at(hessians, square(dimension) * sources),
            at(target_hessians, square(dimension) * targets),
            at(torques, torque_components(dimension) * sources)};
  }
};

inline constexpr int most_sets = 1 << 16;

template <class Scalar>
struct Request {
  // One for each source, set after set. Either these or the dipoles may be null.
  const Scalar* charges;
  Destinations<Scalar> destinations;
  int sets = 1;
  const Scalar* dipoles = nullptr;
};

// The energy and the net charge are the first set's.
struct Summary {
  double energy = 0;
  Complex net_charge;
  Index coincident_pairs = 0;
};

}  // namespace pdmk
