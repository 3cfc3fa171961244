#include "solver/scaled_pairs.hpp"

#include <algorithm>
#include <limits>

#include "support/error.hpp"
#include "tree/nearest_image.hpp"

namespace pdmk {
namespace {

// In sides of its leaf. A wider pair's term is within a few hundred times that of the leaf's other
// pairs, and few unlisted pairs are closer.
constexpr double close_gap = 1.0 / 16;

// Both directions of a pair search from the same end, so that they break a tie alike.
template <int D>
HWY_NOINLINE NearestImage<D> search_image(const Tree<D>& tree, const PairScale& pair, Index on,
                                          Index by) {
  Vector<D> separation = tree.position(std::min(on, by));
  add_scaled(separation, -1, tree.position(std::max(on, by)));
  NearestImage<D> image = NearestImage<D>::of(tree.cell, separation);
  for (int k = 0; on > by && k < D; ++k) {
    image.separation[k] = -image.separation[k];
    image.shift[k] = -image.shift[k];
  }
  if (tree.squeeze.is_active())
    add_scaled(image.separation, 1, tree.squeeze.lost_separation(tree.cell, pair.on, pair.by));
  return image;
}

template <int D>
HWY_INLINE NearestImage<D> image_seen(const Tree<D>& tree, const std::uint32_t* slot_of,
                                      const PairScale& pair) {
  const Index on = slot_of[pair.on];
  const Index by = slot_of[pair.by];
  NearestImage<D> image;
  double length2 = 0;
  PDMK_UNROLL for (int k = 0; k < D; ++k) {
    image.separation[k] = tree.coordinates(k)[on] - tree.coordinates(k)[by];
    length2 += square(image.separation[k]);
  }
  if (HWY_UNLIKELY(!NearestImage<D>::is_surely_nearest(tree.cell, length2))) {
    const NearestImage<D> found = search_image(tree, pair, on, by);
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      image.separation[k] = found.separation[k];
      image.shift[k] = found.shift[k];
    }
  }
  return image;
}

template <int D>
void prefetch_slots(const Tree<D>& tree, const std::uint32_t* slot_of, const PairScale& pair) {
  for (int k = 0; k < D; ++k) __builtin_prefetch(tree.coordinates(k) + slot_of[pair.by]);
}

}  // namespace

template <int D>
void ScaledPairs<D>::Reach::require_within(Index source_count) const {
  require(index < source_count, "Pair ", pair, " has the index ", index,
          ", which is out of range for ", source_count, " sources.");
}

template <int D>
void ScaledPairs<D>::assign(std::span<const std::int32_t> indices, const double* scales,
                            Index source_count) {
  List<PairScale> pairs;
  pairs.reserve(indices.size());
  Reach reach;
  for (Index p = 0; p < std::ssize(indices) / 2; ++p) {
    const auto [low, high] = std::minmax(indices[2 * p], indices[2 * p + 1]);
    const double scale = scales != nullptr ? scales[p] : 0;
    require(low >= 0, "Pair ", p, " has the negative index ", low, ", which is out of range.");
    require(low != high, "Pair ", p, " joins source ", low, " to itself.");
    require(std::isfinite(scale), "The scale of pair ", p, " is not finite.");
    if (high > reach.index) reach = {p, high};
    if (source_count >= 0) reach.require_within(source_count);
    const auto first = static_cast<std::uint32_t>(low);
    const auto second = static_cast<std::uint32_t>(high);
    pairs.push_back({first, second, 0, scale});
    pairs.push_back({second, first, 0, scale});
  }
  std::ranges::sort(pairs, {}, &PairScale::key);
  if (const auto twice = std::ranges::adjacent_find(pairs, {}, &PairScale::key);
      twice != pairs.end()) {
    fail(Fault::invalid_argument, "The pair of sources ", twice->key().first, " and ",
         twice->key().second, " is listed twice.");
  }
  pairs_ = std::move(pairs);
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
void ScaledPairs<D>::locate(const Tree<D>& tree, const std::uint32_t* slot_of, Executor& executor) {
  reach_.require_within(tree.source_count);
  if (located_ || !tree.sources_receive) return;
  const auto parts = executor.map_ranges(
      std::ssize(pairs_), points_per_task,
      [&](Index begin, Index end) { return survey_range(tree, slot_of, begin, end); });
  for (const Survey& part : parts) survey_.add(part);
  located_ = true;
}

template <int D>
auto ScaledPairs<D>::survey_range(const Tree<D>& tree, const std::uint32_t* slot_of, Index begin,
                                  Index end) -> Survey {
  const double spacing2 = square(tree.cell.spacing(static_cast<double>(tree.source_count)));
  const double surely_wide = std::max(close_gap * tree.root.cutoff, 2 * tree.largest_uncertainty());
  Survey survey;
  for (Index p = begin; p < end; ++p) {
    prefetch_slots(tree, slot_of, pairs_[std::min(p + 16, end - 1)]);
    PairScale& pair = pairs_[p];
    const Vector<D> separation = image_seen(tree, slot_of, pair).separation;
    const double gap2 = dot(separation, separation);
    bool is_close = false;
    bool at_pile = false;
    if (gap2 <= square(surely_wide)) {
      const double gap = std::sqrt(gap2);
      const std::uint32_t on = tree.indices[slot_of[pair.on]];
      const std::uint32_t by = tree.indices[slot_of[pair.by]];
      const bool at_one_place = gap <= tree.uncertainty(on) + tree.uncertainty(by);
      const double side = tree.leaf_side(slot_of[pair.on]);
      // The direct sums cannot tell the members of a merged pile apart.
      at_pile = tree.duplicates.multiplicity(on) > 1 || tree.duplicates.multiplicity(by) > 1;
      is_close = at_one_place ? gap < 0.9 * side
                              : !at_pile && gap < std::min(close_gap * side,
                                                           tree.cell.shortest_period() / 4);
      if (is_close) survey.largest_close_gap = std::max(survey.largest_close_gap, gap / side);
      survey.close_sides += is_close ? 1 : 0;
      survey.excluded_sides += at_one_place && pair.scale == 0 ? 1 : 0;
    }
    pair.is_close = is_close ? 1 : 0;
    if (is_close) continue;
    const double closeness = spacing2 / gap2;
    RadialDerivatives terms{power(closeness, D - 2)};
    PDMK_UNROLL for (int n = 1; n <= highest_order; ++n) terms[n] = terms[n - 1] * closeness;
    add_scaled(survey.cancelled, 1, terms);
    if (at_pile) add_scaled(survey.cancelled_at_piles, 1, terms);
  }
  return survey;
}

template <int D>
ClosePairs ScaledPairs<D>::close_pairs() const {
  return survey_.close_sides > 0 ? ClosePairs{pairs_, survey_.largest_close_gap} : ClosePairs{};
}

template <int D>
double ScaledPairs<D>::cancellation(const Tree<D>& tree, int order, double tolerance) const {
  // The rms of what is taken away, over the scale that the tolerance refers to.
  const auto rms = [&](const RadialDerivatives& squares) {
    return std::sqrt(squares[order] / static_cast<double>(std::max<Index>(tree.source_count, 1)));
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
  const double offset = green.offset(tree.cell.unit);
  const Index count = std::ssize(pairs_);
  const bool with_virial = assembly.output().has_virial;
  const auto continues = [&](Index p) {
    return p > 0 && p < count && pairs_[p].on == pairs_[p - 1].on;
  };
  // A task takes the sources whose pairs begin in its range.
  const auto correct_range = [&]<bool Multipoles>(Index p, Index end) {
    Totals totals;
    while (continues(p)) ++p;
    while (p < end) {
      const std::uint32_t on = pairs_[p].on;
      const PointSource<D, double> own = real_part(sources(on, 1.0));
      std::array<Scalar, value_count(D, Multipoles ? 2 : 1)> sum{};
      do {
        prefetch_slots(tree, slot_of, pairs_[std::min(p + 16, count - 1)]);
        const PairScale& pair = pairs_[p];
        if (pair.is_close != 0) continue;
        const NearestImage<D> image = image_seen(tree, slot_of, pair);
        Scalar excess = (pair.scale - 1) * Green<D>::factor;
        if constexpr (parts_of<Scalar> == 2) {
          excess *= std::conj(bloch.phase(tree.wraps()[pair.by])) * bloch.phase(image.shift);
        }
        RadialDerivatives g = green.template singular < Multipoles
                                  ? highest_order
                                  : 1 > (dot(image.separation, image.separation));
        g[0] += offset;
        Local<D, Scalar> field{};
        if constexpr (Multipoles) {
          field = field_of(sources(pair.by, excess), g, image.separation);
        } else {
          const Scalar charge = sources.charge(pair.by) * excess;
          field[0] = charge * g[0];
          PDMK_UNROLL for (int k = 0; k < D; ++k) field[1 + k] =
              charge * (-g[1] * image.separation[k]);
        }
        PDMK_UNROLL for (std::size_t v = 0; v < sum.size(); ++v) sum[v] += field[v];
        if (with_virial) add_pair_virial(own, real_part(field), image.separation, totals.virial);
      } while (continues(++p));
      assembly.add(on, sum);
      totals.twice_energy += energy_in(own, real_part(sum));
    }
    return totals;
  };
  const auto correct = [&](Index begin, Index end) {
    return assembly.has_multipoles() ? correct_range.template operator()<true>(begin, end)
                                     : correct_range.template operator()<false>(begin, end);
  };
  Totals totals;
  for (const Totals& part : executor.map_ranges(count, points_per_task, correct)) {
    totals.twice_energy += part.twice_energy;
    add_scaled(totals.virial, 1, part.virial);
  }
  return totals;
}

template class ScaledPairs<2>;
template class ScaledPairs<3>;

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
