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

  PairKernel(const DirectProblem<D>& problem, std::span<const ResidualPacks<D, Real>> residuals,
             ExactSums<D>& exact)
      : group_(problem), problem_(problem), residuals_(residuals), exact_(exact) {}

  Group& group() { return group_; }

  // Points of the coming leaves may be at one place if they are within the blur of each other.
  void start_leaves(int level, double blur) {
    const double side = problem_.tree.levels[level].side;
    level_ = level;
    residual_ = &residuals_[problem_.splits.number(level)];
    group_.set_side(side);
    // Any closer, and the highest radial derivative could overflow single precision.
    constexpr double overflowing = Coordinates::is_single && Pass::has_multipoles ? 1e-4 : 0;
    const double unresolved =
        std::clamp(Coordinates::granularity / problem_.pair_tolerance, overflowing, 0.02);
    const double listed = std::max(blur / side, problem_.close_pairs.largest_gap);
    const double limit = std::max(unresolved, 1.001 * listed + 4 * Coordinates::granularity);
    too_close_ = static_cast<Real>(square(std::min(limit, 0.99)));
  }

  // With Within, the cluster is part of the group, and a member meets only the slots after it.
  template <bool Within>
  void interact(const Cluster<D>& cluster, Members members, Outlet<Real> outlet) {
    const Sources sources = sources_of(cluster);
    ChannelSums sums;
    PDMK_UNROLL for (int n = 0; n < Pass::most_strengths; ++n) {
      if (n < group_.strengths()) sums.strength[n] = group_.strengths_from(cluster.begin, n);
    }
    for (int c = 0; c < group_.channels(); ++c) {
      PDMK_UNROLL for (auto& sum : sums.of[c]) sum = zeros<Real>();
    }
    bool any_close = false;
    Members rest = members;
    // A step is measured during the one before, whose arithmetic hides the latency.
    Step step = measure<Within>(sources, rest, any_close);
    for (bool is_last = false; !is_last;) {
      is_last = rest == 0;
      const Step next = is_last ? step : measure<Within>(sources, rest, any_close);
      accumulate(sources, step, sums);
      step = next;
    }
    for (int c = 0; c < group_.channels(); ++c) {
      group_.commit(outlet, cluster.begin, cluster.size, c, sums.of[c]);
    }
    if (HWY_UNLIKELY(any_close)) add_close_pairs<Within>(cluster, members);
  }

 private:
  using Coordinates = LeafCoordinates<Real>;

  // Enough members at once to fill the pipeline, as far as the registers allow.
  static constexpr int step_size = vector_registers == 32 || Pass::order == 1 ? 4 : 3;

  struct Sources {
    Pack<typename Group::Coordinate> x[D];
    Pack<Real> member;  // each lane's number in the group, if it is in it
  };

  // The cluster's strengths and sums.
  struct ChannelSums {
    Pack<Real> strength[Pass::most_strengths];
    typename Group::Sums of[Pass::most_channels];
  };

  using Radial = Pack<Real>[Pass::order + 1][step_size];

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
    Radial g;
    if constexpr (Pass::first_value == 0) {
      residual_->template evaluate<Pass::order>(step.s, g);
    } else {
      residual_->evaluate_slope(step.s, g);
    }
    PDMK_UNROLL for (int n = 0; n < (Pass::order + 1) * step_size; ++n) {
      Pack<Real>& term = g[n / step_size][n % step_size];
      term = hn::IfThenElseZero(hn::Lt(step.s[n % step_size], splat<Real>(1)), term);
    }
    if constexpr (Pass::has_multipoles) {
      act_as_multipoles(sources, step, g, sums);
    } else {
      act_as_charges(sources, step, g, sums);
    }
  }

  HWY_INLINE void act_as_multipoles(const Sources& sources, const Step& step, const Radial& g,
                                    ChannelSums& sums) {
    PointSource<D, Pack<Real>> of_cluster{sums.strength[0], {}};
    PDMK_UNROLL for (int k = 0; k < D; ++k) of_cluster.dipole[k] = sums.strength[1 + k];
    PDMK_UNROLL for (int u = 0; u < step_size; ++u) {
      const Index member = step.member[u];
      PointSource<D, Pack<Real>> of_member{splat(group_.strength(member, 0)), {}};
      Pack<Real> radial[Pass::order + 1];
      Pack<Real> r[D];
      PDMK_UNROLL for (int n = 0; n <= Pass::order; ++n) radial[n] = g[n][u];
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        of_member.dipole[k] = splat(group_.strength(member, 1 + k));
        r[k] = separation(sources, member, k) * splat<Real>(1 / Coordinates::resolution);
      }
      add_field<Pass::derivatives>(
          of_cluster, radial,
          r, [&](int v) PDMK_INLINE_LAMBDA -> auto& { return group_.sum(member, 0, v); });
      PDMK_UNROLL for (auto& component : r) component = hn::Neg(component);
      add_field<Pass::derivatives>(
          of_member, radial, r, [&](int v) PDMK_INLINE_LAMBDA -> auto& { return sums.of[0][v]; });
    }
  }

  HWY_INLINE void act_as_charges(const Sources& sources, const Step& step, const Radial& g,
                                 ChannelSums& sums) {
    // What a unit charge causes: the potential, and each component of the gradient.
    const auto unit_terms = [&](int u, typename Group::Sums& terms) PDMK_INLINE_LAMBDA {
      terms[0] = g[0][u];
      PDMK_UNROLL for (int v = 1; v < Pass::values; ++v) {
        terms[v] = g[Pass::order][u] * separation(sources, step.member[u], v - 1);
      }
    };
    const auto act = [&](int u, int c, const typename Group::Sums& terms, Pack<Real> of_cluster,
                         typename Group::Sums& on_cluster) PDMK_INLINE_LAMBDA {
      const auto of_member = splat(group_.strength(step.member[u], c));
      PDMK_UNROLL for (int v = Pass::first_value; v < Pass::values; ++v) {
        Pack<Real>& on_member = group_.sum(step.member[u], c, v);
        on_cluster[v] = hn::MulAdd(terms[v], of_member, on_cluster[v]);
        on_member = hn::MulAdd(terms[v], of_cluster, on_member);
      }
    };
    typename Group::Sums terms[step_size];
    PDMK_UNROLL for (int u = 0; u < step_size; ++u) {
      unit_terms(u, terms[u]);
      act(u, 0, terms[u], sums.strength[0], sums.of[0]);
    }
    for (int c = 1; c < group_.channels(); ++c) {
      const Pack<Real> charge = sums.strength[c];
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
        add_exact_pair(problem_, level_, group_.slots().begin + member,
                       cluster.begin + lowest_bit(close), exact_);
      }
    }
  }

  Group group_;
  const DirectProblem<D>& problem_;
  std::span<const ResidualPacks<D, Real>> residuals_;
  const ResidualPacks<D, Real>* residual_ = nullptr;  // of the leaves in hand
  ExactSums<D>& exact_;
  int level_ = 0;
  Real too_close_ = 0;
};

}  // namespace pdmk
