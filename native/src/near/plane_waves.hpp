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

#include <vector>

#include "near/proxy_shape.hpp"
#include "near/wave_kernel.hpp"
#include "tree/root_grid.hpp"

namespace pdmk {

template <int D, class Real>
class PlaneWaves {
 public:
  PlaneWaves(double wave_limit, int order);

  // The values in an expansion, and the values of scratch that any one call needs.
  Index size() const { return layout_.size; }
  Index scratch_size() const { return shape_.order * (layout_.row + (D - 2) * block_stride()); }

  void from_moments(const Real* moments, const Place<D>& place, Real* expansion,
                    Real* scratch) const;

  // Spoils the incoming expansion.
  void to_polynomial(Real* incoming, const Place<D>& place, Real* coefficients,
                     Real* scratch) const;

 private:
  // Between the first axis's terms, once the other axes are waves. One cache line more than the
  // waves take, so that the terms do not compete for cache sets.
  Index block_stride() const {
    return D == 3 ? layout_.waves * layout_.row + 64 / sizeof(Real) : layout_.row;
  }

  // Takes the slices of one mode from the box's center to the global origin, or with -1 back.
  void turn(Real* expansion, Index first_slice, const Place<D>& place, Real direction) const;

  ProxyShape<D, Real> shape_;
  WaveLayout<D, Real> layout_;
  // For each place modulo 3: the Chebyshev coefficients of the waves on a box, by wave and by term.
  std::array<std::vector<Real>, 3> by_wave_;
  std::array<std::vector<Real>, 3> by_term_;
};

}  // namespace pdmk
