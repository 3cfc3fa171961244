// The telescoping split G = W_0 + D_0 + ... + D_(m-1) + R_m of the Laplace Green's function.
//
// Lengths here are in units of the box side h, and s = r^2. A kernel at side h is length_factor(h)
// times its value here, and a transform h^2 times.
#pragma once

#include "kernel/prolate.hpp"
#include "support/polynomial.hpp"

namespace pdmk {

template <int D>
struct Green {
  // G is this factor times the singular function, 1 / r or -ln r.
  static constexpr double factor = D == 3 ? 1 / (4 * pi) : 1 / (2 * pi);

  static double length_factor(double h) { return D == 3 ? 1 / h : 1; }

  static RadialValue singular(double s) {
    if constexpr (D == 3) {
      const double inverse = 1 / std::sqrt(s);
      return {inverse, -inverse / (2 * s)};
    } else {
      return {-std::log(s) / 2, -1 / (2 * s)};
    }
  }
};

template <int D>
class KernelSplit {
 public:
  // The residual is fitted to the given error, in its slope if that is wanted, else in its value.
  KernelSplit(double bandwidth, double fit_tolerance, bool fit_slope);

  const Prolate& prolate() const { return prolate_; }
  double bandwidth() const { return prolate_.bandwidth(); }

  // For s < 1, R is Green::factor times the singular function less this polynomial in s - 1/2.
  const Polynomial<double>& smooth_part() const { return smooth_part_; }

  // R without Green::factor.
  RadialValue residual(double s) const;

  // That plus (scale - 1) G, with no cancellation; at a scale of zero, s may be zero too.
  RadialValue scaled_residual(double s, double scale, double callers_side) const;

  // The limit of G - R at r = 0, without Green::factor and length_factor. The logarithm has no
  // natural unit, so in 2D this depends on the side h in the caller's unit.
  double self_term(double callers_side) const {
    return D == 3 ? smooth_at_zero_ : smooth_at_zero_ - std::log(callers_side);
  }

  // The integral of R over all space, which a neutralising background takes away.
  double residual_integral() const { return -prolate_.curvature() / (2 * square(bandwidth())); }

  // The transform of D_l at wavenumber k. It is negligible beyond twice the bandwidth.
  RadialValue difference_transform(double k) const;

 private:
  Extended smooth_value(Extended s) const;

  Prolate prolate_;
  Polynomial<double> smooth_part_;
  double smooth_at_zero_;
};

}  // namespace pdmk
