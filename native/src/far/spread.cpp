#include "far/spread.hpp"

#include <algorithm>

#include "far/stencils.hpp"
#include "tree/blocks.hpp"

namespace pdmk {
namespace {

// Calls visit(node, the weight and its derivatives) for each node that a slot touches.
template <int D, class Real, class Visit>
void for_nodes(const Spreader<D, Real>& spreader, Index slot, Visit visit) {
  const int width = spreader.window.width();
  std::array<Index, D> first;
  std::array<std::array<std::array<double, 3>, widest_window>, D> along;
  for (int k = 0; k < D; ++k) {
    const double scale = spreader.steps_per_length(k);
    const double u = spreader.tree.coordinates(k)[slot] * scale;
    first[k] = static_cast<Index>(u);
    for (int n = 0; n < 3 * width; ++n)
      along[k][n / 3][n % 3] =
          spreader.window.weight(n / 3, u - std::floor(u), n % 3) * power(scale, n % 3);
  }
  for (int number = 0; number < power(width, D); ++number) {
    std::array<Index, D> node{};
    Local<D, double> weights;
    weights.fill(1);
    for (int k = 0; k < D; ++k) {
      const int offset = number / power(width, k) % width;
      node[k] = first[k] + offset;
      for (std::size_t v = 0; v < weights.size(); ++v)
        weights[v] *= along[k][offset][derivatives_along<D>[v][k]];
    }
    const auto& strides = spreader.layout.strides;
    const Index plane = D == 3 ? node[0] * strides[0] : 0;
    visit(plane + spreader.tile().offset(node[D - 2], node[D - 1], strides[D - 2]), weights);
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

template <int D, class Real, int Order>
void spread_range(const Spreader<D, Real>& spreader, const Nodes<D, Real>& nodes,
                  Channels<D> channels, Range slots) {
  with_stencils<Order>(spreader, nodes, channels, [&](auto& stencils) { stencils.spread(slots); });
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

template <int D, class Real, int Order>
void interpolate_range(const Spreader<D, Real>& spreader, const Nodes<D, Real>& grids,
                       Channels<D> channels, Range slots) {
  with_stencils<Order>(spreader, grids, channels,
                       [&](auto& stencils) { stencils.interpolate(slots); });
}

}  // namespace

template <int D, class Real>
NodeBox<D> Spreader<D, Real>::box_around(Range slots) const {
  NodeBox<D> box;
  for (int k = 0; k < D && !slots.empty(); ++k) {
    const double scale = steps_per_length(k);
    const auto [least, most] = extremes(tree.coordinates(k) + slots.begin, slots.size());
    const Index side = tile().side(k);
    const Index end = static_cast<Index>(most * scale) + window.width();
    box.low[k] = static_cast<Index>(least * scale) / side * side;
    const Index overrun = k == D - 1 && !layout.is_tiled ? row_nodes - window.width() : 0;
    box.high[k] = round_up(end + overrun, side);
    PDMK_ASSERT(box.low[k] >= low[k] && end <= low[k] + layout.extents[k]);
  }
  return box;
}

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

  const auto kernel =
      channels[0].has_dipoles() ? spread_range<D, Real, 1> : spread_range<D, Real, 0>;
  if (const Range sources = tree.slots_of[Role::source]; sources.size() <= points_per_task / 4) {
    // So few are one task, which needs no patch.
    return executor.for_each(1,
                             [&](Index, int) { kernel(*this, nodes(grids), channels, sources); });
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
      Patch<D, Real>& patch = wave[task] = {box_around(ranges[first + task]), tile()};
      patch.attach(patches.take<Real>(std::ssize(channels) * patch.size()), std::ssize(channels));
      kernel(*this, patch.nodes(), channels, ranges[first + task]);
    });
    add_patches<D, Real>(std::span(wave).first(count), nodes(grids), std::ssize(channels),
                         executor);
  }
  executor.count_traffic(3.0 * sizeof(Real) * channels.size() * values +
                         sizeof(double) * (D + channels.size()) *
                             tree.slots_of[Role::source].size());
}

template <int D, class Real>
void Spreader<D, Real>::interpolate(const Real* grids, Channels<D> channels, int derivatives,
                                    Executor& executor) const {
  constexpr std::array kernels{interpolate_range<D, Real, 0>, interpolate_range<D, Real, 1>,
                               interpolate_range<D, Real, 2>};
  const auto kernel = kernels[derivatives];
  const Nodes<D, Real> from = nodes(const_cast<Real*>(grids));
  executor.for_ranges(tree.receiving_slots(), points_per_task / 2,
                      [&](Index begin, Index end, int) {
                        kernel(*this, from, channels, Range::between(begin, end));
                      });
  const double values = std::ssize(channels) * value_count(D, derivatives);
  executor.count_traffic(sizeof(Real) * channels.size() * layout.size() +
                         sizeof(double) * (D + values) * tree.receiving_slots());
}

template <int D, class Real>
void Spreader<D, Real>::spread_reference(const Field<D>& field, Real* grid) const {
  std::fill_n(grid, layout.size(), Real{0});
  for (Index slot = tree.slots_of[Role::source].begin; slot < tree.point_slots(); ++slot) {
    for_nodes(*this, slot, [&](Index node, const Local<D, double>& weights) {
      grid[node] += static_cast<Real>(energy_in(field.source(slot), weights));
    });
  }
}

template <int D, class Real>
void Spreader<D, Real>::interpolate_reference(const Real* grid, const Field<D>& field) const {
  for (Index slot = 0; slot < tree.receiving_slots(); ++slot) {
    Local<D, double> values{};
    for_nodes(*this, slot, [&](Index node, const Local<D, double>& weights) {
      add_scaled(values, grid[node], weights);
    });
    for (std::size_t v = 0; v < values.size(); ++v) field.values[v][slot] = values[v];
  }
}

template struct Spreader<2, float>;
template struct Spreader<2, double>;
template struct Spreader<3, float>;
template struct Spreader<3, double>;

}  // namespace pdmk
