// Highway's static target, and the few operations that the kernels need beyond it.
#pragma once

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "support/geometry.hpp"

#define PDMK_INLINE_LAMBDA __attribute__((always_inline))

#if HWY_TARGET == HWY_NEON
// Highway's NEON vectors have an empty constructor. With these, "= {}" zeroes a pack, as on x86.
template <>
HWY_INLINE hwy::N_NEON::Vec128<float, 4>::Vec128() : raw(vdupq_n_f32(0)) {}
template <>
HWY_INLINE hwy::N_NEON::Vec128<double, 2>::Vec128() : raw(vdupq_n_f64(0)) {}
#endif

namespace pdmk {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Tag = hn::ScalableTag<T>;

template <class T>
using Pack = hn::Vec<Tag<T>>;

template <class T>
inline constexpr int lanes = static_cast<int>(hn::MaxLanes(Tag<T>()));

// Arrays of doubles end with this many spare values, so that a whole pack may be read anywhere.
inline constexpr int overhang = 16;

inline constexpr int vector_registers = HWY_TARGET <= HWY_AVX3 || HWY_ARCH_ARM_A64 ? 32 : 16;

template <class T>
HWY_INLINE Pack<T> splat(T value) {
  return hn::Set(Tag<T>(), value);
}

template <class T>
HWY_INLINE Pack<T> zeros() {
  return hn::Zero(Tag<T>());
}

template <class T>
HWY_INLINE Pack<T> load(const T* from) {
  return hn::LoadU(Tag<T>(), from);
}

template <class T>
HWY_INLINE void store(Pack<T> values, T* to) {
  hn::StoreU(values, Tag<T>(), to);
}

template <class V>
HWY_INLINE auto sum_lanes(V values) {
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<V>(), values));
}

// Bit i is set where lane i is true.
template <class T>
HWY_INLINE std::uint64_t mask_bits(hn::Mask<Tag<T>> mask) {
#if HWY_TARGET <= HWY_AVX3
  return mask.raw;
#else
  // Reading more bytes than were just written would stall.
  hwy::UnsignedFromSize<(lanes<T> + 7) / 8> bits;
  hn::StoreMaskBits(Tag<T>(), mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
#endif
}

// The number of the lowest set bit, or 64 if none is. GCC's own guards against zero with a branch.
HWY_INLINE Index lowest_bit(std::uint64_t bits) {
#ifdef __BMI__
  return static_cast<Index>(_tzcnt_u64(bits));
#else
  return std::countr_zero(bits);
#endif
}

// How many packs of doubles hold one pack of T.
template <class T>
inline constexpr int double_packs = lanes<T> / lanes<double>;

// A pack of T (double, float or int32) from the doubles that part(0), part(1) .. return.
template <class T, class Part>
HWY_INLINE Pack<T> narrow(Part part) {
  if constexpr (std::is_same_v<T, double>) {
    return part(0);
  } else {
    const hn::Half<Tag<T>> half;
    return hn::Combine(Tag<T>(), hn::DemoteTo(half, part(1)), hn::DemoteTo(half, part(0)));
  }
}

// The inverse of narrow, one part at a time.
template <class Real>
HWY_INLINE Pack<double> widen(Pack<Real> values, int part) {
  if constexpr (std::is_same_v<Real, double>) {
    return values;
  } else {
    const hn::Half<Tag<Real>> half;
    return hn::PromoteTo(Tag<double>(),
                         part == 0 ? hn::LowerHalf(half, values) : hn::UpperHalf(half, values));
  }
}

template <class Real>
HWY_INLINE Pack<Real> load_narrowed(const double* from) {
  return narrow<Real>([&](int part) { return load(from + part * lanes<double>); });
}

// One pack of doubles.
template <class Real>
HWY_INLINE Pack<double> load_widened(const Real* from) {
  if constexpr (std::is_same_v<Real, double>) {
    return load(from);
  } else {
    return hn::PromoteTo(Tag<double>(), hn::LoadU(hn::Rebind<Real, Tag<double>>(), from));
  }
}

// Coordinates about a center, in another unit.
template <class T>
HWY_INLINE Pack<T> local_pack(const double* coordinates, double center, double scale) {
  return narrow<T>([&](int part) {
    return (load(coordinates + part * lanes<double>) - splat(center)) * splat(scale);
  });
}

template <class T>
HWY_INLINE hn::Mask<Tag<T>> first_lanes(Index count) {
  return hn::Lt(hn::Iota(Tag<T>(), 0), splat(static_cast<T>(count)));
}

// The least and the greatest of count values, of which there must be one at least.
HWY_INLINE std::array<double, 2> extremes(const double* values, Index count) {
  const auto first = splat(*values);
  auto low = first;
  auto high = first;
  for (Index i = 0; i < count; i += lanes<double>) {
    const auto pack = hn::IfThenElse(first_lanes<double>(count - i), load(values + i), first);
    low = hn::Min(low, pack);
    high = hn::Max(high, pack);
  }
  return {hn::GetLane(hn::MinOfLanes(Tag<double>(), low)),
          hn::GetLane(hn::MaxOfLanes(Tag<double>(), high))};
}

// Adds the first count lanes to memory. What lies beyond may be another thread's, and is untouched.
HWY_INLINE void add_first(Index count, Pack<double> values, double* to) {
#if HWY_TARGET <= HWY_AVX3
  const Tag<double> tag;
  const auto mask = first_lanes<double>(count);
  hn::BlendedStore(values + hn::MaskedLoad(mask, tag, to), mask, tag, to);
#else
  // AVX2's masked store takes some twenty cycles on AMD's processors.
  if (count >= lanes<double>) return store(values + load(to), to);
  double each[lanes<double>];
  store(values, each);
  PDMK_UNROLL for (int i = 0; i + 1 < lanes<double>; ++i) {
    if (i < count) to[i] += each[i];
  }
#endif
}

// Adds count values to others. Up to the end of the last pack, what follows is read and rewritten.
template <class Real>
HWY_INLINE void add_row(const Real* values, Index count, Real* to) {
  for (Index i = 0; i < count; i += lanes<Real>) {
    store(load(to + i) + hn::IfThenElseZero(first_lanes<Real>(count - i), load(values + i)),
          to + i);
  }
}

// Transposes a square of packs by repeated de-interleaving.
template <class T>
HWY_INLINE void transpose(Pack<T> (&rows)[lanes<T>]) {
  constexpr int half = lanes<T> / 2;
  PDMK_UNROLL for (int round = 1; round < lanes<T>; round *= 2) {
    Pack<T> next[lanes<T>];
    PDMK_UNROLL for (int i = 0; i < half; ++i) {
      next[i] = hn::ConcatEven(Tag<T>(), rows[2 * i + 1], rows[2 * i]);
      next[half + i] = hn::ConcatOdd(Tag<T>(), rows[2 * i + 1], rows[2 * i]);
    }
    PDMK_UNROLL for (int i = 0; i < lanes<T>; ++i) rows[i] = next[i];
  }
}

// Lane i of the result is the sum of the lanes of rows[i].
template <class V, int Count = hn::MaxLanes(hn::DFromV<V>())>
HWY_INLINE V sum_rows(const V* rows) {
  if constexpr (Count == 1) {
    return rows[0];
  } else {
    const hn::DFromV<V> tag;
    const auto low = sum_rows<V, Count / 2>(rows);
    const auto high = sum_rows<V, Count / 2>(rows + Count / 2);
    return hn::ConcatEven(tag, high, low) + hn::ConcatOdd(tag, high, low);
  }
}

// x = mantissa * 2^exponent, for a positive normal x; the mantissa, which is returned, is in [1,
// 2).
template <class Real>
HWY_INLINE Pack<Real> split_exponent(Pack<Real> x, Pack<Real>& exponent) {
#if HWY_TARGET <= HWY_AVX3
  if constexpr (std::is_same_v<Real, float>) {
    exponent.raw = _mm512_maskz_getexp_ps(0xffff, x.raw);
    return {_mm512_maskz_getmant_ps(0xffff, x.raw, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero)};
  } else {
    exponent.raw = _mm512_maskz_getexp_pd(0xff, x.raw);
    return {_mm512_maskz_getmant_pd(0xff, x.raw, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero)};
  }
#else
  using Bits = hwy::MakeUnsigned<Real>;
  constexpr int digits = std::numeric_limits<Real>::digits - 1;
  constexpr Real integer_offset = Bits{1} << digits;
  constexpr Real bias = std::numeric_limits<Real>::max_exponent - 1;
  const auto bits = hn::BitCast(Tag<Bits>(), x);
  const auto as_real = [](Pack<Bits> pattern) { return hn::BitCast(Tag<Real>(), pattern); };
  exponent = (as_real(hn::ShiftRight<digits>(bits)) | splat(integer_offset)) -
             splat(integer_offset + bias);
  return as_real(bits & splat((Bits{1} << digits) - 1)) | splat<Real>(1);
#endif
}

// A bound on the relative error of estimate_inverse_sqrt.
inline constexpr double inverse_sqrt_estimate_error =
    HWY_TARGET <= HWY_AVX3 ? 0x1p-14 : (HWY_ARCH_X86 ? 0x1.8p-12 : 0x1p-8);

// The argument must lie in the range of a float.
template <class Real>
HWY_INLINE Pack<Real> estimate_inverse_sqrt(Pack<Real> x) {
  if constexpr (std::is_same_v<Real, float>) {
    return hn::ApproximateReciprocalSqrt(x);
  } else {
#if HWY_TARGET <= HWY_AVX3
    return Pack<double>{_mm512_maskz_rsqrt14_pd(0xff, x.raw)};
#else
    const hn::Rebind<float, Tag<double>> floats;
    return hn::PromoteTo(Tag<double>(), hn::ApproximateReciprocalSqrt(hn::DemoteTo(floats, x)));
#endif
  }
}

}  // namespace pdmk
