// A channel: one real set of sources, and what it causes, by slot.
//
// Several sets of charges are several channels, and so are the two parts of a complex set. Every
// pass takes its channels together, and shares what depends only on the positions.
#pragma once

#include <span>

#include "support/point_source.hpp"

namespace pdmk {

// What the receivers get.
struct Output {
  int derivatives = 0;  // of the potential: none, the gradient, or the Hessian too
  bool has_virial = false;
  bool has_potential = true;  // if not, its array is there but is meaningless

  static const Output potential;
  static const Output gradient;
  static const Output virial;
  static const Output hessian;

  constexpr int values(int dimension) const { return value_count(dimension, derivatives); }
  bool operator==(const Output&) const = default;
};

inline constexpr Output Output::potential{0, false};
inline constexpr Output Output::gradient{1, false};
inline constexpr Output Output::virial{1, true};
inline constexpr Output Output::hessian{2, false};

template <int D>
struct Field {
  // What a slot carries, which for a target is zero. The dipoles are null if no source has one.
  const double* charge;
  std::array<const double*, D> dipole;
  // What it receives, as far as the output goes.
  std::array<double*, value_count(D, 2)> values;
  Matrix<D>* virial;

  bool has_dipoles() const { return dipole[0] != nullptr; }
  PointSource<D, double> source(Index slot) const {
    PointSource<D, double> result{charge[slot], {}};
    for (int k = 0; has_dipoles() && k < D; ++k) result.dipole[k] = dipole[k][slot];
    return result;
  }

  double* potential() const { return values[0]; }
  double* gradient(int axis) const { return values[1 + axis]; }
  double* hessian(int a, int b) const { return values[hessian_value(D, a, b)]; }
};

template <int D>
using Channels = std::span<const Field<D>>;

}  // namespace pdmk
