// The packed kernel of the direct sums.
//
// A cluster of sources fills the lanes, and meets in turn each member of the group that is within
// reach of it. Each pair is computed once and acts both ways. Pairs too close for the group's
// coordinates go to add_exact_pair.
#pragma once

#include <algorithm>

#include "kernel/residual_packs.hpp"
#include "near/exact_pairs.hpp"
#include "near/pair_group.hpp"

namespace pdmk {

template <class Pass>
class PairKernel {
 public:
  static constexpr int D = Pass::dimension;
  using Real = typename Pass::Real;
  using Group = PairGroup<Pass>;

  PairKernel(const DirectProblem<D>& problem, const ResidualPacks<D, Real>& residual,
             ExactSums<D>& exact)
      : group_(problem), problem_(problem), residual_(residual), exact_(exact) {}

  Group& group() { return group_; }

  // Points of the coming leaf may be at one place if they are within the blur of each other.
  void start_leaf(double side, double blur) {
    side_ = side;
    group_.set_side(side);
    const double unresolved = std::min(Coordinates::granularity / problem_.pair_tolerance, 0.02);
    const double listed = std::max(blur / side, problem_.close_pairs.largest_gap);
    const double limit = std::max(unresolved, 1.001 * listed + 4 * Coordinates::granularity);
    too_close_ = static_cast<Real>(square(std::min(limit, 0.99)));
  }

  // With Within, the cluster is part of the group, and a member meets only the slots after it.
  template <bool Within>
  void interact(const Cluster<D>& cluster, Members members, Outlet<Real> outlet) {
    const Sources sources = sources_of(cluster);
    ChannelSums sums;
    for (int c = 0; c < group_.channels(); ++c) {
      sums.charge[c] = group_.charges_from(cluster.begin, c);
      PDMK_UNROLL for (auto& sum : sums.of[c]) sum = zeros<Real>();
    }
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
    for (int c = 0; c < group_.channels(); ++c) {
      group_.commit(outlet, cluster.begin, cluster.size, c, sums.of[c]);
    }
    if (HWY_UNLIKELY(any_close)) add_close_pairs<Within>(cluster, members);
  }

 private:
  using Coordinates = LeafCoordinates<Real>;

  // Enough members at once to fill the pipeline, as far as the registers allow.
  static constexpr int step_size = vector_registers == 32 || Pass::with_gradient ? 4 : 3;

  struct Sources {
    Pack<typename Group::Coordinate> x[D];
    Pack<Real> member;  // each lane's number in the group, if it is in it
  };

  // The cluster's charges and sums.
  struct ChannelSums {
    Pack<Real> charge[Pass::most_channels];
    typename Group::Sums of[Pass::most_channels];
  };

  struct Step {
    Index member[step_size];
    Pack<Real> s[step_size];
  };

  HWY_INLINE Sources sources_of(const Cluster<D>& cluster) const {
    Sources sources;
    PDMK_UNROLL for (int k = 0; k < D; ++k) sources.x[k] = group_.coordinates_of(cluster, k);
    sources.member =
        hn::Iota(Tag<Real>(), static_cast<Real>(Index{cluster.begin} - group_.slots().begin));
    return sources;
  }

  HWY_INLINE Pack<Real> separation(const Sources& sources, Index member, int axis) const {
    const auto difference = splat(group_.x(member, axis)) - sources.x[axis];
    if constexpr (Coordinates::is_single) {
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
    if constexpr (Coordinates::is_single) s = s * splat<Real>(1 / square(Coordinates::resolution));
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

  HWY_INLINE void accumulate(const Sources& sources, const Step& step, ChannelSums& sums) {
    Pack<Real> value[step_size];
    Pack<Real> field[step_size];
    if constexpr (Pass::with_gradient) {
      residual_.evaluate(step.s, value, field);
    } else {
      residual_.evaluate(step.s, value);
    }
    // What a unit charge causes: the potential, and each component of the gradient.
    const auto unit_terms = [&](int u, typename Group::Sums& terms) PDMK_INLINE_LAMBDA {
      const auto active = hn::Lt(step.s[u], splat<Real>(1));
      terms[0] = hn::IfThenElseZero(active, value[u]);
      if constexpr (Pass::with_gradient) {
        const auto strength = hn::IfThenElseZero(active, field[u]);
        PDMK_UNROLL for (int k = 0; k < D; ++k) {
          terms[1 + k] = strength * separation(sources, step.member[u], k);
        }
      }
    };
    const auto act = [&](int u, int c, const typename Group::Sums& terms, Pack<Real> of_cluster,
                         typename Group::Sums& on_cluster) PDMK_INLINE_LAMBDA {
      const auto of_member = splat(group_.charge(step.member[u], c));
      PDMK_UNROLL for (int v = 0; v < Pass::values; ++v) {
        Pack<Real>& on_member = group_.sum(step.member[u], c, v);
        on_cluster[v] = hn::MulAdd(terms[v], of_member, on_cluster[v]);
        on_member = hn::MulAdd(terms[v], of_cluster, on_member);
      }
    };
    typename Group::Sums terms[step_size];
    PDMK_UNROLL for (int u = 0; u < step_size; ++u) {
      unit_terms(u, terms[u]);
      act(u, 0, terms[u], sums.charge[0], sums.of[0]);
    }
    for (int c = 1; c < group_.channels(); ++c) {
      const Pack<Real> charge = sums.charge[c];
      typename Group::Sums partial;
      PDMK_UNROLL for (int v = 0; v < Pass::values; ++v) partial[v] = sums.of[c][v];
      PDMK_UNROLL for (int u = 0; u < step_size; ++u) act(u, c, terms[u], charge, partial);
      PDMK_UNROLL for (int v = 0; v < Pass::values; ++v) sums.of[c][v] = partial[v];
    }
  }

  template <bool Within>
  HWY_NOINLINE void add_close_pairs(const Cluster<D>& cluster, Members members) {
    const Sources sources = sources_of(cluster);
    for (; members != 0; members &= members - 1) {
      const Index member = lowest_bit(members);
      const auto is_close = hn::Le(distance2<Within>(sources, member), splat(too_close_));
      for (auto close = mask_bits<Real>(is_close); close != 0; close &= close - 1) {
        add_exact_pair(problem_, side_, group_.slots().begin + member,
                       cluster.begin + lowest_bit(close), exact_);
      }
    }
  }

  Group group_;
  const DirectProblem<D>& problem_;
  const ResidualPacks<D, Real>& residual_;
  ExactSums<D>& exact_;
  double side_ = 1;
  Real too_close_ = 0;
};

}  // namespace pdmk
