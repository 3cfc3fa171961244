#include "kernel/box_kernel.hpp"

#include <algorithm>

#include "support/simd.hpp"

namespace pdmk {
namespace {

// Both have whole packs.
double weighted_sum(const double* weights, std::span<const double> values) {
  auto sum = zeros<double>();
  for (std::size_t t = 0; t < values.size(); t += lanes<double>) {
    sum = hn::MulAdd(load(weights + t), load(&values[t]), sum);
  }
  return sum_lanes(sum);
}

List<double> product(std::span<const double> a, std::span<const double> b) {
  List<double> result(a.size());
  std::ranges::transform(a, b, result.begin(), std::multiplies<>());
  return result;
}

}  // namespace

template <int D>
BoxKernel<D>::BoxKernel(const Shape& shape, Executor& executor) : shape_(shape) {
  const auto [thinnest, widest] =
      std::ranges::minmax(std::span(shape.half_widths).subspan(shape.periodic));
  thinnest_ = thinnest;
  if (open_axes() == 1) return;
  // The integrands are analytic within a quarter turn of the real axis, and fall as 1 / t or
  // faster.
  step_ = 0.9 * square(pi) / -std::log(shape.tolerance);
  const double last_time = std::max(square(widest) / shape.tolerance, 2 * square(shape.period));
  const double first_time = square(thinnest) * CutGaussians::uncut_time;
  while (times_.empty() || times_.back() < last_time || times_.size() % lanes<double> != 0) {
    times_.push_back(first_time * std::exp(step_ * static_cast<double>(times_.size())));
  }
  for (int k = shape.periodic; k < D; ++k) {
    const auto last_mode = static_cast<Index>(shape.band * shape.half_widths[k] / pi) + 1;
    gaussians_[k] = CutGaussians(shape.half_widths[k], last_mode, times_, executor);
    face_weights_[k] = face_weights(k);
  }
  if (open_axes() < 3) return;
  const Index columns = gaussians_[D - 1].modes();
  List<double> damped = face_weights_[0];
  for (std::size_t t = 0; t < times_.size(); ++t) damped[t] *= damping(0, times_[t]);
  first_faces_.resize(gaussians_[1].modes() * columns);
  executor.for_ranges(gaussians_[1].modes(), 1 + 256 / columns, [&](Index begin, Index end, int) {
    for (Index middle = begin; middle < end; ++middle) {
      const List<double> weights = product(damped, gaussians_[1][middle]);
      for (Index n = 0; n < columns; ++n) {
        first_faces_[middle * columns + n] = weighted_sum(weights.data(), gaussians_[D - 1][n]);
      }
    }
  });
}

template <int D>
List<double> BoxKernel<D>::face_weights(int axis) const {
  const double half_width = shape_.half_widths[axis];
  List<double> weights;
  for (const double t : times_) {
    weights.push_back(step_ * half_width * std::exp(-square(half_width) / (4 * t)) /
                      std::sqrt(4 * pi * t));
  }
  return weights;
}

template <int D>
BoxPlane BoxKernel<D>::plane(double first_wavenumber, bool with_slopes) const {
  BoxPlane plane;
  if (open_axes() == 1) return plane;
  if (open_axes() == 3) {
    plane.first_mode = mode_of(0, first_wavenumber);
    const std::span<const double> weights = gaussians_[0][plane.first_mode];
    for (std::size_t t = 0; t < times_.size(); ++t)
      plane.weights.push_back(weights[t] * damping(0, times_[t]));
  } else {
    if (symbol(square(first_wavenumber)) * square(thinnest_) > square(45)) return plane;
    for (const double t : times_) plane.weights.push_back(damping(square(first_wavenumber), t));
  }
  // Only a wire has a K; and where that is zero, so is all that the slopes multiply.
  with_slopes = with_slopes && shape_.periodic == 1 && first_wavenumber != 0;
  const auto fluxes = [&](int axis, int other) {
    const List<double> weights = product(face_weights_[axis], plane.weights);
    const List<double> slope_weights = product(weights, times_);
    List<RadialValue> faces(gaussians_[other].modes());
    for (Index n = 0; n < std::ssize(faces); ++n) {
      faces[n] = {weighted_sum(weights.data(), gaussians_[other][n]),
                  with_slopes ? -weighted_sum(slope_weights.data(), gaussians_[other][n]) : 0};
    }
    return faces;
  };
  plane.middle_faces = fluxes(D - 2, D - 1);
  plane.last_faces = fluxes(D - 1, D - 2);
  return plane;
}

template <int D>
std::array<RadialValue, 2> BoxKernel<D>::slab_numerators(double wavenumber) const {
  const double rate = std::sqrt(symbol(square(wavenumber)));
  const double exponent = rate * thinnest_;
  if (exponent > 45) return {{{1, 0}, {1, 0}}};
  const double lost = -std::expm1(-exponent);
  const double slope = wavenumber > 0 ? thinnest_ * (1 - lost) / (2 * rate) : 0;
  return {{{lost, slope}, {2 - lost, -slope}}};
}

// No Gaussian is cut yet, so the rule's terms are t exp(-k^2 t), and each power of t sums as a
// geometric series.
template <int D>
RadialValue BoxKernel<D>::early_times(double k2) const {
  RadialValue sum{0, 0};
  double term = step_ * times_[0];
  for (int order = 1; order <= 5; ++order) {
    sum.value += term / std::expm1(order * step_);
    sum.slope -= term * times_[0] / std::expm1((order + 1) * step_);
    term *= -k2 * times_[0] / order;
  }
  return sum;
}

template <int D>
RadialValue BoxKernel<D>::long_wave_numerator(const BoxPlane& plane, Index middle, Index last,
                                              double k2) const {
  RadialValue green = early_times(symbol(k2));
  for (std::size_t t = 0; t < times_.size(); ++t) {
    const double term = step_ * times_[t] * plane.weights[t] * gaussians_[D - 2][middle][t] *
                        gaussians_[D - 1][last][t];
    green.value += term;
    green.slope -= term * times_[t];
  }
  // A tiny Bloch vector outlasts the table.
  if (shape_.periodic == 1 && middle == 0 && last == 0 && plane.weights.back() > shape_.tolerance) {
    green.value = longest_wave(std::sqrt(k2));
  }
  const bool has_slope = shape_.periodic == 1 && plane.weights.back() <= shape_.tolerance;
  return {symbol(k2) * green.value, has_slope ? green.value + symbol(k2) * green.slope : 0};
}

template <int D>
double BoxKernel<D>::longest_wave(double wavenumber) const {
  const double k2 = symbol(square(wavenumber));
  if (open_axes() == 1) return slab_numerators(wavenumber)[0].value / k2;
  // From where no Gaussian is cut and the wave has not begun to damp, to where nothing is left.
  double sum = 0;
  const double first_time = 1e-17 * std::min(square(thinnest_), 1 / k2);
  for (int step = 0;; ++step) {
    const double t = first_time * std::exp(step * step_);
    double term = step_ * t * std::exp(-k2 * t);
    for (int k = shape_.periodic; k < D; ++k) term *= CutGaussians::mass(shape_.half_widths[k], t);
    sum += term;
    if (term < 1e-18 * sum) return sum;
  }
}

template <int D>
double BoxKernel<D>::zero_mode(double unit) const {
  if (open_axes() == 3 || shape_.screening > 0) return longest_wave(0);
  if (open_axes() == 1) return -square(thinnest_) / 2;
  const double a = shape_.half_widths[D - 2];
  const double b = shape_.half_widths[D - 1];
  return -(a * b * (2 * std::log(std::hypot(a, b) * unit) - 3) + a * a * std::atan(b / a) +
           b * b * std::atan(a / b)) /
         pi;
}

template class BoxKernel<2>;
template class BoxKernel<3>;

}  // namespace pdmk
