// What screening does to the singular function, on packs: the exponential, and in 2D K_0.
#pragma once

#include <limits>

#include "kernel/green.hpp"

namespace pdmk {

template <int D, class Real>
class ScreeningPacks {
 public:
  ScreeningPacks() = default;

  ScreeningPacks(double screening, double tolerance)
      // Any more, and its square would overflow; every pair that packs can resolve is dead by then.
      : screening_(static_cast<Real>(std::min(screening, sizeof(Real) == 4 ? 1e18 : 1e100))),
        log_half_(static_cast<Real>(std::log(screening / 2))) {
    const auto fitted = [&](int nodes, double center, double radius, auto function) {
      const ChebyshevSeries series =
          ChebyshevFit(nodes)([&](Extended t) { return function(center + radius * t); });
      // The plane's series are differentiated, which magnifies their error by the degree squared.
      return Polynomial<Real>(
          to_monomials(truncated(series, tolerance / (D == 2 ? 64 : 1)), 0, radius));
    };
    power_of_two_ = fitted(14, 0, 0.5, [](Extended u) { return std::exp2(u); });
    if constexpr (D == 2) {
      first_kind_ = fitted(12, 0.5, 0.5, [](Extended u) { return near_series(u)[0]; });
      regular_ = fitted(12, 0.5, 0.5, [](Extended u) { return near_series(u)[1]; });
      for (int n = 0; n < 2 && screening > 2; ++n) {
        far_[n] = fitted(28, 0.5, 0.5,
                         [n](Extended v) { return std::sqrt(2 / v) * scaled_bessel_k(2 / v)[n]; });
      }
    }
  }

  Real screening() const { return screening_; }

  // Turns Laplace's singular function and its first radial derivative into the screened ones.
  template <bool WithSlope, int Count>
  HWY_INLINE void apply(const Pack<Real> (&s)[Count], Pack<Real> (&value)[Count],
                        Pack<Real> (&slope)[Count]) const {
    if constexpr (D == 3) {
      Pack<Real> y[Count];
      Pack<Real> decay[Count];
      PDMK_UNROLL for (int i = 0; i < Count; ++i) y[i] = s[i] * value[i] * splat(screening_);
      exponential(y, decay);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        value[i] = value[i] * decay[i];
        if constexpr (WithSlope) slope[i] = slope[i] * hn::MulAdd(decay[i], y[i], decay[i]);
      }
    } else {
      // Copies, so that the caller's packs need no address.
      Planar<Count> packs;
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        packs.s[i] = s[i];
        packs.value[i] = value[i];
      }
      bessel(packs);
      PDMK_UNROLL for (int i = 0; i < Count; ++i) {
        value[i] = packs.value[i];
        if constexpr (WithSlope) slope[i] = slope[i] * packs.slope_factor[i];
      }
    }
  }

 private:
  // From -ln r to K_0(y), and y K_1(y).
  template <int Count>
  struct Planar {
    Pack<Real> s[Count];
    Pack<Real> value[Count];
    Pack<Real> slope_factor[Count];
  };

  // I_0(y), and K_0(y) + ln(y / 2) I_0(y), at u = y^2 / 4.
  static std::array<Extended, 2> near_series(Extended u) {
    std::array<Extended, 2> sums{};
    Extended term = 1;
    Extended harmonic = -std::numbers::egamma_v<Extended>;
    for (int n = 1; n < 16; ++n) {
      sums[0] += term;
      sums[1] += term * harmonic;
      term *= u / (n * n);
      harmonic += 1.0L / n;
    }
    return sums;
  }

  // exp(-y), or zero long before its products could be denormal.
  template <int Count>
  HWY_INLINE void exponential(const Pack<Real> (&y)[Count], Pack<Real> (&result)[Count]) const {
    using Bits = hwy::MakeUnsigned<Real>;
    constexpr int digits = std::numeric_limits<Real>::digits - 1;
    // Adding this rounds to a whole number, and leaves it in the last bits as a biased exponent.
    const auto rounder = splat(
        static_cast<Real>((Bits{3} << (digits - 1)) + std::numeric_limits<Real>::max_exponent - 1));
    const auto limit = splat<Real>(sizeof(Real) == 4 ? 40 : 80);
    Pack<Real> rounded[Count];
    Pack<Real> fraction[Count];
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      const auto exponent = hn::Min(y[i], limit) * splat(-std::numbers::log2e_v<Real>);
      rounded[i] = exponent + rounder;
      fraction[i] = exponent - (rounded[i] - rounder);
    }
    power_of_two_.evaluate_in_order(fraction, result);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      const auto whole =
          hn::BitCast(Tag<Real>(), hn::ShiftLeft<digits>(hn::BitCast(Tag<Bits>(), rounded[i])));
      result[i] = hn::IfThenElseZero(hn::Lt(y[i], limit), result[i] * whole);
    }
  }

  template <int Count>
  HWY_NOINLINE void bessel(Planar<Count>& packs) const {
    const auto one = splat<Real>(1);
    const auto half = splat<Real>(0.5);
    Pack<Real> u[Count];
    Pack<Real> t[Count];
    Pack<Real> first_kind[2][Count];
    Pack<Real> regular[2][Count];
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      u[i] = hn::Min(packs.s[i] * splat(std::max(square(screening_ / 2), Real{1e-18F})), one);
      t[i] = u[i] - half;
    }
    first_kind_.template taylor<1>(t, first_kind);
    regular_.template taylor<1>(t, regular);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      const auto logarithm = packs.value[i] - splat(log_half_);
      packs.value[i] = hn::MulAdd(logarithm, first_kind[0][i], regular[0][i]);
      packs.slope_factor[i] = hn::NegMulAdd(
          u[i] + u[i], hn::MulAdd(logarithm, first_kind[1][i], regular[1][i]), first_kind[0][i]);
    }
    if (screening_ <= 2) return;

    Pack<Real> y[Count];
    Pack<Real> decay[Count];
    Pack<Real> far[2][Count];
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      y[i] = hn::Max(hn::Sqrt(packs.s[i]) * splat(screening_), one + one);
      t[i] = (one + one) / y[i] - half;
    }
    exponential(y, decay);
    for (int n = 0; n < 2; ++n) far_[n].evaluate(t, far[n]);
    PDMK_UNROLL for (int i = 0; i < Count; ++i) {
      const auto is_near = hn::Lt(u[i], one);
      const auto factor = decay[i] * hn::Sqrt((t[i] + half) * half);
      packs.value[i] = hn::IfThenElse(is_near, packs.value[i], factor * far[0][i]);
      packs.slope_factor[i] =
          hn::IfThenElse(is_near, packs.slope_factor[i], factor * far[1][i] * y[i]);
    }
  }

  Real screening_ = 0;
  Real log_half_ = 0;
  Polynomial<Real> power_of_two_;
  // These are in powers of u - 1/2, and the far ones, sqrt(y) exp(y) K_n(y), of 2 / y - 1/2.
  Polynomial<Real> first_kind_;
  Polynomial<Real> regular_;
  std::array<Polynomial<Real>, 2> far_;
};

}  // namespace pdmk
