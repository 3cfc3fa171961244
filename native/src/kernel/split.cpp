#include "kernel/split.hpp"

#include <algorithm>
#include <limits>

#include "support/memo.hpp"

namespace pdmk {
namespace {

template <class Function>
Extended integral(Extended from, Extended to, Function function) {
  Extended sum = 0;
  for (const auto [node, weight] : unit_quadrature()) {
    sum += weight * function(from + (to - from) * node);
  }
  return (to - from) * sum;
}

// W in space, at r^2 = s. With screening a, G's own exp(-a r) / r is kept out of it, since the two
// would cancel to many digits.
Extended smooth_in_space(const Prolate& psi, Extended a, Extended share, Extended s) {
  const Extended r = std::sqrt(s);
  if (a == 0) return psi.mean(r) / psi.mean(1);
  const Extended inside =
      integral(0, 1, [&](Extended u) { return psi(r * u) * std::cosh(a * r * u); });
  const Extended outside = integral(r, 1, [&](Extended t) { return psi(t) * std::exp(-a * t); });
  return (std::exp(-a * r) * inside - (r > 0 ? std::sinh(a * r) / r : a) * outside) * share /
         psi.mean(1);
}

// The integral of the singular function of space along a line at r^2 = s, from the unit sphere
// outward. Without screening, it is what makes the whole line's -ln r.
Extended beyond_the_sphere(Extended a, Extended s) {
  const Extended chord = std::sqrt(1 - s);
  if (a == 0) return -std::log1p(chord);
  const auto along_logarithm = [&](Extended u) {
    const Extended r = std::sqrt(s + square(chord + std::expm1(u)));
    return std::exp(u - a * r) / r;
  };
  const Extended end = std::log(2 + 50 / a);
  const int panels = 1 + static_cast<int>(end / 4);
  Extended sum = 0;
  for (int p = 0; p < panels; ++p)
    sum += integral(end * p / panels, end * (p + 1) / panels, along_logarithm);
  return sum;
}

// Integrating the fitted derivative keeps forces the exact derivative of the energy.
ChebyshevSeries truncated_in_derivative(const ChebyshevSeries& series, double tolerance,
                                        int order) {
  if (order == 0) return truncated(series, tolerance);
  return antiderivative(truncated_in_derivative(derivative(series), tolerance, order - 1),
                        series[0]);
}

}  // namespace

Smoothing::Smoothing(const Prolate& prolate, double screening)
    : residual_integral(-prolate.curvature() / (2 * square(prolate.bandwidth()))) {
  if (screening == 0) return;
  if (is_idle(prolate.bandwidth(), Green<3>{screening})) {
    share = 0;
    residual_integral = 1 / square(screening);
    return;
  }
  // Outside the window, averaging multiplies G by the mean of cosh(a t): 1 + a^2 times this.
  const Extended a = screening;
  const auto excess = [&](Extended t) { return prolate(t) * 2 * square(std::sinh(a * t / 2) / a); };
  const Extended gain = integral(0, 1, excess) / prolate.mean(1);
  share = static_cast<double>(1 / (1 + a * a * gain));
  residual_integral = static_cast<double>(gain * share);
}

DifferenceTransform::DifferenceTransform(double bandwidth, double screening)
    : prolate_(bandwidth),
      screening_(screening),
      coarse_(prolate_, screening),
      fine_(prolate_, screening / 2) {}

RadialValue DifferenceTransform::operator()(double k) const {
  // The slope at k = 0 is only ever multiplied by k.
  if (k == 0) return {coarse_.residual_integral - fine_.residual_integral / 4, 0};
  const RadialValue fine = prolate_.transform(k / 2);
  const RadialValue coarse = prolate_.transform(k);
  const double symbol = square(k) + square(screening_);
  const double value = (fine_.share * fine.value - coarse_.share * coarse.value) / symbol;
  return {value, (fine_.share * fine.slope / 4 - coarse_.share * coarse.slope - value) / symbol};
}

template <int D>
KernelSplit<D>::KernelSplit(double bandwidth, double fit_tolerance, int order, Green<D> green)
    : green_(green), prolate_(bandwidth), smoothing_(prolate_, green.screening) {
  ChebyshevSeries series{0};
  if (smoothing_.share > 0) {
    const ChebyshevFit fit(static_cast<int>(bandwidth / 2) + 16);
    const auto fit_in_square = [&](auto function) {
      return fit([&](Extended t) { return function((1 + t) / 2); });
    };
    series = fit_in_square([&](Extended s) {
      return smooth_in_space(prolate_, green.screening, smoothing_.share, s);
    });
    if constexpr (D == 2) {
      // Both residuals have the same radial transform, so the plane's is the integral of space's
      // along a line.
      series = fit_in_square([&](Extended s) {
        const auto in_space = [&](Extended z) { return sum_at(series, 2 * (s + z * z) - 1); };
        return integral(0, std::sqrt(1 - s), in_space) + beyond_the_sphere(green.screening, s);
      });
    }
  }
  smooth_at_zero_ = static_cast<double>(sum_at(series, -1));
  const auto rounding_noise = static_cast<double>(16 * std::numeric_limits<Extended>::epsilon() *
                                                  std::max(1.0L, std::abs(series[0]) / 2));
  fit_tolerance = std::max(fit_tolerance, std::numeric_limits<double>::epsilon() / 2);
  series = truncated_in_derivative(truncated(series, rounding_noise), fit_tolerance, order);
  series.resize(
      std::max<std::size_t>(series.size(), highest_order + 1));  // as the packed form needs
  smooth_part_ = to_monomials(series, 0, 0.5);
}

template <int D>
RadialDerivatives KernelSplit<D>::smooth(double s) const {
  const auto terms = smooth_part_.template taylor<highest_order>(s - 0.5);
  return {terms[0], -2 * terms[1], 8 * terms[2], -48 * terms[3]};
}

template <int D>
RadialDerivatives KernelSplit<D>::residual(double s) const {
  if (s >= 1) return {};
  RadialDerivatives result = green_.singular(s);
  add_scaled(result, -1, smooth(s));
  return result;
}

template <int D>
RadialDerivatives KernelSplit<D>::scaled_residual(double s, double scale,
                                                  double callers_side) const {
  if (scale == 1) return residual(s);
  RadialDerivatives result{};
  if (scale != 0) add_scaled(result, scale, green_.singular(s));
  add_scaled(result, -1, smooth(s));
  // G - R starts from its exact limit, and not from the fit's value there.
  result[0] += smooth_part_(-0.5) - smooth_at_zero_ + (scale - 1) * green_.offset(callers_side);
  return result;
}

template <int D>
LevelSplits<D>::LevelSplits(Green<D> green, int levels, double bandwidth, double fit_tolerance,
                            int order) {
  // Without screening every level is a scaled copy of the first.
  for (int level = 0; level < (green.is_screened() ? levels : 1); ++level) {
    distinct.push_back(memoized<KernelSplit<D>>(bandwidth, fit_tolerance, order,
                                                green.in_unit(std::ldexp(1.0, -level))));
  }
}

template class KernelSplit<2>;
template class KernelSplit<3>;
template struct LevelSplits<2>;
template struct LevelSplits<3>;

}  // namespace pdmk
