#include "plan/configuration.hpp"

#include <algorithm>

#include "far/external_nufft.hpp"
#include "far/spread.hpp"
#include "plan/grid_choice.hpp"
#include "plan/memory.hpp"

namespace pdmk {
namespace {

template <int D>
MemoryUse<D> memory_without_grid(const Tree<D>& tree, const Demand& demand,
                                 const Accuracy& accuracy) {
  MemoryUse<D> memory{demand, static_cast<double>(tree.source_count + tree.target_count),
                      static_cast<double>(tree.receiving_slots()),
                      static_cast<double>(tree.slots_of[Role::image].size()),
                      static_cast<double>(tree.root.keys())};
  for (const Level<D>& level : tree.levels) {
    memory.boxes += static_cast<double>(level.boxes.size());
    memory.splits += static_cast<double>(level.splits.size());
  }
  const auto bytes_of =
      accuracy.single_proxies ? expansion_bytes<D, float> : expansion_bytes<D, double>;
  memory.expansion_bytes = bytes_of(tree, accuracy.orders, demand.output);
  return memory;
}

// The grid's nodes that a rank's points may touch, over all.
template <int D>
double box_share(const Tree<D>& tree) {
  double share = 1;
  for (int k = 0; k < D; ++k) {
    const double side = tree.cell.side(k);
    const double width = std::min(tree.region.high[k], side) - std::max(tree.region.low[k], 0.0);
    share *= std::min(1.0, (width + 2 * tree.root.cutoff) / side);
  }
  return share;
}

template <int D>
Configuration<D> configure_own(const Tree<D>& tree, const TreeSensitivity& measured,
                               const Demand& demand, const Means& means, Ranks& ranks) {
  Sensitivity sensitivity = measured.by_order[demand.order()];
  // The grid's rounding scales with the potentials themselves, and so has no headroom.
  sensitivity.long_waves =
      std::max(long_wave_gain(tree.cell, tree.all_sources, demand.output), 2 * demand.headroom);
  sensitivity.cancellation = demand.cancellation;
  sensitivity.piling = std::max(sensitivity.piling, demand.piling);
  const Accuracy accuracy = means.accuracy(D, demand, sensitivity);
  MemoryUse<D> memory = memory_without_grid(tree, demand, accuracy);

  if (!means.needs_far_field(tree.cell, tree.root.cutoff, accuracy.bandwidth()))
    return {demand, accuracy, {}, memory.bytes()};
  if (means.external_far_field) {
    const double band = accuracy.mode_limit / tree.root.cutoff;
    memory.external_bytes = ExternalGrid(tree.cell, band).bytes(D, tree.point_slots());
    return {demand, accuracy, {nufft_modes(tree.cell, band), {}, 0, 0, 0, 0}, memory.bytes()};
  }
  const PointCounts points{ranks.sum(static_cast<double>(tree.slots_of[Role::source].size())),
                           ranks.sum(memory.receivers)};
  const CostModel<D> model(accuracy, demand, means.settings.costs);
  // On ranks: the box or the planes, and besides them the columns and what is on its way.
  const double held = std::max(box_share(tree), 1.0 / ranks.size());
  const double besides = ranks.is_alone() ? 0 : 1.0 / ranks.size() + held / 2;
  const double room =
      ranks.min(memory.room_for_grid(means.memory_limit) / (ranks.is_alone() ? 1 : held + besides));
  GridChoice<D> choice =
      choose_grid(tree.cell, tree.root.cutoff, points, accuracy, model, room / demand.parts);
  if (!ranks.is_alone()) {
    choice.grid.channels = demand.parts;
    memory.grid_bytes = held * demand.parts * choice.bytes;
    memory.external_bytes = besides * demand.parts * choice.bytes;
    return {demand, accuracy, choice.grid, memory.bytes()};
  }
  // Sharing the weights among more channels is worth only the memory that is left over.
  const double sets = std::min<double>(std::min(demand.channels, most_grids), room / choice.bytes);
  choice.grid.channels =
      std::max(1, static_cast<int>(std::max(sets, 0.0)) / demand.parts) * demand.parts;
  memory.grid_bytes = choice.grid.channels * choice.bytes;
  return {demand, accuracy, choice.grid, memory.bytes()};
}

}  // namespace

template <int D>
Configuration<D> configure(const Tree<D>& tree, const TreeSensitivity& measured,
                           const Demand& demand, const Means& means, Ranks& ranks) {
  Configuration<D> configuration = configure_own(tree, measured, demand, means, ranks);
  // Ranks on unlike machines might round their way to different plans.
  const Accuracy& accuracy = configuration.accuracy;
  const FarGrid<D>& grid = configuration.grid;
  std::array<double, 6 + D> choices{tree.root.cutoff,
                                    accuracy.bandwidth(),
                                    grid.window_bandwidth,
                                    1.0 * accuracy.orders.upward.parent,
                                    accuracy.single_grid ? 1.0 : 0.0,
                                    accuracy.single_proxies ? 1.0 : 0.0};
  std::ranges::copy(grid.nodes, choices.end() - D);
  ranks.require_same(choices, "the plan");
  configuration.largest_bytes = ranks.max(configuration.bytes);
  return configuration;
}

template Configuration<2> configure(const Tree<2>&, const TreeSensitivity&, const Demand&,
                                    const Means&, Ranks&);
template Configuration<3> configure(const Tree<3>&, const TreeSensitivity&, const Demand&,
                                    const Means&, Ranks&);

}  // namespace pdmk
