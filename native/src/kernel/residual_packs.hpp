// The residual kernel on packs of squared distances: the vectorised twin of KernelSplit::residual.
#pragma once

#include "kernel/green_packs.hpp"
#include "kernel/split.hpp"

namespace pdmk {

template <int D, class Real>
class ResidualPacks {
 public:
  // The singular function is computed to the given error, and no better.
  ResidualPacks(const KernelSplit<D>& split, double tolerance)
      : green_(split.green(), tolerance),
        smooth_part_(split.smooth_part()),
        smooth_slope_(split.smooth_part().derivative(2)) {}

  // The RadialDerivatives up to this order, for 0 < s < 1; other lanes get garbage.
  template <int Order, int Count>
  HWY_INLINE void evaluate(const Pack<Real> (&s)[Count], Pack<Real> (&g)[Order + 1][Count]) const {
    Pack<Real> t[Count];
    Pack<Real> smooth[Order + 1][Count];
    Pack<Real> laplace[Count];
    green_.start(s, laplace);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) t[i] = s[i] - splat<Real>(0.5);
    smooth_part_.template taylor<Order>(t, smooth);
    green_.template finish<Order>(s, laplace, g);
    // From the terms of a Taylor series in s.
    constexpr Real factors[] = {-1, 2, -8, 48};
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      g[0][i] = g[0][i] - smooth[0][i];
      PDMK_UNROLL for (int n = 1; n <= Order; ++n) {
        g[n][i] = hn::MulAdd(smooth[n][i], splat(factors[n]), g[n][i]);
      }
    }
  }

  // The same to first order, but g[0] is not wanted and is garbage.
  template <int Count>
  HWY_INLINE void evaluate_slope(const Pack<Real> (&s)[Count], Pack<Real> (&g)[2][Count]) const {
    Pack<Real> t[Count];
    Pack<Real> smooth[Count];
    Pack<Real> laplace[Count];
    green_.start(s, laplace);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) t[i] = s[i] - splat<Real>(0.5);
    smooth_slope_.evaluate_in_order(t, smooth);
    green_.template finish<1>(s, laplace, g);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) g[1][i] = g[1][i] + smooth[i];
  }

 private:
  GreenPacks<D, Real> green_;
  Polynomial<Real> smooth_part_;
  Polynomial<Real> smooth_slope_;  // twice its derivative
};

}  // namespace pdmk
