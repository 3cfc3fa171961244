#include "kernel/green.hpp"

namespace pdmk {

// The integrals of exp(-y (cosh t - 1)) cosh(n t), by the trapezoidal rule.
template <class Real>
std::array<Real, 2> scaled_bessel_k(Real y) {
  const Real step = Real{0.2} / std::sqrt(1 + y / 6);
  std::array<Real, 2> sums{0.5, 0.5};
  for (int j = 1;; ++j) {
    const Real excess = 2 * square(std::sinh(j * step / 2));
    if (y * excess > 50) return {sums[0] * step, sums[1] * step};
    const Real term = std::exp(-y * excess);
    sums[0] += term;
    sums[1] += term * (1 + excess);
  }
}

template <int D>
RadialDerivatives Green<D>::screened(double s) const {
  const double r = std::sqrt(s);
  const double y = screening * r;
  const double decay = std::exp(-y);
  if (decay == 0) return {};
  if (D == 3) return {decay / r, decay * (1 + y) / (r * s)};
  const auto [k0, k1] = scaled_bessel_k(y);
  return {decay * k0, decay * y * k1 / s};
}

template std::array<Extended, 2> scaled_bessel_k(Extended);
template struct Green<2>;
template struct Green<3>;

}  // namespace pdmk
