#include "support/polynomial.hpp"

#include <cmath>
#include <utility>

#include "support/memo.hpp"

namespace pdmk {
namespace {

std::vector<QuadraturePoint> gauss_legendre(int count) {
  std::vector<QuadraturePoint> rule;
  for (int i = 0; i < count; ++i) {
    Extended x = std::cos(pi * (i + 0.75) / (count + 0.5));
    Extended slope = 0;
    for (int newton_step = 0; newton_step < 5; ++newton_step) {
      Extended previous = 0;
      Extended value = 1;
      for (int n = 1; n <= count; ++n) {
        previous = std::exchange(value, ((2 * n - 1) * x * value - (n - 1) * previous) / n);
      }
      slope = count * (previous - x * value) / ((1 - x) * (1 + x));
      x -= value / slope;
    }
    rule.push_back({(1 + x) / 2, 1 / ((1 - x) * (1 + x) * slope * slope)});
  }
  return rule;
}

}  // namespace

ChebyshevFit::ChebyshevFit(int nodes) : nodes_(nodes), cosines_(Index{4} * nodes) {
  // One quadrant, mirrored, keeps every entry accurate to rounding.
  for (int i = 0; i <= nodes; ++i) {
    const Extended value = std::sin(std::numbers::pi_v<Extended> * (nodes - i) / (2 * nodes));
    cosines_[i] = cosines_[(4 * nodes - i) % (4 * nodes)] = value;
    cosines_[2 * nodes - i] = cosines_[2 * nodes + i] = -value;
  }
}

ChebyshevSeries ChebyshevFit::operator()(const std::function<Extended(Extended)>& function) const {
  ChebyshevSeries series(nodes_);
  for (int j = 0; j < nodes_; ++j) {
    const Extended value = function(cosines_[2 * j + 1]) * 2 / nodes_;
    int angle = 0;
    for (Extended& coefficient : series) {
      coefficient += value * cosines_[angle];
      angle += 2 * j + 1;
      if (angle >= 4 * nodes_) angle -= 4 * nodes_;
    }
  }
  series[0] /= 2;
  return series;
}

ChebyshevSeries truncated(ChebyshevSeries series, double tolerance) {
  while (series.size() > 1 && std::abs(series.back()) < tolerance) series.pop_back();
  return series;
}

Extended sum_at(const ChebyshevSeries& series, Extended t) {
  Extended current = 0;
  Extended previous = 0;
  for (std::size_t n = series.size() - 1; n > 0; --n) {
    previous = std::exchange(current, series[n] + 2 * t * current - previous);
  }
  return series[0] + t * current - previous;
}

ChebyshevSeries derivative(const ChebyshevSeries& series) {
  const int degree = static_cast<int>(series.size()) - 1;
  ChebyshevSeries result(degree + 2);
  for (int n = degree; n > 0; --n) result[n - 1] = result[n + 1] + 2 * n * series[n];
  result[0] /= 2;
  result.resize(std::max(degree, 1));
  return result;
}

ChebyshevSeries antiderivative(const ChebyshevSeries& series, Extended mean_term) {
  const int terms = static_cast<int>(series.size());
  ChebyshevSeries result{mean_term};
  for (int n = 1; n <= terms; ++n) {
    const Extended below = n == 1 ? 2 * series[0] : series[n - 1];
    result.push_back((below - (n + 1 < terms ? series[n + 1] : 0)) / (2 * n));
  }
  return result;
}

Polynomial<double> to_monomials(const ChebyshevSeries& series, double center, double radius) {
  // Clenshaw's recurrence, on arrays of coefficients with the lowest power first.
  const int terms = static_cast<int>(series.size());
  std::vector<Extended> current(terms);
  std::vector<Extended> previous(terms);
  for (int n = terms - 1; n >= 0; --n) {
    const Extended factor = (n == 0 ? 1.0L : 2.0L) / radius;
    for (int i = 0; i < terms; ++i) {
      previous[i] = factor * ((i > 0 ? current[i - 1] : 0) - center * current[i]) - previous[i];
    }
    previous[0] += series[n];
    std::swap(current, previous);
  }
  return Polynomial<double>(std::vector<double>(current.rbegin(), current.rend()));
}

const std::vector<QuadraturePoint>& unit_quadrature() {
  // Under the lock, because a fork in the midst of it would leave the child waiting for ever.
  const std::scoped_lock lock(memo_mutex());
  static const std::vector<QuadraturePoint> rule = gauss_legendre(64);
  return rule;
}

}  // namespace pdmk
