// A classical Ewald sum for real charges, which shares no numerics with the solver.
#pragma once

#include <complex>
#include <tuple>
#include <vector>

#include "systems.hpp"

namespace pdmk::testing {

template <int D>
struct Solution {
  std::vector<double> potentials;
  std::vector<Vector<D>> gradients;
  double energy = 0;
  Matrix<D> virial{};
  std::vector<Matrix<D>> hessians{};  // which Ewald leaves empty
};

template <int D>
class Ewald {
 public:
  // The basis should be nearly reduced. Points closer than 1e-13 are at one place. Points whose
  // numbers differ by the offset, if one is given, are near each other and excluded.
  explicit Ewald(const System<D>& system, Index partner_offset = 0)
      : system_(system), partner_offset_(partner_offset) {
    const Matrix<D>& a = system.basis;
    if constexpr (D == 2) {
      dual_ = {{{a[1][1], -a[1][0]}, {-a[0][1], a[0][0]}}};
    } else {
      for (int i = 0; i < 9; ++i) {
        const Vector<D>& u = a[(i / 3 + 1) % 3];
        const Vector<D>& v = a[(i / 3 + 2) % 3];
        dual_[i / 3][i % 3] = u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3];
      }
    }
    const double determinant = dot(a[0], dual_[0]);
    for (Vector<D>& row : dual_) {
      for (double& component : row) component /= determinant;
    }
    volume_ = std::abs(determinant);
    alpha_ = 2 * std::pow(std::sqrt(static_cast<double>(system.size()) + 1) / volume_, 1.0 / D);
    solution_.potentials.resize(system.size());
    solution_.gradients.resize(system.size());
    add_real_space();
    add_reciprocal_space();
    for (Index i = 0; i < system.size(); ++i) {
      solution_.energy += system.charges[i] * solution_.potentials[i] / 2;
    }
  }

  const Solution<D>& solution() const { return solution_; }

 private:
  static constexpr double reach = 6.1;  // exp(-reach^2) is below rounding

  // Calls visit(n) for the whole vectors n with |n_i - center_i| <= radius_i.
  template <class Visit>
  static void for_integers(const Vector<D>& center, const Vector<D>& radius, Visit visit,
                           Vector<D> n = {}, int axis = 0) {
    if (axis == D) return visit(n);
    const auto last = static_cast<int>(std::floor(center[axis] + radius[axis]));
    for (auto i = static_cast<int>(std::ceil(center[axis] - radius[axis])); i <= last; ++i) {
      n[axis] = i;
      for_integers(center, radius, visit, n, axis + 1);
    }
  }

  static double exponential_integral(double x) {
    if (x < 2) return -std::expint(-x);
    double tail = 0;
    for (int n = static_cast<int>(12 + 100 / x); n > 0; --n) tail = n * n / (x + 2 * n + 1 - tail);
    return std::exp(-x) / (x + 1 - tail);
  }

  void add_real_space() {
    Vector<D> radius;
    for (int k = 0; k < D; ++k) radius[k] = reach / alpha_ * norm(dual_[k]);
    for (Index i = 0; i < system_.size(); ++i) {
      for (Index j = i; j < system_.size(); ++j) {
        Vector<D> difference = system_.positions[i];
        add_scaled(difference, -1, system_.positions[j]);
        Vector<D> center;
        for (int k = 0; k < D; ++k) center[k] = dot(difference, dual_[k]);
        for_integers(center, radius, [&](const Vector<D>& n) {
          Vector<D> d = difference;
          add_scaled(d, -1, system_.cartesian(n));
          if (alpha_ * norm(d) < reach)
            add_pair(i, j, d, j - i == partner_offset_ && n == Vector<D>{});
        });
      }
    }
  }

  // The screened kernel less G, by its series: its value, and its derivative by r, over r.
  std::pair<double, double> without_singularity(double r) const {
    const double factor = D == 3 ? -alpha_ / (2 * pi * std::sqrt(pi)) : -1 / (4 * pi);
    double value = D == 3 ? 1 : std::numbers::egamma + 2 * std::log(alpha_);
    double slope = 0;
    double term = -1;  // (-x)^n / (x n!), for x = (alpha r)^2
    for (int n = 1; n < 30; ++n) {
      const double divisor = D == 3 ? 2 * n + 1 : n;
      value += term * square(alpha_ * r) / divisor;
      slope += term * 2 * n * square(alpha_) / divisor;
      term *= -square(alpha_ * r) / (n + 1);
    }
    return {factor * value, factor * slope};
  }

  void add_pair(Index i, Index j, const Vector<D>& d, bool is_excluded) {
    const double r = norm(d);
    double value = 0;
    double slope = 0;  // the derivative by r, over r
    if (is_excluded || r <= 1e-13) {
      std::tie(value, slope) = without_singularity(r);
    } else {
      const double gauss = std::exp(-square(alpha_ * r));
      value = D == 3 ? std::erfc(alpha_ * r) / (4 * pi * r)
                     : exponential_integral(square(alpha_ * r)) / (4 * pi);
      slope = -(D == 3 ? value + alpha_ * gauss / (2 * pi * std::sqrt(pi)) : gauss / (2 * pi)) /
              (r * r);
    }
    const double first = system_.charges[i] * (i == j ? 0.5 : 1);
    const double second = system_.charges[j] * (i == j ? 0.5 : 1);
    solution_.potentials[i] += second * value;
    solution_.potentials[j] += first * value;
    add_scaled(solution_.gradients[i], second * slope, d);
    add_scaled(solution_.gradients[j], -first * slope, d);
    for (int k = 0; k < D; ++k) {
      add_scaled(solution_.virial[k], -system_.charges[i] * second * slope * d[k], d);
    }
  }

  void add_reciprocal_space() {
    Vector<D> radius;
    for (int k = 0; k < D; ++k) radius[k] = reach * alpha_ * norm(system_.basis[k]) / pi;
    std::vector<std::complex<double>> phases(system_.size());
    for_integers({}, radius, [&](const Vector<D>& m) {
      Vector<D> k{};
      for (int i = 0; i < D; ++i) add_scaled(k, 2 * pi * m[i], dual_[i]);
      const double k2 = dot(k, k);
      // Each mode but the zero one stands for its negative too.
      if (m < Vector<D>{} || k2 > square(2 * reach * alpha_)) return;
      std::complex<double> structure;
      for (Index j = 0; j < system_.size(); ++j) {
        phases[j] = std::polar(1.0, dot(k, system_.positions[j]));
        structure += system_.charges[j] * std::conj(phases[j]);
      }
      const double width = 1 / square(2 * alpha_);
      const double weight = (k2 == 0 ? -width : 2 * std::exp(-k2 * width) / k2) / volume_;
      for (Index i = 0; i < system_.size(); ++i) {
        const std::complex<double> value = weight * structure * phases[i];
        solution_.potentials[i] += value.real();
        add_scaled(solution_.gradients[i], -value.imag(), k);
      }
      const double energy = weight * std::norm(structure) / 2;
      for (int a = 0; a < D; ++a) {
        solution_.virial[a][a] += energy;
        if (k2 > 0) add_scaled(solution_.virial[a], -2 * energy * (width + 1 / k2) * k[a], k);
      }
    });
  }

  const System<D>& system_;
  Index partner_offset_;
  Matrix<D> dual_{};
  double volume_;
  double alpha_;
  Solution<D> solution_;
};

}  // namespace pdmk::testing
