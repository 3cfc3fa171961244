#include "kernel/split.hpp"

#include <algorithm>
#include <limits>

namespace pdmk {

template <int D>
KernelSplit<D>::KernelSplit(double bandwidth, double fit_tolerance, bool fit_slope)
    : prolate_(bandwidth), smooth_at_zero_(static_cast<double>(smooth_value(0))) {
  constexpr auto rounding_noise =
      static_cast<double>(16 * std::numeric_limits<Extended>::epsilon());
  fit_tolerance = std::max(fit_tolerance, std::numeric_limits<double>::epsilon() / 2);
  const ChebyshevFit fit(static_cast<int>(bandwidth / 2) + 16);
  ChebyshevSeries series = fit([this](Extended t) { return smooth_value((1 + t) / 2); });
  series = truncated(series, rounding_noise);
  // Integrating the fitted slope keeps forces the exact derivative of the energy.
  series = fit_slope ? antiderivative(truncated(derivative(series), fit_tolerance), series[0])
                     : truncated(series, fit_tolerance);
  smooth_part_ = to_monomials(series, 0, 0.5);
}

template <int D>
Extended KernelSplit<D>::smooth_value(Extended s) const {
  const Extended c0 = prolate_.mean(1);
  const auto in_space = [&](Extended r2) { return prolate_.mean(std::sqrt(r2)) / c0; };
  if constexpr (D == 3) {
    return in_space(s);
  } else {
    // Both residuals have the same radial transform, so the plane's is the integral of space's
    // along a line. The singular part of that integral has a closed form.
    const Extended chord = std::sqrt(1 - s);
    Extended mean = 0;
    for (const auto [node, weight] : unit_quadrature())
      mean += weight * in_space(s + square(node * chord));
    return chord * mean - std::log1p(chord);
  }
}

template <int D>
RadialValue KernelSplit<D>::residual(double s) const {
  if (s >= 1) return {0, 0};
  const RadialValue singular = Green<D>::singular(s);
  return {singular.value - smooth_part_(s - 0.5), singular.slope - smooth_part_.slope(s - 0.5)};
}

template <int D>
RadialValue KernelSplit<D>::scaled_residual(double s, double scale, double callers_side) const {
  if (scale == 1) return residual(s);
  // G - R, starting from the exact self term and not from the fit's value there.
  const double smooth = self_term(callers_side) + (smooth_part_(s - 0.5) - smooth_part_(-0.5));
  const double slope = smooth_part_.slope(s - 0.5);
  if (scale == 0) return {-smooth, -slope};
  const RadialValue singular = Green<D>::singular(s);
  const double green = singular.value - (D == 2 ? std::log(callers_side) : 0);
  return {scale * green - smooth, scale * singular.slope - slope};
}

template <int D>
RadialValue KernelSplit<D>::difference_transform(double k) const {
  // The slope at k = 0 is only ever multiplied by k.
  if (k == 0) return {0.75 * residual_integral(), 0};
  const RadialValue fine = prolate_.transform(k / 2);
  const RadialValue coarse = prolate_.transform(k);
  const double value = (fine.value - coarse.value) / square(k);
  return {value, (fine.slope / 4 - coarse.slope - value) / square(k)};
}

template class KernelSplit<2>;
template class KernelSplit<3>;

}  // namespace pdmk
