// The telescoping split G = W_0 + D_0 + ... + D_(m-1) + R_m of the Green's function.
//
// Lengths here are in units of the box side h, and s = r^2. A kernel at side h is length_factor(h)
// times its value here, and a transform h^2 times.
#pragma once

#include <memory>

#include "kernel/green.hpp"
#include "kernel/prolate.hpp"

namespace pdmk {

// W is G averaged over the prolate window of unit radius, and scaled to equal G outside it. Its
// transform is share psi(k) / (k^2 + kappa^2).
struct Smoothing {
  double share = 1;
  double residual_integral;  // of R = G - W over all space

  Smoothing(const Prolate& prolate, double screening);

  // Whether G itself dies away within the box, so that W is nothing and R a plain cutoff.
  template <int D>
  static bool is_idle(double bandwidth, Green<D> green) {
    return green.screening >= 2 * bandwidth;
  }
};

// The transform of D_l. It is negligible beyond twice the bandwidth.
class DifferenceTransform {
 public:
  DifferenceTransform(double bandwidth, double screening);
  RadialValue operator()(double k) const;

 private:
  Prolate prolate_;
  double screening_;
  Smoothing coarse_;
  Smoothing fine_;
};

template <int D>
class KernelSplit {
 public:
  // The residual is fitted to the given error in its derivative of this order.
  KernelSplit(double bandwidth, double fit_tolerance, int order, Green<D> green = {});

  const Green<D>& green() const { return green_; }
  const Prolate& prolate() const { return prolate_; }
  const Smoothing& smoothing() const { return smoothing_; }
  double bandwidth() const { return prolate_.bandwidth(); }

  // For s < 1, R is Green::factor times the singular function less this polynomial in s - 1/2.
  const Polynomial<double>& smooth_part() const { return smooth_part_; }

  // R without Green::factor.
  RadialDerivatives residual(double s) const;

  // That plus (scale - 1) G, with no cancellation; at a scale of zero, s may be zero too.
  RadialDerivatives scaled_residual(double s, double scale, double callers_side) const;

 private:
  RadialDerivatives smooth(double s) const;

  Green<D> green_;
  Prolate prolate_;
  Smoothing smoothing_;
  Polynomial<double> smooth_part_;
  double smooth_at_zero_ = 0;
};

// The splits at the levels of a tree, where the last serves all below it too.
template <int D>
struct LevelSplits {
  std::vector<std::shared_ptr<const KernelSplit<D>>> distinct;

  // The Green's function is in units of the root's side.
  LevelSplits(Green<D> green, int levels, double bandwidth, double fit_tolerance, int order);

  int number(int level) const { return std::min(level, static_cast<int>(distinct.size()) - 1); }
  const KernelSplit<D>& operator[](int level) const { return *distinct[number(level)]; }
};

}  // namespace pdmk
