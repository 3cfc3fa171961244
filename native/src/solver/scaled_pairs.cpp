#include "solver/scaled_pairs.hpp"

#include <algorithm>
#include <limits>

#include "support/error.hpp"

namespace pdmk {
namespace {

// In sides of its leaf. A wider pair's term is within a few hundred times that of the leaf's other
// pairs, and few unlisted pairs are closer.
constexpr double close_gap = 1.0 / 16;

// Of a pair whose squared gap is the squared spacing over this closeness.
template <int D>
HWY_INLINE RadialDerivatives squared_terms(double closeness) {
  RadialDerivatives terms{power(closeness, D - 2)};
  PDMK_UNROLL for (int n = 1; n <= highest_order; ++n) terms[n] = terms[n - 1] * closeness;
  return terms;
}

template <class Pair>
void sort_and_require_distinct(List<Pair>& pairs) {
  std::ranges::sort(pairs, {}, &Pair::key);
  if (const auto twice = std::ranges::adjacent_find(pairs, {}, &Pair::key); twice != pairs.end()) {
    const auto [on, by] = twice->key();
    fail(Fault::invalid_argument, "The pair of sources ", std::min(on, by), " and ",
         std::max(on, by), " is listed twice.");
  }
}

}  // namespace

template <int D>
void ScaledPairs<D>::Reach::require_within(Index source_count, const Ranks& ranks) const {
  require(index < source_count || rank != ranks.rank(), "Pair ", pair, " has the index ", index,
          ", which is out of range for ", source_count, " sources.");
}

template <int D>
template <class Integer>
void ScaledPairs<D>::assign(std::span<const Integer> indices, const double* scales,
                            Index source_count, Executor& executor) {
  Ranks& ranks = executor.ranks();
  const auto scale_of = [&](Index pair) { return scales != nullptr ? scales[pair] : 0; };
  Reach reach{0, -1, ranks.rank()};
  for (Index p = 0; p < std::ssize(indices) / 2; ++p) {
    const auto [low, high] = std::minmax(indices[2 * p], indices[2 * p + 1]);
    require(low >= 0, "Pair ", p, " has the negative index ", low, ", which is out of range.");
    require(low != high, "Pair ", p, " joins source ", low, " to itself.");
    require(std::isfinite(scale_of(p)), "The scale of pair ", p, " is not finite.");
    if (high > reach.index) reach = {p, high, ranks.rank()};
    if (source_count >= 0) reach.require_within(source_count, ranks);
  }
  reach = ranks.combine(reach, [](Reach& farthest, const Reach& other) {
    farthest = other.index > farthest.index ? other : farthest;
  });
  const auto direction = [&](Index side) {
    return GlobalPair{indices[side], indices[side ^ 1], scale_of(side / 2)};
  };
  if (ranks.is_alone()) {
    List<PairScale> pairs;
    pairs.reserve(indices.size());
    require(reach.index < Index{1} << 31, "Pair ", reach.pair, " has the index ", reach.index,
            ", which is out of range.");
    for (Index side = 0; side < std::ssize(indices); ++side) {
      const auto [on, by, scale] = direction(side);
      pairs.push_back({static_cast<std::uint32_t>(on), static_cast<std::uint32_t>(by), 0, scale});
    }
    sort_and_require_distinct(pairs);
    pairs_ = std::move(pairs);
  } else {
    // Dealt out by number, so that two copies of a pair meet.
    require(std::ssize(indices) <= most_slots, "One rank may give ", most_slots / 2,
            " scaled pairs at most.");
    const Route dealt(
        std::ssize(indices), [&](Index side) { return indices[side] % ranks.size(); }, ranks);
    List<GlobalPair> pairs = dealt.send(direction, executor);
    sort_and_require_distinct(pairs);
    ranks.agree();
    global_ = std::move(pairs);
    pairs_ = {};
  }
  reach_ = reach;
  forget_points();
}

template <int D>
void ScaledPairs<D>::Survey::add(const Survey& other) {
  add_scaled(cancelled, 1, other.cancelled);
  add_scaled(cancelled_at_piles, 1, other.cancelled_at_piles);
  largest_close_gap = std::max(largest_close_gap, other.largest_close_gap);
  close_sides += other.close_sides;
  excluded_sides += other.excluded_sides;
}

template <int D>
void ScaledPairs<D>::locate(const Tree<D>& tree, const std::uint32_t* slot_of,
                            const Domain<D>& domain, Executor& executor) {
  Ranks& ranks = executor.ranks();
  reach_.require_within(tree.all_sources, ranks);
  if (located_ || !tree.sources_receive) return;
  if (!ranks.is_alone()) pairs_ = partners_.localise(global_, tree, slot_of, domain, executor);
  separations_.reset(std::ssize(pairs_));
  const auto parts = executor.map_ranges(
      std::ssize(pairs_), points_per_task,
      [&](Index begin, Index end) { return survey_range(tree, slot_of, begin, end); });
  Survey own;
  for (const Survey& part : parts) own.add(part);
  survey_ = ranks.sum(own);
  located_ = true;
}

template <int D>
auto ScaledPairs<D>::survey_range(const Tree<D>& tree, const std::uint32_t* slot_of, Index begin,
                                  Index end) -> Survey {
  const double spacing2 = square(tree.spacing());
  const PairGeometry<D> geometry{tree, slot_of, partners_};
  const double surely_wide = std::max(close_gap * tree.root.cutoff, 2 * tree.largest_uncertainty());
  const std::span<PairScale> pairs = pairs_;
  Vector<D>* const separations = separations_.begin();
  Survey survey;
  RadialDerivatives cancelled{};
  for (Index p = begin; p < end; ++p) {
    geometry.prefetch(pairs[std::min(p + 16, end - 1)]);
    const Vector<D> separation = geometry.image_seen(pairs[p]).separation;
    PDMK_UNROLL for (int k = 0; k < D; ++k) separations[p][k] = separation[k];
    const double gap2 = dot(separation, separation);
    if (HWY_UNLIKELY(gap2 <= square(surely_wide))) {
      survey_narrow(geometry, std::sqrt(gap2), pairs[p], survey);
    } else {
      if (HWY_UNLIKELY(pairs[p].is_close != 0)) pairs[p].is_close = 0;
      add_scaled(cancelled, 1, squared_terms<D>(spacing2 / gap2));
    }
  }
  add_scaled(survey.cancelled, 1, cancelled);
  return survey;
}

template <int D>
HWY_NOINLINE void ScaledPairs<D>::survey_narrow(const PairGeometry<D>& geometry, double gap,
                                                PairScale& pair, Survey& survey) {
  const Tree<D>& tree = geometry.tree;
  const PairEnd<D> on = geometry.end(pair.on);
  const PairEnd<D> by = geometry.end(pair.by);
  const bool at_one_place = gap <= on.uncertainty + by.uncertainty;
  const double side = tree.leaf_side(geometry.slot_of[pair.on]);
  // The direct sums cannot tell the members of a merged pile apart.
  const bool at_pile = on.is_piled || by.is_piled;
  const bool is_close =
      at_one_place ? gap < 0.9 * side
                   : !at_pile && gap < std::min(close_gap * side, tree.cell.shortest_period() / 4);
  pair.is_close = is_close ? 1 : 0;
  survey.excluded_sides += at_one_place && pair.scale == 0 ? 1 : 0;
  if (is_close) {
    survey.largest_close_gap = std::max(survey.largest_close_gap, gap / side);
    ++survey.close_sides;
    return;
  }
  const RadialDerivatives terms = squared_terms<D>(square(tree.spacing() / gap));
  add_scaled(survey.cancelled, 1, terms);
  if (at_pile) add_scaled(survey.cancelled_at_piles, 1, terms);
}

template <int D>
ClosePairs ScaledPairs<D>::close_pairs(const Tree<D>& tree) const {
  if (survey_.close_sides == 0) return {};
  return {pairs_, survey_.largest_close_gap, partners_.ghost_numbers(), tree.points()};
}

template <int D>
double ScaledPairs<D>::cancellation(const Tree<D>& tree, int order, double tolerance) const {
  // The rms of what is taken away, over the scale that the tolerance refers to.
  const auto rms = [&](const RadialDerivatives& squares) {
    return std::sqrt(squares[order] / static_cast<double>(std::max<Index>(tree.all_sources, 1)));
  };
  const double rounding =
      16 * std::numeric_limits<double>::epsilon() * rms(survey_.cancelled_at_piles);
  require(
      rounding <= tolerance,
      "A scaled pair joins a pile of points at one place to a point very near it. Rounding would "
      "leave an error of ",
      rounding, ", beyond the tolerance. Merge the pile's charges first.");
  return std::max(1.0, rms(survey_.cancelled));
}

template <int D>
template <class Scalar>
auto ScaledPairs<D>::apply(const Tree<D>& tree, const std::uint32_t* slot_of, const Bloch<D>& bloch,
                           Green<D> green, const Sources<D, Scalar>& sources,
                           const Assembly<D, Scalar>& assembly, Executor& executor) const
    -> Totals {
  if (!located_) return {};
  const PairGeometry<D> geometry{tree, slot_of, partners_};
  const List<PointSource<D, Scalar>> partners = partners_.strengths(tree, bloch, sources, executor);
  const double offset = green.offset(tree.cell.unit);
  const Index count = std::ssize(pairs_);
  // A task takes the sources whose pairs begin in its range.
  const auto correct_range = [&]<bool Multipoles>(Index p, Index end) {
    // Copies, which the stores cannot alias.
    const Assembly<D, Scalar> results = assembly;
    const Sources<D, Scalar> strengths = sources;
    const PairScale* const pairs = pairs_.data();
    const Vector<D>* const separations = separations_.begin();
    const auto continues = [=](Index next, std::uint32_t on) {
      return next < count && pairs[next].on == on;
    };
    double twice_energy = 0;
    Matrix<D> virial{};
    while (p > 0 && continues(p, pairs[p - 1].on)) ++p;
    while (p < end) {
      const std::uint32_t on = pairs[p].on;
      const PointSource<D, double> own =
          Multipoles ? real_part(strengths(on, 1.0))
                     : PointSource<D, double>{std::real(strengths.charge(on)), {}};
      std::array<Scalar, value_count(D, Multipoles ? 2 : 1)> sum{};
      do {
        const PairScale& pair = pairs[p];
        if (HWY_UNLIKELY(pair.is_close != 0)) continue;
        const Vector<D>& separation = separations[p];
        Scalar excess = (pair.scale - 1) * Green<D>::factor;
        const bool is_own = geometry.is_own(pair.by);
        if constexpr (parts_of<Scalar> == 2) {
          excess *= bloch.phase(geometry.image_seen(pair).shift) *
                    (is_own ? std::conj(bloch.phase(tree.wraps()[pair.by])) : 1);
        }
        constexpr int order = Multipoles ? highest_order : 1;
        RadialDerivatives g = green.template singular<order>(dot(separation, separation));
        if constexpr (D == 2) g[0] += offset;
        Local<D, Scalar> field{};
        if constexpr (Multipoles) {
          field = field_of(
              is_own ? strengths(pair.by, Scalar{1}) : partners[pair.by - tree.source_count], g,
              separation);
          for (Scalar& value : field) value *= excess;
        } else {
          const Scalar charge = excess * (is_own ? strengths.charge(pair.by)
                                                 : partners[pair.by - tree.source_count].charge);
          field[0] = charge * g[0];
          PDMK_UNROLL for (int k = 0; k < D; ++k) field[1 + k] = charge * -g[1] * separation[k];
        }
        PDMK_UNROLL for (std::size_t v = 0; v < sum.size(); ++v) sum[v] += field[v];
        if (HWY_UNLIKELY(results.output().has_virial))
          add_pair_virial(own, real_part(field), separation, virial);
      } while (continues(++p, on));
      results.add(on, sum);
      twice_energy += Multipoles ? energy_in(own, real_part(sum)) : own.charge * std::real(sum[0]);
    }
    return Totals{twice_energy, virial};
  };
  const auto correct = [&](Index begin, Index end) {
    return assembly.has_multipoles() ? correct_range.template operator()<true>(begin, end)
                                     : correct_range.template operator()<false>(begin, end);
  };
  Totals totals;
  for (const Totals& part : executor.map_ranges(count, points_per_task, correct)) totals.add(part);
  return totals;
}

template class ScaledPairs<2>;
template class ScaledPairs<3>;
template void ScaledPairs<2>::assign(std::span<const std::int32_t>, const double*, Index,
                                     Executor&);
template void ScaledPairs<2>::assign(std::span<const std::int64_t>, const double*, Index,
                                     Executor&);
template void ScaledPairs<3>::assign(std::span<const std::int32_t>, const double*, Index,
                                     Executor&);
template void ScaledPairs<3>::assign(std::span<const std::int64_t>, const double*, Index,
                                     Executor&);

#define PDMK_INSTANTIATE(D, Scalar)                                                          \
  template auto ScaledPairs<D>::apply(const Tree<D>&, const std::uint32_t*, const Bloch<D>&, \
                                      Green<D>, const Sources<D, Scalar>&,                   \
                                      const Assembly<D, Scalar>&, Executor&) const->Totals;
PDMK_INSTANTIATE(2, double)
PDMK_INSTANTIATE(2, Complex)
PDMK_INSTANTIATE(3, double)
PDMK_INSTANTIATE(3, Complex)
#undef PDMK_INSTANTIATE

}  // namespace pdmk
