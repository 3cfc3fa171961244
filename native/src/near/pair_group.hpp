// Up to 64 slots of one leaf, in the leaf's own coordinates, with their sums so far.
//
// In single precision the coordinates are 32-bit integers, whose differences are exact and resolve
// 1e-9 of the leaf.
#pragma once

#include <algorithm>

#include "near/direct.hpp"
#include "near/reach_filter.hpp"
#include "near/shell.hpp"

namespace pdmk {

// What one pass over the pairs computes.
template <int Dimension, class Precision, bool Gradient, bool ManyChannels>
struct PairPass {
  using Real = Precision;
  static constexpr int dimension = Dimension;
  static constexpr bool with_gradient = Gradient;
  static constexpr int values = Gradient ? 1 + Dimension : 1;
  // A lone channel's sums stay in registers.
  static constexpr int most_channels =
      ManyChannels ? channels_per_pass(Gradient ? Output::gradient : Output::potential) : 1;
};

template <class Real>
struct LeafCoordinates {
  static constexpr bool is_single = std::is_same_v<Real, float>;
  using Type = std::conditional_t<is_single, std::int32_t, double>;

  // Units per leaf side. Integer differences wrap around at two sides, where they are out of range
  // anyway.
  static constexpr double resolution = is_single ? 0x1p30 : 1;
  static constexpr double granularity = is_single ? 1 / resolution : 0x1p-54;

  template <int D>
  static SumUnits units(double side) {
    const double potential = Green<D>::factor * Green<D>::length_factor(side);
    return {potential, potential / (side * resolution)};
  }
};

// Where the sums of some slots go in a shell; nowhere, if they do not receive.
template <class Real>
struct Outlet {
  Real* sums = nullptr;
  Index stride = 0;

  Outlet() = default;
  Outlet(const Segment<Real>& segment, Index slot) : stride(segment.stride()) {
    if (segment.sums != nullptr) sums = segment.sums + (slot - segment.slots.begin);
  }
};

template <class Pass>
class PairGroup {
 public:
  static constexpr int D = Pass::dimension;
  using Real = typename Pass::Real;
  using Coordinates = LeafCoordinates<Real>;
  using Coordinate = typename Coordinates::Type;
  using Sums = Pack<Real>[Pass::values];

  explicit PairGroup(const DirectProblem<D>& problem)
      : tree_(problem.tree),
        channels_(static_cast<int>(problem.channels.size())),
        with_virial_(problem.output == Output::virial) {
    PDMK_ASSERT(channels_ <= Pass::most_channels);
    for (auto& axis : x_) axis[idle] = distant;
    for (int c = 0; c < channels(); ++c) {
      charges_[c] = problem.channels[c].charge;
      charge_[c][idle] = 0;
      for (auto& sums : sums_[c]) std::fill_n(sums, idle + 1, zeros<Real>());
    }
  }

  HWY_INLINE int channels() const { return Pass::most_channels == 1 ? 1 : channels_; }

  void set_side(double side) {
    inverse_side_ = 1 / side;
    gradient_unit_ = Coordinates::template units<D>(side).gradient;
  }

  // The slots must lie in the box with this center.
  void start(const Vector<D>& center, Range slots, const Segment<Real>& segment) {
    center_ = center;
    slots_ = slots;
    segment_ = segment;
    filter_.start(tree_, center, inverse_side_, slots);
    for (Index i = 0; i < slots.size(); i += lanes<Real>) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        store(coordinates_from(slots.begin + i, k), &x_[k][i]);
      }
      for (int c = 0; c < channels(); ++c) store(charges_from(slots.begin + i, c), &charge_[c][i]);
    }
  }

  Range slots() const { return slots_; }
  const ReachFilter<D>& filter() const { return filter_; }
  HWY_INLINE Coordinate x(Index member, int axis) const { return x_[axis][member]; }
  HWY_INLINE Real charge(Index member, int channel) const { return charge_[channel][member]; }
  // To be summed over the lanes.
  HWY_INLINE Pack<Real>& sum(Index member, int channel, int value) {
    return sums_[channel][value][member];
  }

  HWY_INLINE Pack<Real> charges_from(Index slot, int channel) const {
    return load_narrowed<Real>(charges_[channel] + slot);
  }

  // A cluster's coordinates. Its spare lanes are out of every member's range.
  HWY_INLINE Pack<Coordinate> coordinates_of(const Cluster<D>& cluster, int axis) const {
    return hn::IfThenElse(first_lanes<Coordinate>(cluster.size),
                          coordinates_from(cluster.begin, axis),
                          splat<Coordinate>(axis == 0 ? distant : 0));
  }

  // The part of each coming pair's virial that counts. Flush before it changes.
  void set_virial_share(double share) { virial_share_ = with_virial_ ? share : 0; }

  // Moves the members' sums out. Call it often enough for them to stay accurate in single
  // precision.
  void flush() {
    for (Index i = 0; i < slots_.size(); i += lanes<Real>) {
      const Index count = std::min<Index>(slots_.size() - i, lanes<Real>);
      for (int c = 0; c < channels(); ++c) {
        Sums sums;
        PDMK_UNROLL for (int v = 0; v < Pass::values; ++v) {
          // The separations point at the members, whose gradients therefore have the other sign.
          sums[v] = sum_rows<Real>(&sums_[c][v][i]);
          if (v > 0) sums[v] = hn::Neg(sums[v]);
          PDMK_UNROLL for (int j = 0; j < lanes<Real>; ++j) sums_[c][v][i + j] = zeros<Real>();
        }
        commit({segment_, slots_.begin + i}, slots_.begin + i, count, c, sums);
      }
    }
  }

  // Adds a pack of sums, whose spare lanes are zero, to its outlet and to the virial.
  HWY_INLINE void commit(Outlet<Real> outlet, Index slot, Index count, int channel,
                         const Sums& sums) {
    if (outlet.sums != nullptr) {
      PDMK_UNROLL for (int v = 0; v < Pass::values; ++v) {
        Real* row = outlet.sums + (channel * Pass::values + v) * outlet.stride;
        store(load(row) + sums[v], row);
      }
    }
    if constexpr (Pass::with_gradient) {
      if (virial_share_ != 0) add_virial(slot, count, channel, sums);
    }
  }

  Matrix<D> virial(int channel) const {
    Matrix<D> result;
    for (int a = 0; a < D; ++a) {
      for (int b = 0; b < D; ++b) {
        result[a][b] = sum_lanes(virials_[channel][std::max(a, b)][std::min(a, b)]);
      }
    }
    return result;
  }

 private:
  // The member after the last has no charge, and pads lists.
  static constexpr int idle = group_capacity;
  static constexpr auto distant = static_cast<Coordinate>(-2 * Coordinates::resolution);

  HWY_INLINE Pack<Coordinate> coordinates_from(Index slot, int axis) const {
    return local_pack<Coordinate>(tree_.coordinates(axis) + slot, center_[axis],
                                  inverse_side_ * Coordinates::resolution);
  }

  // Each pair's forces are opposite, so the virial is the sum of position times force about any
  // origin.
  HWY_INLINE void add_virial(Index first, Index count, int channel, const Sums& sums) {
    PDMK_UNROLL for (int part = 0; part < double_packs<Real>; ++part) {
      const Index slot = first + part * lanes<double>;
      const auto weight = hn::IfThenElseZero(
          first_lanes<double>(count - part * lanes<double>),
          load(charges_[channel] + slot) * splat(-virial_share_ * gradient_unit_));
      PDMK_UNROLL for (int a = 0; a < D; ++a) {
        const auto arm = (load(tree_.coordinates(a) + slot) - splat(center_[a])) * weight;
        PDMK_UNROLL for (int b = 0; b <= a; ++b) {
          Pack<double>& entry = virials_[channel][a][b];
          entry = hn::MulAdd(arm, widen<Real>(sums[1 + b], part), entry);
        }
      }
    }
  }

  Pack<Real> sums_[Pass::most_channels][Pass::values][group_capacity + 1];
  Pack<double> virials_[Pass::most_channels][D][D] = {};
  ReachFilter<D> filter_;
  alignas(64) Coordinate x_[D][group_capacity + lanes<Real>];
  alignas(64) Real charge_[Pass::most_channels][group_capacity + lanes<Real>];
  std::array<const double*, Pass::most_channels> charges_{};
  const Tree<D>& tree_;
  int channels_;
  bool with_virial_;
  double virial_share_ = 0;
  double inverse_side_ = 1;
  double gradient_unit_ = 1;
  Vector<D> center_{};
  Range slots_;
  Segment<Real> segment_;
};

}  // namespace pdmk
