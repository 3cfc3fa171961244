#include "far/spread.hpp"

#include <algorithm>

#include "far/stencils.hpp"
#include "tree/blocks.hpp"

namespace pdmk {
namespace {

// Calls visit(node, weight, gradient of the weight) for each node that a slot touches.
template <int D, class Real, class Visit>
void for_nodes(const Spreader<D, Real>& spreader, Index slot, Visit visit) {
  const int width = spreader.window.width();
  for (int number = 0; number < power(width, D); ++number) {
    std::array<Index, D> node{};
    double weight = 1;
    Vector<D> gradient;
    gradient.fill(1);
    for (int k = 0; k < D; ++k) {
      const double scale = spreader.steps_per_length(k);
      const double u = spreader.tree.coordinates(k)[slot] * scale;
      const int offset = number / power(width, k) % width;
      node[k] = static_cast<Index>(u) + offset;
      const double value = spreader.window.weight(offset, u - std::floor(u));
      const double slope = spreader.window.slope(offset, u - std::floor(u)) * scale;
      weight *= value;
      for (int j = 0; j < D; ++j) gradient[j] *= j == k ? slope : value;
    }
    const auto& strides = spreader.layout.strides;
    const Index plane = D == 3 ? node[0] * strides[0] : 0;
    visit(plane + Tiles<D, Real>::offset(node[D - 2], node[D - 1], strides[D - 2]), weight,
          gradient);
  }
}

// The sources of each patch: those of a block, or a part of a leaf that is heavier than any.
template <int D>
List<Range> sources_by_patch(const Tree<D>& tree) {
  const Index capacity = block_capacity(tree.point_slots());
  List<Range> ranges;
  ranges.reserve(tree.blocks.size());
  for (const Block& block : tree.blocks) {
    const Range slots = block.slots[Role::source];
    for (Index begin = slots.begin; begin < slots.end; begin += capacity) {
      ranges.push_back(Range::between(begin, std::min<Index>(begin + capacity, slots.end)));
    }
  }
  return ranges;
}

template <int D, class Real>
Patch<D, Real> patch_around(const Spreader<D, Real>& spreader, Range slots) {
  std::array<Index, D> low;
  std::array<Index, D> high;
  for (int k = 0; k < D; ++k) {
    const double scale = spreader.steps_per_length(k);
    const auto [least, most] = extremes(spreader.tree.coordinates(k) + slots.begin, slots.size());
    low[k] = static_cast<Index>(least * scale);
    high[k] = static_cast<Index>(most * scale) + spreader.window.width();
    PDMK_ASSERT(low[k] >= 0 && high[k] <= spreader.layout.extents[k]);
  }
  return {low, high};
}

template <int D, class Real>
Patch<D, Real> spread_patch(const Spreader<D, Real>& spreader, Channels<D> channels, Range slots,
                            Arena& arena) {
  Patch<D, Real> patch = patch_around(spreader, slots);
  patch.attach(arena.take<Real>(std::ssize(channels) * patch.size()), std::ssize(channels));
  Stencils<D, Real, false> stencils(spreader, patch.nodes(), channels);
  for (Index slot = slots.begin; slot < slots.end; slot += stencil_batch) {
    stencils.spread(slot, std::min<Index>(stencil_batch, slots.end - slot));
  }
  return patch;
}

// Each layer of the grid has one owner, which adds the patches in order.
template <int D, class Real>
void add_patches(std::span<const Patch<D, Real>> patches, const Nodes<D, Real>& grids,
                 Index channels, Executor& executor) {
  Index first = patches.front().first_layer();
  Index last = first;
  for (const Patch<D, Real>& patch : patches) {
    first = std::min(first, patch.first_layer());
    last = std::max(last, patch.end_layer());
  }
  executor.for_ranges(last - first, executor.share_of(last - first),
                      [&](Index begin, Index end, int) {
                        for (const Patch<D, Real>& patch : patches) {
                          patch.add_to(grids, channels, first + begin, first + end);
                        }
                      });
}

template <int D, class Real, bool WithGradient>
void interpolate_range(const Spreader<D, Real>& spreader, const Nodes<D, Real>& grids,
                       Channels<D> channels, Index begin, Index end) {
  Stencils<D, Real, WithGradient> stencils(spreader, grids, channels);
  for (Index slot = begin; slot < end; slot += stencil_batch) {
    stencils.interpolate(slot, std::min<Index>(stencil_batch, end - slot));
  }
}

}  // namespace

template <int D, class Real>
void Spreader<D, Real>::spread(Channels<D> channels, Real* grids, Arena& patches,
                               Executor& executor) const {
  executor.expect_progress(0, 0);
  const Index values = layout.occupied_size();
  const Index share = std::min<Index>(huge_page / sizeof(Real), executor.share_of(values, 4096));
  for (Real* grid = grids; grid != grids + std::ssize(channels) * layout.size();
       grid += layout.size()) {
    executor.for_ranges(values, share, [&](Index begin, Index end, int) {
      std::fill(grid + begin, grid + end, Real{0});
    });
  }

  const List<Range> ranges = sources_by_patch(tree);
  const Index total = std::ssize(ranges);
  // Patches overlap, so all of them at once would take several times the grid's memory.
  const Index most =
      std::min(executor.wave_size(), std::max<Index>(64, Index{2} * executor.threads()));
  List<Patch<D, Real>> wave(divide_up(total, std::max<Index>(divide_up(total, most), 1)));
  for (Index first = 0; first < total; first += std::ssize(wave)) {
    const Index count = std::min(std::ssize(wave), total - first);
    executor.expect_progress(1.0 * first / total, 1.0 * (first + count) / total);
    patches.rewind();
    executor.for_each(count, [&](Index task, int) {
      wave[task] = spread_patch(*this, channels, ranges[first + task], patches);
    });
    add_patches<D, Real>(std::span(wave).first(count), {grids, layout.size(), layout.strides},
                         std::ssize(channels), executor);
  }
  executor.count_traffic(3.0 * sizeof(Real) * channels.size() * values +
                         sizeof(double) * (D + channels.size()) *
                             tree.slots_of[Role::source].size());
}

template <int D, class Real>
void Spreader<D, Real>::interpolate(const Real* grids, Channels<D> channels, bool with_gradient,
                                    Executor& executor) const {
  const auto kernel =
      with_gradient ? interpolate_range<D, Real, true> : interpolate_range<D, Real, false>;
  const Nodes<D, Real> nodes{const_cast<Real*>(grids), layout.size(), layout.strides};
  executor.for_ranges(
      tree.receiving_slots(), points_per_task / 2,
      [&](Index begin, Index end, int) { kernel(*this, nodes, channels, begin, end); });
  const double values = std::ssize(channels) * (with_gradient ? 1 + D : 1);
  executor.count_traffic(sizeof(Real) * channels.size() * layout.size() +
                         sizeof(double) * (D + values) * tree.receiving_slots());
}

template <int D, class Real>
void Spreader<D, Real>::spread_reference(const double* charge, Real* grid) const {
  std::fill_n(grid, layout.size(), Real{0});
  for (Index slot = tree.slots_of[Role::source].begin; slot < tree.point_slots(); ++slot) {
    for_nodes(*this, slot, [&](Index node, double weight, const Vector<D>&) {
      grid[node] += static_cast<Real>(charge[slot] * weight);
    });
  }
}

template <int D, class Real>
void Spreader<D, Real>::interpolate_reference(const Real* grid, const Field<D>& field) const {
  for (Index slot = 0; slot < tree.receiving_slots(); ++slot) {
    double potential = 0;
    Vector<D> gradient{};
    for_nodes(*this, slot, [&](Index node, double weight, const Vector<D>& slopes) {
      potential += weight * grid[node];
      add_scaled(gradient, grid[node], slopes);
    });
    field.potential[slot] = potential;
    for (int k = 0; k < D; ++k) field.gradient[k][slot] = gradient[k];
  }
}

template struct Spreader<2, float>;
template struct Spreader<2, double>;
template struct Spreader<3, float>;
template struct Spreader<3, double>;

}  // namespace pdmk
