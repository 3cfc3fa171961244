// The packed kernel of the direct sums.
//
// A cluster of sources fills the lanes, and meets in turn each member of the group that is within
// reach of it. Each pair is computed once and acts both ways. Pairs too close for the group's
// coordinates go to add_exact_pair.
#pragma once

#include <algorithm>

#include "kernel/residual_packs.hpp"
#include "near/pair_group.hpp"

namespace pdmk {

template <int D, class Real, bool WithGradient>
class PairKernel {
 public:
  using Group = PairGroup<D, Real, WithGradient>;

  PairKernel(const DirectProblem<D>& problem, const ResidualPacks<D, Real>& residual, double side)
      : group_(problem, side), problem_(problem), residual_(residual), side_(side) {
    const double coincident =
        2 * problem.tree.largest_uncertainty() / side + 4 * Group::granularity;
    const double unresolved = std::min(Group::granularity / problem.pair_tolerance, 0.02);
    too_close_ = static_cast<Real>(square(std::max(coincident, unresolved)));
  }

  Group& group() { return group_; }

  // With Within, the cluster is part of the group, and a member meets only the slots after it.
  template <bool Within>
  void interact(const Cluster<D>& cluster, Members members, bool mutual) {
    const Sources sources = sources_of(cluster);
    Sums sums;
    PDMK_UNROLL for (auto& sum : sums) sum = zeros<Real>();
    bool any_close = false;
    Members rest = members;
    // A step is measured during the one before, whose arithmetic hides the latency.
    Step step = measure<Within>(sources, rest, any_close);
    while (rest != 0) {
      const Step next = measure<Within>(sources, rest, any_close);
      accumulate(sources, step, sums);
      step = next;
    }
    accumulate(sources, step, sums);
    group_.commit(cluster.begin, cluster.size, sums, 1, mutual);
    if (HWY_UNLIKELY(any_close)) add_close_pairs<Within>(cluster, members);
  }

  PairTotals<D> totals() const {
    PairTotals<D> result = close_totals_;
    add_scaled(result.virial, 1, group_.virial());
    return result;
  }

 private:
  using Sums = typename Group::Sums;

  // Enough members at once to fill the pipeline, as far as the registers allow.
  static constexpr int step_size = vector_registers == 32 || WithGradient ? 4 : 3;

  struct Sources {
    Pack<typename Group::Coordinate> x[D];
    Pack<Real> charge;
    Pack<Real> member;  // each lane's number in the group, if it is in it
  };

  struct Step {
    Index member[step_size];
    Pack<Real> s[step_size];
  };

  HWY_INLINE Sources sources_of(const Cluster<D>& cluster) const {
    Sources sources;
    PDMK_UNROLL for (int k = 0; k < D; ++k) sources.x[k] = group_.coordinates_of(cluster, k);
    sources.charge = load_narrowed<Real>(problem_.field.charge + cluster.begin);
    sources.member =
        hn::Iota(Tag<Real>(), static_cast<Real>(Index{cluster.begin} - group_.slots().begin));
    return sources;
  }

  HWY_INLINE Pack<Real> separation(const Sources& sources, Index member, int axis) const {
    const auto difference = splat(group_.x(member, axis)) - sources.x[axis];
    if constexpr (Group::is_single) {
      return hn::ConvertTo(Tag<Real>(), difference);
    } else {
      return difference;
    }
  }

  // In leaf sides, or 1 for a lane that this member must not meet.
  template <bool Within>
  HWY_INLINE Pack<Real> distance2(const Sources& sources, Index member) const {
    Pack<Real> s;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      const auto d = separation(sources, member, k);
      s = k == 0 ? d * d : hn::MulAdd(d, d, s);
    }
    if constexpr (Group::is_single) s = s * splat<Real>(1 / square(Group::resolution));
    if constexpr (Within) {
      s = hn::IfThenElse(hn::Gt(sources.member, splat(static_cast<Real>(member))), s,
                         splat<Real>(1));
    }
    return s;
  }

  // Takes a step's members off the list. Pairs that are too close are put out of range.
  template <bool Within>
  HWY_INLINE Step measure(const Sources& sources, Members& members, bool& any_close) const {
    Step step;
    Pack<Real> nearest;
    PDMK_UNROLL for (int u = 0; u < step_size; ++u) {
      // An empty list yields the idle member, which pads the step.
      step.member[u] = lowest_bit(members);
      members &= members - 1;
      step.s[u] = distance2<Within>(sources, step.member[u]);
      nearest = u == 0 ? step.s[u] : hn::Min(nearest, step.s[u]);
    }
    const auto limit = splat(too_close_);
    if (HWY_UNLIKELY(!hn::AllFalse(Tag<Real>(), hn::Le(nearest, limit)))) {
      any_close = true;
      PDMK_UNROLL for (auto& s : step.s) s = hn::IfThenElse(hn::Le(s, limit), splat<Real>(1), s);
    }
    return step;
  }

  HWY_INLINE void accumulate(const Sources& sources, const Step& step, Sums& sums) {
    Pack<Real> value[step_size];
    Pack<Real> field[step_size];
    if constexpr (WithGradient) {
      residual_.evaluate(step.s, value, field);
    } else {
      residual_.evaluate(step.s, value);
    }
    PDMK_UNROLL for (int u = 0; u < step_size; ++u) {
      const Index i = step.member[u];
      const auto active = hn::Lt(step.s[u], splat<Real>(1));
      const auto charge = splat(group_.charge(i));
      const auto potential = hn::IfThenElseZero(active, value[u]);
      sums[0] = hn::MulAdd(potential, charge, sums[0]);
      group_.sum(i, 0) = hn::MulAdd(potential, sources.charge, group_.sum(i, 0));
      if constexpr (WithGradient) {
        const auto strength = hn::IfThenElseZero(active, field[u]);
        const auto on_sources = strength * charge;
        const auto on_member = strength * sources.charge;
        PDMK_UNROLL for (int k = 0; k < D; ++k) {
          const auto d = separation(sources, i, k);
          sums[1 + k] = hn::MulAdd(on_sources, d, sums[1 + k]);
          group_.sum(i, 1 + k) = hn::MulAdd(on_member, d, group_.sum(i, 1 + k));
        }
      }
    }
  }

  template <bool Within>
  HWY_NOINLINE void add_close_pairs(const Cluster<D>& cluster, Members members) {
    const Sources sources = sources_of(cluster);
    const Index point_slots = problem_.tree.point_slots;
    for (; members != 0; members &= members - 1) {
      const Index member = lowest_bit(members);
      const auto is_close = hn::Le(distance2<Within>(sources, member), splat(too_close_));
      for (auto close = mask_bits<Real>(is_close); close != 0; close &= close - 1) {
        const Index own = group_.slots().begin + member;
        const Index other = cluster.begin + lowest_bit(close);
        const Index later = std::max(own, other);
        add_exact_pair(problem_, side_, std::min(own, other), later, later < point_slots,
                       close_totals_);
      }
    }
  }

  Group group_;
  const DirectProblem<D> problem_;
  const ResidualPacks<D, Real>& residual_;
  double side_;
  Real too_close_;
  PairTotals<D> close_totals_;
};

}  // namespace pdmk
