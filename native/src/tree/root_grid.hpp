// The multi-cube root: cubes of side r_c that cover the brick, and one layer of halo around them.
//
// Cubes are sorted bundle by bundle, and in Morton's order within a bundle. Halving a bundle again
// and again then gives compact bricks of cubes whose points are consecutive.
#pragma once

#include <algorithm>

#include "support/simd.hpp"
#include "tree/cell.hpp"

namespace pdmk {

// A box's integer coordinates on its level. Its lowest corner is at place * side - r_c.
template <int D>
using Place = std::array<Index, D>;

template <int D>
struct RootGrid {
  static constexpr int bundle_bits = D == 3 ? 2 : 4;  // along each axis
  static constexpr Index bundle_side = Index{1} << bundle_bits;
  static constexpr Index bundle_size = power(bundle_side, D);

  double cutoff = 1;
  double inverse_cutoff = 1;
  Place<D> first{};  // not zero only in a rank's window
  Place<D> counts{};
  Place<D> bundles{};

  RootGrid() = default;

  RootGrid(const Cell<D>& cell, double side) : cutoff(side), inverse_cutoff(1 / side) {
    for (int k = 0; k < D; ++k) {
      counts[k] = static_cast<Index>(cell.side(k) * inverse_cutoff) + 3;
      bundles[k] = divide_up(counts[k], bundle_side);
    }
  }

  // The cubes that hold the coordinates from low to high. Their places and bundles stay the same.
  RootGrid window(const Vector<D>& low, const Vector<D>& high) const {
    RootGrid result = *this;
    for (int k = 0; k < D; ++k) {
      result.first[k] = layer(k, low[k]) / bundle_side * bundle_side;
      result.counts[k] = layer(k, high[k]) + 1 - result.first[k];
      result.bundles[k] = divide_up(result.counts[k], bundle_side);
    }
    return result;
  }

  Index size() const { return product(counts); }
  Index bundle_count() const { return product(bundles); }
  Index keys() const { return bundle_count() * bundle_size; }

  bool contains(const Place<D>& place) const {
    bool inside = true;
    PDMK_UNROLL for (int k = 0; k < D; ++k) inside &=
        place[k] >= first[k] && place[k] < first[k] + counts[k];
    return inside;
  }

  // For finding neighbours: the last axis varies fastest.
  Index number(const Place<D>& place) const { return distance(place) - distance(first); }

  // Between the numbers of cubes so many steps apart.
  Index distance(const Place<D>& steps) const {
    Index result = steps[0];
    for (int k = 1; k < D; ++k) result = result * counts[k] + steps[k];
    return result;
  }

  // For sorting. The keys of a bundle at the edge include some that are no cube's.
  Index key(const Place<D>& place) const {
    Index bundle = 0;
    Index within = 0;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      bundle = bundle * bundles[k] + ((place[k] - first[k]) >> bundle_bits);
      within = 2 * within + spread_bits[place[k] & (bundle_side - 1)];
    }
    return bundle * bundle_size + within;
  }

  Index key_of(const Vector<D>& position) const {
    Place<D> place;
    PDMK_UNROLL for (int k = 0; k < D; ++k) place[k] = layer(k, position[k]);
    return key(place);
  }

  // The same for a pack of points in the brick.
  HWY_INLINE auto keys_of(const Pack<double> (&x)[D]) const {
    const hn::Rebind<std::int32_t, Tag<double>> tag;
    const auto constant = [&](Index value) {
      return hn::Set(tag, static_cast<std::int32_t>(value));
    };
    auto bundle = hn::Zero(tag);
    auto within = hn::Zero(tag);
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      const auto place = hn::DemoteTo(tag, x[k] * splat(inverse_cutoff)) + constant(1 - first[k]);
      bundle = bundle * constant(bundles[k]) + hn::ShiftRight<bundle_bits>(place);
      within = within + within;
      PDMK_UNROLL for (int bit = 0; bit < bundle_bits; ++bit) {
        within = within + hn::ShiftLeftSame(place & constant(1 << bit), (D - 1) * bit);
      }
    }
    return hn::ShiftLeft<D * bundle_bits>(bundle) + within;
  }

  Place<D> corner_of(Index bundle) const {
    Place<D> corner;
    for (int k = D - 1; k >= 0; --k) {
      corner[k] = first[k] + bundle % bundles[k] * bundle_side;
      bundle /= bundles[k];
    }
    return corner;
  }

  // Calls visit(key, place) for the cubes of a bundle, in order.
  template <class Visit>
  void for_cubes(Index bundle, Visit visit) const {
    const Place<D> corner = corner_of(bundle);
    for (Index within = 0; within < bundle_size; ++within) {
      Place<D> place = corner;
      PDMK_UNROLL for (int k = 0; k < D; ++k) place[k] += offsets[within][k];
      if (contains(place)) visit(bundle * bundle_size + within, place);
    }
  }

  Index layer(int axis, double coordinate) const {
    return std::clamp<Index>(static_cast<Index>(std::floor(coordinate * inverse_cutoff)) + 1,
                             first[axis], first[axis] + counts[axis] - 1);
  }

 private:
  static Index product(const Place<D>& factors) {
    Index result = 1;
    for (const Index factor : factors) result *= factor;
    return result;
  }

  // Bit b of a number moves to bit D b.
  static constexpr auto spread_bits = [] {
    std::array<std::uint8_t, bundle_side> result{};
    for (int i = 0; i < bundle_side * bundle_bits; ++i) {
      const int bit = i % bundle_bits;
      result[i / bundle_bits] |= (i / bundle_bits >> bit & 1) << (D * bit);
    }
    return result;
  }();

  // Where each key lies in its bundle.
  static constexpr auto offsets = [] {
    std::array<std::array<std::uint8_t, D>, bundle_size> result{};
    for (int within = 0; within < bundle_size; ++within) {
      for (int bit = 0; bit < D * bundle_bits; ++bit) {
        result[within][D - 1 - bit % D] |= (within >> bit & 1) << (bit / D);
      }
    }
    return result;
  }();
};

}  // namespace pdmk
