#include "tree/input_points.hpp"

#include <algorithm>
#include <cstring>

#include "support/error.hpp"
#include "support/simd.hpp"

namespace pdmk {
namespace {

// In units of the cell's shortest period. So far out, a double places a point to 1e-8 of that,
// and the shifts still fit 32 bits.
constexpr double farthest_wrap = 1e8;

template <int D>
double validate_set(const char* name, const double* coordinates, Index count, double limit,
                    Executor& executor) {
  // NaN fails every comparison, and so stands for anything that is out of bounds.
  const auto largest_of = [&](Index begin, Index end) {
    auto largest = zeros<double>();
    auto within = first_lanes<double>(lanes<double>);
    Index i = begin;
    for (; i + lanes<double> <= end; i += lanes<double>) {
      const auto size = hn::Abs(load(coordinates + i));
      within = hn::And(within, hn::Le(size, splat(limit)));
      largest = hn::Max(largest, size);
    }
    bool valid = hn::AllTrue(Tag<double>(), within);
    double result = hn::GetLane(hn::MaxOfLanes(Tag<double>(), largest));
    for (; i < end; ++i) {
      valid = valid && std::abs(coordinates[i]) <= limit;
      result = std::max(result, std::abs(coordinates[i]));
    }
    return valid ? result : NAN;
  };
  double largest = 0;
  for (const double part : executor.map_ranges(D * count, 4 * points_per_task, largest_of)) {
    if (std::isnan(part)) {
      const double* bad = coordinates;
      while (std::abs(*bad) <= limit) ++bad;
      const Index index = (bad - coordinates) / D;
      require(std::isfinite(*bad), "The position of the ", name, " at index ", index,
              " is not finite: it has a coordinate ", std::isnan(*bad) ? "NaN" : "of infinity",
              ".");
      fail(Fault::invalid_argument, "The position of the ", name, " at index ", index,
           " is too far from the cell to wrap: it has a coordinate ", *bad, ", and the limit is ",
           limit, ".");
    }
    largest = std::max(largest, part);
  }
  return largest;
}

// Wraps one pack of points, which are numbered from the first on.
template <int D>
HWY_INLINE void wrap_pack(const Cell<D>& cell, const RootGrid<D>& root,
                          const Vector<D>& inverse_sides, const double* interleaved, Index first,
                          Record<D>* records, Shift<D>* wraps) {
  const hn::Rebind<std::int32_t, Tag<double>> integers;
  Pack<double> given[D];
  if constexpr (D == 3) {
    hn::LoadInterleaved3(Tag<double>(), interleaved, given[0], given[1], given[2]);
  } else {
    hn::LoadInterleaved2(Tag<double>(), interleaved, given[0], given[1]);
  }
  Pack<double> x[D];
  PDMK_UNROLL for (int k = 0; k < D; ++k) {
    x[k] = zeros<double>();
    PDMK_UNROLL for (int j = 0; j < D; ++j) {
      x[k] = hn::MulAdd(splat(cell.axes[k][j]), given[j], x[k]);
    }
    x[k] = x[k] * splat(1 / cell.unit) - splat(cell.origin[k]);
  }
  hn::Vec<decltype(integers)> cells[D];
  PDMK_UNROLL for (int i = D - 1; i >= 0; --i) {
    const auto n = hn::Floor(x[i] * splat(inverse_sides[i]));
    PDMK_UNROLL for (int k = 0; k <= i; ++k) {
      x[k] = hn::NegMulAdd(n, splat(cell.vectors[i][k]), x[k]);
    }
    // Rounding may leave a point an ulp outside.
    x[i] = hn::Clamp(x[i], zeros<double>(), splat(cell.side(i)));
    cells[i] = hn::DemoteTo(integers, n);
  }
  // A record's index and tag go as one more coordinate.
  static_assert(std::endian::native == std::endian::little);
  const Tag<std::uint64_t> words;
  const auto keys = hn::BitCast(hn::RebindToUnsigned<decltype(integers)>(), root.keys_of(x));
  const auto labels =
      hn::BitCast(Tag<double>(), hn::ShiftLeft<32>(hn::PromoteTo(words, keys)) +
                                     hn::Iota(words, 0) + splat<std::uint64_t>(first));
  if constexpr (D == 3) {
    hn::StoreInterleaved4(x[0], x[1], x[2], labels, Tag<double>(), records->position.data());
    if (wraps != nullptr)
      hn::StoreInterleaved3(cells[0], cells[1], cells[2], integers, wraps->data());
  } else {
    hn::StoreInterleaved3(x[0], x[1], labels, Tag<double>(), records->position.data());
    if (wraps != nullptr) hn::StoreInterleaved2(cells[0], cells[1], integers, wraps->data());
  }
}

}  // namespace

template <int D>
double InputPoints<D>::validate(const Cell<D>& cell, Executor& executor) const {
  const double limit = std::min(farthest_wrap * cell.shortest_period() * cell.unit, 1e110);
  const double largest = validate_set<D>("source", sources, source_count, limit, executor);
  return std::max(largest, validate_set<D>("target", targets, target_count, limit, executor));
}

template <int D>
void InputPoints<D>::wrap(const Cell<D>& cell, const RootGrid<D>& root, Index begin, Index end,
                          Record<D>* records, Shift<D>* wraps) const {
  // Copies, which the stores below cannot alias.
  const Cell<D> local = cell;
  const RootGrid<D> grid = root;
  Vector<D> inverse_sides;
  for (int k = 0; k < D; ++k) inverse_sides[k] = k < cell.periodic ? 1 / cell.side(k) : 0;
  for (Index i = begin; i < end;) {
    const Index available = (i < source_count ? std::min(end, source_count) : end) - i;
    const Index count = std::min<Index>(available, lanes<double>);
    if (HWY_LIKELY(count == lanes<double>)) {
      wrap_pack<D>(local, grid, inverse_sides, position(i), i, records + (i - begin),
                   wraps != nullptr ? wraps + i : nullptr);
    } else {
      double padded[D * lanes<double>] = {};
      Record<D> spare_records[lanes<double>];
      Shift<D> spare_wraps[lanes<double>];
      std::copy_n(position(i), D * count, padded);
      wrap_pack<D>(local, grid, inverse_sides, padded, i, spare_records, spare_wraps);
      std::memcpy(records + (i - begin), spare_records, count * sizeof(Record<D>));
      if (wraps != nullptr) std::copy_n(spare_wraps, count, wraps + i);
    }
    i += count;
  }
}

template struct InputPoints<2>;
template struct InputPoints<3>;

}  // namespace pdmk
