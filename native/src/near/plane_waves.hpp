// The difference kernel D_l between colleagues, as plane waves of period three box sides.
//
// D_l is even along each axis, so its series is diagonal in products of cosines and sines and all
// arithmetic is real. Along an axis, wave 2m is cos(k_m x) and wave 2m + 1 is sin(k_m x). Here x
// is a global coordinate, which a box knows from its place modulo 3, so that colleagues' expansions
// add with no translation.
//
// About the box's own center, cosines hold only even Chebyshev terms and sines only odd ones. Along
// all axes but the last the transforms use that to halve their work, and then turn the waves to the
// global coordinate.
#pragma once

#include <span>
#include <vector>

#include "kernel/split.hpp"
#include "near/proxy_shape.hpp"
#include "tree/root_grid.hpp"

namespace pdmk {

template <int D, class Real>
class PlaneWaves {
 public:
  PlaneWaves(double bandwidth, double wave_limit, int order);

  // The values in an expansion, and the values of scratch that any one call needs.
  Index size() const { return size_; }
  Index scratch_size() const { return shape_.order * (row_ + (D - 2) * block_stride()); }

  void from_moments(const Real* moments, const Place<D>& place, Real* expansion,
                    Real* scratch) const;

  // The sum of the expansions. If scale is not zero, it is multiplied by that and by D_l's
  // transform, and so becomes the incoming expansion.
  void combine(std::span<const Real* const> expansions, double scale, Real* result) const;

  // Spoils the incoming expansion.
  void to_polynomial(Real* incoming, const Place<D>& place, Real* coefficients,
                     Real* scratch) const;

  // Half the virial of D_l between the sources of two outgoing expansions, for a unit box side.
  Matrix<D> virial(const Real* own, const Real* others) const;

 private:
  // The waves with one number along the middle axis, cut to the band's ball. 2D has one slice.
  struct Slice {
    Index offset;
    Index rows;     // along the first axis
    Index columns;  // along the last
  };

  // Between the first axis's terms, once the other axes are waves. One cache line more than the
  // waves take, so that the terms do not compete for cache sets.
  Index block_stride() const { return D == 3 ? waves_ * row_ + 64 / sizeof(Real) : row_; }

  void tabulate_basis();
  void tabulate_kernel(double bandwidth);

  // Takes the slices of one mode from the box's center to the global origin, or with -1 back.
  void turn(Real* expansion, Index first_slice, const Place<D>& place, Real direction) const;

  ProxyShape<D, Real> shape_;
  Index waves_;
  Index row_;  // waves_, padded
  Index size_ = 0;
  std::vector<Slice> slices_;
  // For each place modulo 3: the Chebyshev coefficients of the waves on a box, by wave and by term.
  std::array<std::vector<Real>, 3> by_wave_;
  std::array<std::vector<Real>, 3> by_term_;
  // Laid out as an expansion: the weighted transform of D_l, and its slope in m^2.
  std::vector<Real> kernel_;
  std::vector<Real> kernel_slope_;
  std::vector<Real> signed_modes_;  // -m for a cosine and +m for a sine
};

}  // namespace pdmk
