// Polynomials on [-1, 1]: fitted as Chebyshev series, evaluated as monomials by Horner's rule.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "support/assertion.hpp"
#include "support/simd.hpp"

namespace pdmk {

// Fits are made in extended precision, because differentiating a series magnifies its rounding
// noise by the square of the degree.
using Extended = long double;

// Coefficients of T_0, T_1, ...
using ChebyshevSeries = std::vector<Extended>;

// Interpolation at a fixed number of Chebyshev nodes.
class ChebyshevFit {
 public:
  explicit ChebyshevFit(int nodes);
  ChebyshevSeries operator()(const std::function<Extended(Extended)>& function) const;

 private:
  int nodes_;
  std::vector<Extended> cosines_;  // of the multiples of pi / (2 nodes)
};

// Drops the trailing terms that are all smaller than the tolerance.
ChebyshevSeries truncated(ChebyshevSeries series, double tolerance);
Extended sum_at(const ChebyshevSeries& series, Extended t);
ChebyshevSeries derivative(const ChebyshevSeries& series);
ChebyshevSeries antiderivative(const ChebyshevSeries& series, Extended mean_term);

// Coefficients of the powers of the argument, highest first.
template <class Real>
class Polynomial {
 public:
  Polynomial() = default;
  explicit Polynomial(std::vector<Real> coefficients) : coefficients_(std::move(coefficients)) {}

  template <class Other>
  explicit Polynomial(const Polynomial<Other>& other)
      : coefficients_(other.coefficients().begin(), other.coefficients().end()) {}

  const std::vector<Real>& coefficients() const { return coefficients_; }
  int degree() const { return static_cast<int>(coefficients_.size()) - 1; }

  Real operator()(Real t) const {
    Real value = 0;
    for (const Real coefficient : coefficients_) value = value * t + coefficient;
    return value;
  }

  // The first terms of the Taylor series about t.
  template <int Order>
  std::array<Real, Order + 1> taylor(Real t) const {
    std::array<Real, Order + 1> terms{};
    for (const Real coefficient : coefficients_) {
      for (int n = Order; n >= 0; --n)
        terms[n] = terms[n] * t + (n > 0 ? terms[n - 1] : coefficient);
    }
    return terms;
  }

  Polynomial derivative(Real factor) const {
    std::vector<Real> terms(degree());
    for (int i = 0; i < degree(); ++i)
      terms[i] = factor * static_cast<Real>(degree() - i) * coefficients_[i];
    return Polynomial(terms);
  }

  Real slope(Real t) const { return taylor<1>(t)[1]; }

  // Several packs at once, since one chain of multiply-adds would only wait on itself.
  template <int Count>
  HWY_INLINE void evaluate(const Pack<Real> (&t)[Count], Pack<Real> (&value)[Count]) const {
    if (degree() < long_degree) {
      evaluate_in_order(t, value);
    } else {
      evaluate_by_parity(t, value);
    }
  }

  // Plain Horner, for a series that is known to be short.
  template <int Count>
  HWY_INLINE void evaluate_in_order(const Pack<Real> (&t)[Count],
                                    Pack<Real> (&value)[Count]) const {
    const Real* coefficient = coefficients_.data();
    const Real* const end = coefficient + coefficients_.size();
    PDMK_UNROLL for (int i = 0; i < Count; ++i) value[i] = splat(*coefficient);
    while (++coefficient != end) {
      const auto term = splat(*coefficient);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) value[i] = hn::MulAdd(value[i], t[i], term);
    }
  }

  template <int Order, int Count>
  HWY_INLINE void taylor(const Pack<Real> (&t)[Count],
                         Pack<Real> (&terms)[Order + 1][Count]) const {
    if constexpr (Order == 0) return evaluate(t, terms[0]);
    // The first steps fill the terms one by one.
    PDMK_ASSERT(degree() >= Order);
    const Real* coefficient = coefficients_.data();
    const Real* const end = coefficient + coefficients_.size();
    const auto step = [&](int filled) PDMK_INLINE_LAMBDA {
      const auto next = splat(*coefficient++);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        PDMK_UNROLL for (int n = std::min(filled, Order); n >= 0; --n) {
          const auto below = n > 0 ? terms[std::max(n - 1, 0)][i] : next;
          terms[n][i] = n < filled ? hn::MulAdd(terms[n][i], t[i], below) : below;
        }
      }
    };
    PDMK_UNROLL for (int filled = 0; filled <= Order; ++filled) step(filled);
    while (coefficient != end) step(Order + 1);
  }

 private:
  // Twice the chains for two more steps, which pays from about this degree on.
  static constexpr int long_degree = 8;

  template <int Count>
  HWY_INLINE void evaluate_by_parity(const Pack<Real> (&t)[Count],
                                     Pack<Real> (&value)[Count]) const {
    const Real* coefficient = coefficients_.data();
    const Real* const end = coefficient + coefficients_.size();
    Pack<Real> t2[Count];
    Pack<Real> odd[Count];
    const auto leading_odd = splat<Real>(coefficients_.size() % 2 == 0 ? *coefficient++ : 0);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      t2[i] = t[i] * t[i];
      odd[i] = leading_odd;
      value[i] = splat(*coefficient);
    }
    for (++coefficient; coefficient != end; coefficient += 2) {
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        odd[i] = hn::MulAdd(odd[i], t2[i], splat(coefficient[0]));
        value[i] = hn::MulAdd(value[i], t2[i], splat(coefficient[1]));
      }
    }
    PDMK_UNROLL for (int i = 0; i < Count; ++i) value[i] = hn::MulAdd(odd[i], t[i], value[i]);
  }

  std::vector<Real> coefficients_;
};

// The series of argument (t - center) / radius, in powers of t.
Polynomial<double> to_monomials(const ChebyshevSeries& series, double center = 0,
                                double radius = 1);

struct QuadraturePoint {
  Extended node;
  Extended weight;
};

// The Gauss-Legendre rule on [0, 1] that is exact to degree 127.
const std::vector<QuadraturePoint>& unit_quadrature();

}  // namespace pdmk
