// The Green's function of kappa^2 less the Laplacian: Laplace's, or with screening Yukawa's.
#pragma once

#include <compare>

#include "support/point_source.hpp"
#include "support/polynomial.hpp"

namespace pdmk {

// exp(y) K_0(y) and exp(y) K_1(y), for y > 0.
template <class Real>
std::array<Real, 2> scaled_bessel_k(Real y);

template <int D>
struct Green {
  double screening = 0;  // kappa, in the inverse of the unit of length in use

  // G is this factor times the singular function: 1 / r or -ln r, or else exp(-kappa r) / r or
  // K_0(kappa r).
  static constexpr double factor = D == 3 ? 1 / (4 * pi) : 1 / (2 * pi);

  // G is this factor times its value in the unit h.
  static double length_factor(double h) { return D == 3 ? 1 / h : 1; }
  Green in_unit(double h) const { return {screening * h}; }

  bool is_screened() const { return screening > 0; }

  // The bare logarithm has no natural unit, and is that of the caller's lengths.
  double offset(double callers_unit) const {
    return D == 2 && !is_screened() ? -std::log(callers_unit) : 0;
  }

  // The singular function at s = r^2, up to this order.
  template <int Order = highest_order>
  HWY_INLINE RadialDerivatives singular(double s) const {
    RadialDerivatives g{};
    if (HWY_UNLIKELY(is_screened())) {
      g = screened(s);
    } else {
      g[0] = D == 3 ? 1 / std::sqrt(s) : -std::log(s) / 2;
      g[1] = D == 3 ? g[0] * square(g[0]) : 1 / s;
    }
    // The differential equation gives the rest.
    for (int n = 1; n < Order; ++n) {
      g[n + 1] = ((D + 2 * n - 2) * g[n] + square(screening) * g[n - 1]) / s;
    }
    return g;
  }

  auto operator<=>(const Green&) const = default;  // NOLINT(modernize-use-nullptr)

 private:
  RadialDerivatives screened(double s) const;
};

}  // namespace pdmk
