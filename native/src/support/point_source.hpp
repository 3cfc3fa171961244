// The field of one charge and dipole under any radial kernel, and the force on one in a field.
// These serve doubles, complex numbers and packs alike.
#pragma once

#include <complex>

#include "support/derivatives.hpp"
#include "support/simd.hpp"

namespace pdmk {

// g_n = (-1/r d/dr)^n g. Each derivative in space, on either side, takes one more of them.
inline constexpr int highest_order = 3;
using RadialDerivatives = std::array<double, highest_order + 1>;

template <int D, class T>
struct PointSource {
  T charge;
  std::array<T, D> dipole;
};

// The values of a field at one point.
template <int D, class T>
using Local = std::array<T, value_count(D, 2)>;

// Adds to each value(number) the field q g - m . grad g, at the separation r from the source.
template <int Derivatives, int D, class T, class Radial, class Separation, class Value>
HWY_INLINE void add_field(const PointSource<D, T>& source, const Radial& g, const Separation& r,
                          Value value) {
  const auto& [q, m] = source;
  T along = m[0] * r[0];
  PDMK_UNROLL for (int k = 1; k < D; ++k) along = along + m[k] * r[k];
  value(0) = value(0) + q * g[0] + along * g[1];
  const T radial = q * g[1] + along * g[2];
  PDMK_UNROLL for (int k = 0; k < D; ++k) value(1 + k) = value(1 + k) + m[k] * g[1] - radial * r[k];
  if constexpr (Derivatives > 1) {
    const T bend = q * g[2] + along * g[3];
    PDMK_UNROLL for (int a = 0; a < D; ++a) {
      const T turn = m[a] * g[2];
      const T arm = bend * r[a] - turn;
      PDMK_UNROLL for (int b = 0; b <= a; ++b) {
        T& entry = value(hessian_value(D, a, b));
        entry = entry + arm * r[b] - m[b] * g[2] * r[a];
        if (a == b) entry = entry - radial;
      }
    }
  }
}

template <int D, class T>
Local<D, T> field_of(const PointSource<D, T>& source, const RadialDerivatives& g,
                     const std::type_identity_t<Vector<D>>& separation) {
  Local<D, T> field{};
  add_field<2>(source, g, separation, [&](int number) -> T& { return field[number]; });
  return field;
}

// Those of exp(i k . x), over itself.
template <int D>
Local<D, std::complex<double>> wave_derivatives(const Vector<D>& wavevector) {
  Local<D, std::complex<double>> factors{1};
  for (int a = 0; a < D; ++a) {
    factors[1 + a] = {0, wavevector[a]};
    for (int b = 0; b <= a; ++b) factors[hessian_value(D, a, b)] = -wavevector[a] * wavevector[b];
  }
  return factors;
}

// q Phi + m . grad Phi, and its gradient, which is minus the force.
template <int D, class T, class Values>
HWY_INLINE T energy_in(const PointSource<D, T>& source, const Values& field) {
  T energy = source.charge * field[0];
  PDMK_UNROLL for (int k = 0; k < D; ++k) energy = energy + source.dipole[k] * field[1 + k];
  return energy;
}

template <int D, class T, class Values>
HWY_INLINE T energy_slope(const PointSource<D, T>& source, const Values& field, int axis) {
  T slope = source.charge * field[1 + axis];
  PDMK_UNROLL for (int k = 0; k < D; ++k) {
    slope = slope + source.dipole[k] * field[hessian_value(D, axis, k)];
  }
  return slope;
}

// One side's half of a pair's virial. Strain is symmetric, and leaves the moments as they are.
template <int D>
void add_pair_virial(const PointSource<D, double>& on, const Local<D, double>& field,
                     const std::type_identity_t<Vector<D>>& separation,
                     std::type_identity_t<Matrix<D>>& virial) {
  for (int a = 0; a < D; ++a) {
    const double force = -energy_slope(on, field, a);
    for (int b = 0; b < D; ++b) {
      virial[a][b] += force * separation[b] / 4;
      virial[b][a] += force * separation[b] / 4;
    }
  }
}

}  // namespace pdmk
