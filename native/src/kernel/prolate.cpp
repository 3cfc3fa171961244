#include "kernel/prolate.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <utility>

#include "support/memo.hpp"

namespace pdmk {

Prolate::Prolate(double bandwidth) : bandwidth_(bandwidth) {
  // The operator -((1 - x^2) f')' + c^2 x^2 f is tridiagonal in the even normalised Legendre
  // polynomials, and psi is its lowest eigenfunction.
  const int terms = static_cast<int>(bandwidth / 2) + 16;
  const Extended c2 = square<Extended>(bandwidth);
  Eigen::VectorX<Extended> diagonal(terms);
  Eigen::VectorX<Extended> beside(terms - 1);
  for (int i = 0; i < terms; ++i) {
    const Extended n = 2.0 * i;
    diagonal[i] = n * (n + 1) + c2 * (2 * n * (n + 1) - 1) / ((2 * n - 1) * (2 * n + 3));
    if (i + 1 == terms) break;
    beside[i] = c2 * (n + 1) * (n + 2) / ((2 * n + 3) * std::sqrt((2 * n + 1) * (2 * n + 5)));
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixX<Extended>> solver;
  solver.computeFromTridiagonal(diagonal, beside, Eigen::EigenvaluesOnly);
  eigenvalue_ = solver.eigenvalues()[0];

  // The coefficients decay, so the recurrence is stable backwards and gives even the smallest to
  // full relative accuracy, which a general eigenvector routine would not.
  legendre_.assign(terms, 1.0);
  for (int i = terms - 1; i > 0; --i) {
    const Extended above = i + 1 < terms ? beside[i] * legendre_[i + 1] : 0;
    legendre_[i - 1] = ((eigenvalue_ - diagonal[i]) * legendre_[i] - above) / beside[i - 1];
  }
  for (int i = 0; i < terms; ++i) legendre_[i] *= std::sqrt(4.0L * i + 1);
  const Extended at_zero = (*this)(0);
  for (Extended& coefficient : legendre_) coefficient /= at_zero;

  for (const auto [node, weight] : unit_quadrature()) {
    weighted_.push_back({node, weight * (*this)(node) / legendre_[0]});
  }
}

Extended Prolate::operator()(Extended x) const {
  Extended sum = 0;
  Extended even = 1;
  Extended odd = 0;
  Extended n = 0;
  for (const Extended coefficient : legendre_) {
    sum += coefficient * even;
    odd = ((2 * n + 1) * x * even - n * odd) / (n + 1);
    even = ((2 * n + 3) * x * odd - (n + 1) * even) / (n + 2);
    n += 2;
  }
  return sum;
}

Extended Prolate::mean(Extended x) const {
  // The integral of P_n is (P_(n+1) - P_(n-1)) / (2n + 1). The odd polynomials are carried divided
  // by x, so that x = 0 needs no care.
  Extended sum = 0;
  Extended even = 1;
  Extended odd = 0;
  Extended n = 0;
  for (const Extended coefficient : legendre_) {
    const Extended below = std::exchange(odd, ((2 * n + 1) * even - n * odd) / (n + 1));
    sum += coefficient * (odd - below) / (2 * n + 1);
    even = ((2 * n + 3) * x * x * odd - (n + 1) * even) / (n + 2);
    n += 2;
  }
  return sum;
}

RadialValue Prolate::transform(double k) const {
  Extended value = 0;
  Extended slope = 0;
  for (const auto [node, weight] : weighted_) {
    const auto angle = static_cast<double>(k * node);
    value += weight * std::cos(angle);
    slope -= weight * node * std::sin(angle) / (2 * k);
  }
  return {static_cast<double>(value), static_cast<double>(slope)};
}

Polynomial<double> Prolate::in_square(double reach, double tolerance) const {
  const auto make = [&] {
    const ChebyshevFit fit(static_cast<int>(legendre_.size()));
    const auto psi = [&](Extended t) { return (*this)(reach * std::sqrt((1 + t) / 2)); };
    return to_monomials(truncated(fit(psi), tolerance));
  };
  return *remembered(make, bandwidth_, reach, tolerance);
}

}  // namespace pdmk
