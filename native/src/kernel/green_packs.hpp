// The singular function on packs of squared distances: the vectorised twin of Green::singular.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "kernel/screening_packs.hpp"
#include "support/memo.hpp"

namespace pdmk {

template <int D, class Real>
class GreenPacks {
 public:
  // It is computed to the given error, and no better.
  GreenPacks(const Green<D>& green, double tolerance)
      : series_(singular_series(std::max<double>(tolerance, epsilon / 2))),
        is_screened_(green.is_screened()) {
    if (!is_screened_) return;
    const double allowed = std::exp2(std::ilogb(std::max<double>(tolerance, epsilon / 2)));
    screening_ = *memoized<ScreeningPacks<D, Real>>(green.screening, allowed);
  }

  // Two steps, so that other work can hide the latency of the first: Laplace's singular function,
  // and from that the RadialDerivatives.
  template <int Count>
  HWY_INLINE void start(const Pack<Real> (&s)[Count], Pack<Real> (&laplace)[Count]) const {
    singular(s, laplace);
  }

  template <int Order, int Count>
  HWY_INLINE void finish(const Pack<Real> (&s)[Count], const Pack<Real> (&laplace)[Count],
                         Pack<Real> (&g)[Order + 1][Count]) const {
    Pack<Real> inverse[Count];
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      g[0][i] = laplace[i];
      if constexpr (Order > 0) {
        inverse[i] = D == 3 ? laplace[i] * laplace[i] : splat<Real>(1) / s[i];
        g[1][i] = D == 3 ? inverse[i] * laplace[i] : inverse[i];
      }
    }
    if (HWY_UNLIKELY(is_screened_))
      screening_.template apply<(Order > 0)>(s, g[0], g[std::min(Order, 1)]);
    PDMK_UNROLL for (int n = 1; n < Order; ++n) {
      const auto screening2 = splat(square(screening_.screening()));
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        g[n + 1][i] =
            hn::MulAdd(g[n][i], splat<Real>(D + 2 * n - 2), g[n - 1][i] * screening2) * inverse[i];
      }
    }
  }

 private:
  static constexpr Real epsilon = std::numeric_limits<Real>::epsilon();

  static Polynomial<double> singular_series(double tolerance) {
    if constexpr (D == 3) {
      // ((1 - e)^(-1/2) - 1) / e, for the residual e of the hardware's estimate. Where the
      // estimate itself will do, the series is empty.
      std::vector<double> series;
      double coefficient = 0.5;
      double residual = 2 * inverse_sqrt_estimate_error;
      for (int n = 1; coefficient * residual > tolerance; ++n) {
        series.insert(series.begin(), coefficient);
        coefficient *= (n + 0.5) / (n + 1);
        residual *= 2 * inverse_sqrt_estimate_error;
      }
      return Polynomial<double>(series);
    } else {
      // -atanh(z) / z in z^2, for z = (m - sqrt 2) / (m + sqrt 2) and a mantissa m from 1 to 2.
      constexpr double largest = 3 - 2 * std::numbers::sqrt2;
      constexpr double middle = largest * largest / 2;
      const ChebyshevSeries series = ChebyshevFit(8)([](Extended t) {
        const Extended z = std::sqrt(middle * (1 + t));
        return -std::atanh(z) / z;
      });
      return to_monomials(truncated(series, tolerance / largest), middle, middle);
    }
  }

  template <int Count>
  HWY_INLINE void singular(const Pack<Real> (&s)[Count], Pack<Real> (&value)[Count]) const {
    Pack<Real> argument[Count];
    Pack<Real> series[Count];
    if constexpr (D == 3) {
      const auto one = splat<Real>(1);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) value[i] = estimate_inverse_sqrt<Real>(s[i]);
      if (series_.degree() < 0) return;
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        argument[i] = hn::NegMulAdd(s[i] * value[i], value[i], one);
      }
      series_.evaluate_in_order(argument, series);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        value[i] = hn::MulAdd(value[i] * argument[i], series[i], value[i]);
      }
    } else {
      const auto root2 = splat(std::numbers::sqrt2_v<Real>);
      const auto half_log2 = splat<Real>(-std::numbers::ln2 / 2);
      Pack<Real> z[Count];
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        const auto mantissa = split_exponent<Real>(s[i], value[i]);
        z[i] = (mantissa - root2) / (mantissa + root2);
        argument[i] = z[i] * z[i];
      }
      series_.evaluate_in_order(argument, series);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        value[i] = hn::MulAdd(z[i], series[i],
                              hn::MulAdd(value[i], half_log2, half_log2 * splat<Real>(0.5)));
      }
    }
  }

  Polynomial<Real> series_;
  bool is_screened_;
  ScreeningPacks<D, Real> screening_;
};

}  // namespace pdmk
