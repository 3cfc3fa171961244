// Up to 64 slots of one leaf, in the leaf's own coordinates, with their sums so far.
//
// In single precision the coordinates are 32-bit integers, whose differences are exact and resolve
// 1e-9 of the leaf.
#pragma once

#include <algorithm>

#include "near/direct.hpp"
#include "near/reach_filter.hpp"

namespace pdmk {

template <int D, class Real, bool WithGradient>
class PairGroup {
 public:
  static constexpr int outputs = WithGradient ? 1 + D : 1;

  static constexpr bool is_single = std::is_same_v<Real, float>;
  using Coordinate = std::conditional_t<is_single, std::int32_t, double>;
  using Sums = Pack<Real>[outputs];

  // Coordinate units per leaf side. Integer differences wrap around at two sides, where they are
  // out of range anyway.
  static constexpr double resolution = is_single ? 0x1p30 : 1;
  static constexpr double granularity = is_single ? 1 / resolution : 0x1p-54;

  PairGroup(const DirectProblem<D>& problem, double side)
      : problem_(problem),
        inverse_side_(1 / side),
        potential_scale_(Green<D>::factor * Green<D>::length_factor(side)),
        gradient_scale_(potential_scale_ / (side * resolution)) {
    for (auto& axis : x_) axis[idle] = distant;
    charge_[idle] = 0;
  }

  // The slots must lie in the box with this center.
  void start(const Vector<D>& center, Range slots) {
    center_ = center;
    slots_ = slots;
    filter_.start(problem_.tree, center, inverse_side_, slots);
    for (Index i = 0; i < slots.size(); i += lanes<Real>) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        store(coordinates_from(slots.begin + i, k), &x_[k][i]);
      }
      store(load_narrowed<Real>(problem_.field.charge + slots.begin + i), &charge_[i]);
    }
    clear_sums();
  }

  Range slots() const { return slots_; }
  const ReachFilter<D>& filter() const { return filter_; }
  HWY_INLINE Coordinate x(Index member, int axis) const { return x_[axis][member]; }
  HWY_INLINE Real charge(Index member) const { return charge_[member]; }
  // To be summed over the lanes.
  HWY_INLINE Pack<Real>& sum(Index member, int output) { return sums_[output][member]; }

  // A cluster's coordinates. Its spare lanes are out of every member's range.
  HWY_INLINE Pack<Coordinate> coordinates_of(const Cluster<D>& cluster, int axis) const {
    return hn::IfThenElse(first_lanes<Coordinate>(cluster.size),
                          coordinates_from(cluster.begin, axis),
                          splat<Coordinate>(axis == 0 ? distant : 0));
  }

  // Moves the members' sums to the field. Call it when mutual changes, and often enough for them to
  // stay accurate in single precision.
  void flush(bool mutual) {
    for (Index i = 0; i < slots_.size(); i += lanes<Real>) {
      Sums sums;
      PDMK_UNROLL for (int o = 0; o < outputs; ++o) sums[o] = sum_rows<Real>(&sums_[o][i]);
      commit(slots_.begin + i, std::min<Index>(slots_.size() - i, lanes<Real>), sums, -1, mutual);
    }
    clear_sums();
  }

  // Adds a pack of sums to the field, unless its slots are images, and to the virial. Since each
  // pair's forces are opposite, the virial is the sum of position times force about any origin.
  HWY_INLINE void commit(Index begin, Index count, const Sums& sums, double direction,
                         bool mutual) {
    const Field<D>& field = problem_.field;
    const bool are_points = begin < problem_.tree.point_slots;
    PDMK_UNROLL for (int part = 0; part < double_packs<Real>; ++part) {
      const Index slot = begin + part * lanes<double>;
      const Index size = count - part * lanes<double>;
      if (are_points) {
        add_first(size, widen<Real>(sums[0], part) * splat(potential_scale_),
                  field.potential + slot);
      }
      if constexpr (WithGradient) {
        Pack<double> gradient[D];
        PDMK_UNROLL for (int k = 0; k < D; ++k) {
          gradient[k] = widen<Real>(sums[1 + k], part) * splat(direction * gradient_scale_);
          if (are_points) add_first(size, gradient[k], field.gradient[k] + slot);
        }
        if (problem_.output == Output::virial) add_virial(slot, size, gradient, mutual);
      }
    }
  }

  Matrix<D> virial() const {
    Matrix<D> result;
    for (int a = 0; a < D; ++a) {
      for (int b = 0; b < D; ++b) result[a][b] = sum_lanes(virial_[std::max(a, b)][std::min(a, b)]);
    }
    return result;
  }

 private:
  // The member after the last has no charge, and pads lists.
  static constexpr int idle = group_capacity;
  static constexpr auto distant = static_cast<Coordinate>(-2 * resolution);

  HWY_INLINE Pack<Coordinate> coordinates_from(Index slot, int axis) const {
    return local_pack<Coordinate>(problem_.tree.coordinates(axis) + slot, center_[axis],
                                  inverse_side_ * resolution);
  }

  HWY_INLINE void add_virial(Index slot, Index count, const Pack<double> (&gradient)[D],
                             bool mutual) {
    // A pair with an image is met again from the other side of the cell.
    const auto charge = load(problem_.field.charge + slot) * splat(mutual ? -1.0 : -0.5);
    const auto weight = hn::IfThenElseZero(first_lanes<double>(count), charge);
    PDMK_UNROLL for (int a = 0; a < D; ++a) {
      const auto arm = (load(problem_.tree.coordinates(a) + slot) - splat(center_[a])) * weight;
      PDMK_UNROLL for (int b = 0; b <= a; ++b) {
        virial_[a][b] = hn::MulAdd(arm, gradient[b], virial_[a][b]);
      }
    }
  }

  void clear_sums() {
    PDMK_UNROLL for (auto& sums : sums_) {
      for (Index i = 0; i < slots_.size(); i += lanes<Real>) {
        PDMK_UNROLL for (int j = 0; j < lanes<Real>; ++j) sums[i + j] = zeros<Real>();
      }
      sums[idle] = zeros<Real>();
    }
  }

  Pack<Real> sums_[outputs][group_capacity + 1];
  Pack<double> virial_[D][D] = {};
  ReachFilter<D> filter_;
  alignas(64) Coordinate x_[D][group_capacity + lanes<Real>];
  alignas(64) Real charge_[group_capacity + lanes<Real>];
  const DirectProblem<D> problem_;
  double inverse_side_;
  double potential_scale_;
  double gradient_scale_;
  Vector<D> center_{};
  Range slots_;
};

}  // namespace pdmk
