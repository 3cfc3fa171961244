// Which members of a group are within reach of a box. It errs only by saying yes, so 16-bit
// coordinates will do, and they double the lanes.
#pragma once

#include "near/clusters.hpp"
#include "support/simd.hpp"

namespace pdmk {

// Bit i stands for member i of a group.
using Members = std::uint64_t;
inline constexpr int group_capacity = 64;

// Where another box lies, in rough coordinates about the center of the leaves from low to high.
template <int D>
struct BoxFrame {
  std::array<int, D> center;
  int depth;  // how many levels below the leaves it is

  HWY_INLINE BoxFrame(const Place<D>& low, const Place<D>& high, const Place<D>& other,
                      int levels_below)
      : depth(levels_below) {
    constexpr Index half = rough_side / 2;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      // The other's center from the leaves' corner, in halves of the other's side. Bits that the
      // rough units cannot show go first, so that the product stays small at any depth.
      const Index halves = 2 * (other[k] - (low[k] << depth)) + 1;
      const int dropped = std::max(0, depth - 32);
      center[k] = static_cast<int>(((halves >> dropped) * half >> (depth - dropped)) -
                                   half * (1 + high[k] - low[k]));
    }
  }
};

template <int D>
class ReachFilter {
 public:
  // The slots must lie within a side of the center.
  void start(const Tree<D>& tree, const Vector<D>& center, double inverse_side, Range slots) {
    const hn::Rebind<std::int16_t, Tag<std::int32_t>> narrower;
    count_ = slots.size();
    present_ = ~Members{0} >> (group_capacity - count_);
    for (Index i = 0; i < count_; i += lanes<std::int32_t>) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        const auto x = local_pack<std::int32_t>(tree.coordinates(k) + slots.begin + i, center[k],
                                                inverse_side * rough_side);
        hn::StoreU(hn::DemoteTo(narrower, x), narrower, &x_[k][i]);
      }
    }
  }

  // The bounds are in the frame's own rough coordinates.
  HWY_INLINE Members members_near(const RoughBounds<D>& bounds, const BoxFrame<D>& frame) const {
    // Each of these loses under one unit: the member's coordinate, the frame's center, and the
    // shifted center and half.
    constexpr int roundings = 4;
    Pack<std::int16_t> center[D];
    Pack<std::uint16_t> half[D];
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      center[k] = splat(
          static_cast<std::int16_t>((Index{bounds.center[k]} >> frame.depth) + frame.center[k]));
      half[k] =
          splat(static_cast<std::uint16_t>((Index{bounds.half[k]} >> frame.depth) + roundings));
    }
    // The squared distance to the box, over 2^16: a saturating difference is zero inside it, and
    // MulHigh keeps the upper half of a square. No gap exceeds three sides, so nothing overflows.
    const auto distance2 = [&](Index first) PDMK_INLINE_LAMBDA {
      auto sum = zeros<std::uint16_t>();
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        const auto offset =
            hn::BitCast(Tag<std::uint16_t>(), hn::Abs(load(&x_[k][first]) - center[k]));
        const auto gap = hn::SaturatedSub(offset, half[k]);
        sum = sum + hn::MulHigh(gap, gap);
      }
      return hn::BitCast(Tag<std::int8_t>(), sum);
    };
    // The reach, squared and over 2^16, is a multiple of 256. So the upper bytes alone decide, and
    // those of two packs are compared at once.
    static_assert(square(rough_side) % (1 << 24) == 0);
    Members members = 0;
    for (Index i = 0; i < count_; i += lanes<std::int8_t>) {
      const auto high_bytes =
          hn::ConcatOdd(Tag<std::int8_t>(), distance2(i + lanes<std::int16_t>), distance2(i));
      members |=
          mask_bits<std::int8_t>(hn::Lt(high_bytes, splat<std::int8_t>(square(rough_side) >> 24)))
          << i;
    }
    return members & present_;
  }

 private:
  alignas(64) std::int16_t x_[D][group_capacity] = {};
  Index count_ = 0;
  Members present_ = 0;
};

}  // namespace pdmk
