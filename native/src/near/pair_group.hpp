// Up to 64 slots of one family of leaves, in its own coordinates, with their sums so far.
//
// In single precision the coordinates are 32-bit integers, whose differences are exact and resolve
// 1e-9 of the leaf.
#pragma once

#include <algorithm>

#include "near/direct.hpp"
#include "near/reach_filter.hpp"
#include "near/shell.hpp"

namespace pdmk {

// What a slot brings to one pass over the pairs: the charge of one channel, those of several, or
// the charge and the dipole of one. The last pass also serves charges whose Hessians are wanted.
enum class Carries { charge, charges, multipoles };

template <int Dimension, class Precision, int Derivatives, Carries Sources, int FirstValue = 0>
struct PairPass {
  using Real = Precision;
  static constexpr int dimension = Dimension;
  static constexpr int derivatives = Derivatives;
  static constexpr int first_value = FirstValue;  // 1 without the potential
  static constexpr int values = value_count(Dimension, Derivatives);
  static constexpr bool has_multipoles = Sources == Carries::multipoles;
  static constexpr bool has_forces = Derivatives == (has_multipoles ? 2 : 1);
  // Of the kernel's highest radial derivative.
  static constexpr int order = Derivatives + (has_multipoles ? 1 : 0);
  // A lone channel's sums stay in registers.
  static constexpr int most_channels =
      Sources == Carries::charges ? channels_per_pass(Derivatives, false) : 1;
  // The channels' charges, or the one's charge and each component of its dipole.
  static constexpr int most_strengths = has_multipoles ? 1 + Dimension : most_channels;
};

template <class Real>
struct LeafCoordinates {
  static constexpr bool is_single = std::is_same_v<Real, float>;
  using Type = std::conditional_t<is_single, std::int32_t, double>;

  // Units per leaf side. Integer differences wrap around at two sides, and up to three they stay
  // out of range.
  static constexpr double resolution = is_single ? 0x1p30 : 1;
  static constexpr double granularity = is_single ? 1 / resolution : 0x1p-53;

  // Multipoles are taken in leaf sides and then times the side, so that no dipole overflows.
  template <int D>
  static SumUnits units(double side, bool has_multipoles) {
    const double potential = Green<D>::factor * Green<D>::length_factor(side);
    if (has_multipoles)
      return {potential / side, potential / square(side), potential / power(side, 3)};
    return {potential, potential / (side * resolution), 0};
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
        with_virial_(problem.output.has_virial) {
    PDMK_ASSERT(channels_ <= Pass::most_channels);
    for (int k = 0; k < D; ++k) x_[k][idle] = k == 0 ? distant : 0;
    for (int c = 0; c < channels(); ++c) {
      arrays_[c] = problem.channels[c].charge;
      for (auto& sums : sums_[c]) std::fill_n(sums, idle + 1, zeros<Real>());
    }
    if constexpr (Pass::has_multipoles)
      std::ranges::copy(problem.channels[0].dipole, arrays_.begin() + 1);
    for (auto& strength : strength_) strength[idle] = 0;
  }

  HWY_INLINE int channels() const { return Pass::most_channels == 1 ? 1 : channels_; }
  HWY_INLINE int strengths() const { return Pass::has_multipoles ? 1 + D : channels(); }

  void set_side(double side) {
    side_ = side;
    inverse_side_ = 1 / side;
    units_ = Coordinates::template units<D>(side, Pass::has_multipoles);
  }

  // The slots must lie within a side of the center.
  void start(const Vector<D>& center, Range slots, const Segment<Real>& segment) {
    center_ = center;
    slots_ = slots;
    segment_ = segment;
    filter_.start(tree_, center, inverse_side_, slots);
    for (Index i = 0; i < slots.size(); i += lanes<Real>) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        store(coordinates_from(slots.begin + i, k), &x_[k][i]);
      }
      for (int n = 0; n < strengths(); ++n)
        store(strengths_from(slots.begin + i, n), &strength_[n][i]);
    }
  }

  Range slots() const { return slots_; }
  const ReachFilter<D>& filter() const { return filter_; }
  HWY_INLINE Coordinate x(Index member, int axis) const { return x_[axis][member]; }
  HWY_INLINE Real strength(Index member, int number) const { return strength_[number][member]; }
  // To be summed over the lanes.
  HWY_INLINE Pack<Real>& sum(Index member, int channel, int value) {
    return sums_[channel][value][member];
  }

  HWY_INLINE Pack<Real> strengths_from(Index slot, int number) const {
    if constexpr (Pass::has_multipoles) {
      if (number == 0) return local_pack<Real>(arrays_[0] + slot, 0, side_);
      if (arrays_[number] == nullptr) return zeros<Real>();
    }
    return load_narrowed<Real>(arrays_[number] + slot);
  }

  // A cluster's coordinates. Its spare lanes are out of every member's range.
  HWY_INLINE Pack<Coordinate> coordinates_of(const Cluster<D>& cluster, int axis) const {
    return hn::IfThenElse(first_lanes<Coordinate>(cluster.size),
                          coordinates_from(cluster.begin, axis),
                          splat<Coordinate>(axis < 2 ? distant : 0));
  }

  HWY_INLINE void prefetch(const Cluster<D>& cluster) const {
    PDMK_UNROLL for (int lane = 0; lane <= lanes<Real>; lane += cache_line / sizeof(double)) {
      const Index slot = cluster.begin + std::min(lane, lanes<Real> - 1);
      PDMK_UNROLL for (int k = 0; k < D; ++k) __builtin_prefetch(tree_.coordinates(k) + slot);
      __builtin_prefetch(arrays_[0] + slot);
    }
  }

  // The part of each coming pair's virial that counts. Flush before it changes.
  void set_virial_share(double share) { virial_share_ = with_virial_ ? share : 0; }

  // Moves the members' sums out. Call it often enough for them to stay accurate in single
  // precision.
  void flush() {
    for (Index i = 0; i < slots_.size(); i += lanes<Real>) {
      const Index count = std::min<Index>(slots_.size() - i, lanes<Real>);
      for (int c = 0; c < channels(); ++c) {
        Sums sums = {};
        PDMK_UNROLL for (int v = Pass::first_value; v < Pass::values; ++v) {
          // Charges share one term, which is the cluster's: the members' gradients have the other
          // sign.
          sums[v] = sum_rows(&sums_[c][v][i]);
          if (v > 0 && !Pass::has_multipoles) sums[v] = hn::Neg(sums[v]);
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
      PDMK_UNROLL for (int v = Pass::first_value; v < Pass::values; ++v) {
        Real* row = outlet.sums + (channel * Pass::values + v - Pass::first_value) * outlet.stride;
        store(load(row) + sums[v], row);
      }
    }
    if constexpr (Pass::has_forces) {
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
  // The member after the last has no strength, and pads lists.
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
      const auto share = hn::IfThenElseZero(first_lanes<double>(count - part * lanes<double>),
                                            splat(-virial_share_));
      const auto value = [&](int v) PDMK_INLINE_LAMBDA { return widen<Real>(sums[v], part); };
      const auto charge = load(arrays_[channel] + slot) * splat(units_[1]) * share;
      Pack<double> arm[D];
      Pack<double> force[D];
      PDMK_UNROLL for (int a = 0; a < D; ++a) {
        arm[a] = load(tree_.coordinates(a) + slot) - splat(center_[a]);
        force[a] = charge * value(1 + a);
        if constexpr (Pass::has_multipoles) {
          for (int k = 0; arrays_[1] != nullptr && k < D; ++k) {
            const auto dipole = load(arrays_[1 + k] + slot) * splat(units_[2]) * share;
            force[a] = hn::MulAdd(dipole, value(hessian_value(D, a, k)), force[a]);
          }
        }
        PDMK_UNROLL for (int b = 0; b <= a; ++b) {
          Pack<double>& entry = virials_[channel][a][b];
          // Forces between dipoles are not central, and strain is symmetric.
          entry = Pass::has_multipoles
                      ? hn::MulAdd(arm[a] * force[b] + arm[b] * force[a], splat(0.5), entry)
                      : hn::MulAdd(arm[a], force[b], entry);
          // A pair with an image may be split on another level than its twin across the cell. The
          // waves' stretching of the two dipoles then cancels only with the residual's.
          if (Pass::has_multipoles && virial_share_ < 1 && arrays_[1] != nullptr) {
            const double side = first < tree_.point_slots() ? -0.5 : 0.5;
            const auto stretch = load(arrays_[1 + a] + slot) * value(1 + b) +
                                 load(arrays_[1 + b] + slot) * value(1 + a);
            entry = hn::MulAdd(stretch * share, splat(side * units_[1]), entry);
          }
        }
      }
    }
  }

  Pack<Real> sums_[Pass::most_channels][Pass::values][group_capacity + 1];
  Pack<double> virials_[Pass::most_channels][D][D] = {};
  ReachFilter<D> filter_;
  alignas(64) Coordinate x_[D][group_capacity + lanes<Real>];
  alignas(64) Real strength_[Pass::most_strengths][group_capacity + lanes<Real>];
  std::array<const double*, Pass::most_strengths> arrays_{};  // of the strengths, by slot
  const Tree<D>& tree_;
  int channels_;
  bool with_virial_;
  double virial_share_ = 0;
  double inverse_side_ = 1;
  double side_ = 1;
  SumUnits units_{};
  Vector<D> center_{};
  Range slots_;
  Segment<Real> segment_;
};

}  // namespace pdmk
