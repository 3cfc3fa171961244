// The Chebyshev polynomials of a leaf at its points.
#pragma once

#include <utility>

#include "near/proxy_points.hpp"

namespace pdmk {

// For one pack of points, writes the n-th derivative of T_a at table[a * stride + n * apart].
template <int Order, int D, class Real>
HWY_INLINE void tabulate_chebyshev(const LeafProxy<D, Real>& leaf, int axis, Index slot,
                                   Real* table, Index stride, Index apart,
                                   Pack<Real> factor = splat<Real>(1)) {
  const auto unclamped =
      local_pack<Real>(leaf.tree.coordinates(axis) + slot, leaf.center[axis], 2 / leaf.side);
  // Lanes past the leaf's last point hold other leaves' points, where T_a could overflow.
  const auto x = hn::Clamp(unclamped, splat<Real>(-1.5), splat<Real>(1.5));
  const auto twice = x + x;
  // T_0, and before it T_-1, which is T_1.
  Pack<Real> current[3] = {factor, zeros<Real>(), zeros<Real>()};
  Pack<Real> previous[3] = {x * factor, factor, zeros<Real>()};
  const Index order = leaf.shape.order();
  for (Index a = 0; a < order; ++a) {
    PDMK_UNROLL for (int n = Order; n >= 0; --n) {
      store(current[n], table + a * stride + n * apart);
      const auto rest =
          n > 0 ? hn::NegMulAdd(current[std::max(n - 1, 0)], splat<Real>(2 * n), previous[n])
                : previous[n];
      previous[n] = std::exchange(current[n], hn::MulSub(twice, current[n], rest));
    }
  }
}

// Calls visit(entry, values) with each product of Chebyshev polynomials and its derivatives, at one
// slot. This is the plain form, for the kernels' references.
template <int D, class Real, class Visit>
void for_chebyshev_terms(const LeafProxy<D, Real>& leaf, Index slot, Visit visit) {
  for (const auto& row : leaf.shape.rows_by_length()) {
    for (Index c = 0; c < row.length; ++c) {
      const std::array degrees{row.a, row.b, c};
      std::array<double, value_count(D, 2)> values;
      values.fill(1);
      for (int k = 0; k < D; ++k) {
        const auto n = static_cast<double>(degrees[3 - D + k]);
        const double x = (leaf.tree.coordinates(k)[slot] - leaf.center[k]) * 2 / leaf.side;
        const double value = std::cos(n * std::acos(x));
        const double slope = n * std::sin(n * std::acos(x)) / std::sqrt(1 - x * x);
        const std::array factors{value, slope, (x * slope - n * n * value) / (1 - x * x)};
        for (std::size_t v = 0; v < values.size(); ++v) {
          const int derivatives = derivatives_along<D>[v][k];
          values[v] *= factors[derivatives] * power(2 / leaf.side, derivatives);
        }
      }
      visit(leaf.shape.row_offset(row.a, row.b) + c, values);
    }
  }
}

}  // namespace pdmk
