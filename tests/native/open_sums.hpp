// The Green's functions of open cells by classical formulas, which share nothing with the solver.
// Derivatives are central differences in extended precision.
#pragma once

#include <numeric>

#include "ewald.hpp"

namespace pdmk::testing {

template <int D>
class OpenSums {
 public:
  // The first vectors of the system's basis are periodic. Every point is wrapped as given, so two
  // points should be within a few periods of each other along those.
  OpenSums(const System<D>& system, int periodic) : system_(system), periodic_(periodic) {}

  Solution<D> solution() const {
    const Index count = system_.size();
    Solution<D> result{std::vector<double>(count), std::vector<Vector<D>>(count)};
    for (Index i = 0; i < count; ++i) {
      for (Index j = i; j < count; ++j) add_pair(i, j, result);
      result.energy += system_.charges[i] * result.potentials[i] / 2;
    }
    return result;
  }

 private:
  using Real = long double;
  using Point = std::array<Real, D>;
  using Basis = std::array<Point, D>;
  static constexpr Real half_turn = std::numbers::pi_v<Real>;
  static constexpr Real step = 1e-6L;

  static Real inner(const Point& a, const Point& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), Real{0});
  }
  static Point plus(Point a, Real factor, const Point& b) {
    for (int k = 0; k < D; ++k) a[k] += factor * b[k];
    return a;
  }

  void add_pair(Index i, Index j, Solution<D>& result) const {
    const double first = system_.charges[i];
    const double second = system_.charges[j];
    if (first == 0 && second == 0) return;
    Point r;
    Basis basis;
    for (int k = 0; k < D; ++k) {
      r[k] = Real{system_.positions[i][k]} - system_.positions[j][k];
      std::copy_n(system_.basis[k].begin(), D, basis[k].begin());
    }
    const auto value = static_cast<double>(green(basis, r));
    result.potentials[i] += second * value;
    if (i != j) result.potentials[j] += first * value;
    for (int a = 0; a < D; ++a) {
      Point along{};
      along[a] = step * std::min<Real>(std::sqrt(inner(r, r)), 1);
      if (i != j) {
        const auto slope = static_cast<double>(
            (green(basis, plus(r, 1, along)) - green(basis, plus(r, -1, along))) / (2 * along[a]));
        result.gradients[i][a] += second * slope;
        result.gradients[j][a] -= first * slope;
      }
      for (int b = 0; b <= a && first * second != 0; ++b) {
        const Real slope =
            (strained(basis, r, a, b, step) - strained(basis, r, a, b, -step)) / (2 * step);
        result.virial[b][a] = result.virial[a][b] -=
            first * second * static_cast<double>(slope) / (i == j ? 2 : 1);
      }
    }
  }

  Real strained(Basis basis, Point r, int a, int b, Real strain) const {
    for (Point& vector : basis) vector[a] += strain * vector[b];
    r[a] += strain * r[b];
    return green(basis, r);
  }

  // At zero, without the point's own singular term.
  Real green(const Basis& basis, const Point& r) const {
    const Real r2 = inner(r, r);
    if (periodic_ == 0)
      return r2 == 0 ? 0 : (D == 3 ? 1 / std::sqrt(r2) : -std::log(r2)) / (4 * half_turn);
    if (periodic_ == 2) return slab(basis, r);
    const Real period = std::sqrt(inner(basis[0], basis[0]));
    const Real x = inner(r, basis[0]) / period;
    const Point rest = plus(r, -x / period, basis[0]);
    const Real across = std::sqrt(inner(rest, rest));
    return D == 2 ? strip(x / period, across / period, period)
                  : wire(x / period, across / period, period);
  }

  // These two take lengths in periods.
  static Real strip(Real x, Real y, Real period) {
    if (y > 20) return -y / 2;
    const Real size2 = square(std::sinh(half_turn * y)) + square(std::sin(half_turn * x));
    return -std::log(size2 == 0 ? square(2 * half_turn / period) : 4 * size2) / (4 * half_turn);
  }

  // The images less their mean, with the tail by Euler and Maclaurin.
  static Real wire(Real x, Real rho, Real period) {
    if (rho > 7) return -std::log(rho * period) / (2 * half_turn * period);
    constexpr int last = 400;
    const auto term = [&](Real along) {
      return along == 0 && rho == 0 ? 0 : 1 / std::sqrt(along * along + rho * rho);
    };
    Real sum = term(x);
    for (int n = 1; n <= last; ++n) sum += term(n + x) + term(n - x);
    for (const Real end : {last + 0.5L + x, last + 0.5L - x}) {
      sum -= std::log((end + 1 / term(end)) * period) + end * power(term(end), 3) / 24;
    }
    return sum / (4 * half_turn * period);
  }

  // Parry's sum.
  static Real slab(const Basis& basis, const Point& r) {
    const Point &u = basis[0], &v = basis[1];
    const Real area2 = inner(u, u) * inner(v, v) - square(inner(u, v));
    const Real area = std::sqrt(area2);
    const Point dual_u = plus(plus({}, inner(v, v) / area2, u), -inner(u, v) / area2, v);
    const Point dual_v = plus(plus({}, inner(u, u) / area2, v), -inner(u, v) / area2, u);
    const Point normal = plus(plus(r, -inner(r, dual_u), u), -inner(r, dual_v), v);
    const Real z = std::sqrt(inner(normal, normal));
    if (z > 12 * std::sqrt(area)) return -z / (2 * area);
    const Real alpha = std::sqrt(half_turn / area);
    const Real root = std::sqrt(half_turn);
    Real sum =
        -(z * std::erf(alpha * z) + std::exp(-square(alpha * z)) / (alpha * root)) / (2 * area);
    for (int number = 0; number < square(13); ++number) {
      const int m = number % 13 - 6;
      const int n = number / 13 - 6;
      const Point image = plus(plus(r, m, u), n, v);
      const Real distance = std::sqrt(inner(image, image));
      if (alpha * distance < 6)
        sum += (distance == 0 ? -2 * alpha / root : std::erfc(alpha * distance) / distance) /
               (4 * half_turn);
      const Point k = plus(plus({}, 2 * half_turn * m, dual_u), 2 * half_turn * n, dual_v);
      const Real size = std::sqrt(inner(k, k));
      if (number <= square(13) / 2 || size > 12 * alpha) continue;
      const auto side = [&](Real h) {
        return std::exp(size * h) * std::erfc(size / (2 * alpha) + alpha * h);
      };
      sum += std::cos(inner(k, r)) * (side(z) + side(-z)) / (2 * area * size);
    }
    return sum;
  }

  const System<D>& system_;
  int periodic_;
};

}  // namespace pdmk::testing
