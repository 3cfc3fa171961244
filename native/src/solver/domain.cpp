#include "solver/domain.hpp"

namespace pdmk {
namespace {

template <int D>
SharedBoxes<D> choose_shared_boxes(const Tree<D>& tree, TreeShape shape, CostedSample<D>& sample,
                                   int ranks) {
  List<Vector<D>> emitters = std::move(sample.sources);
  const Region<D> brick = tree.brick();
  for (Index i = 0, sources = std::ssize(emitters); i < sources; ++i) {
    if (brick.reaches(emitters[i], -shape.cutoff)) continue;
    for (const Shift<D>& shift : tree.shifts) {
      Vector<D> image = tree.cell.translation(shift);
      add_scaled(image, 1, emitters[i]);
      if (brick.reaches(image, shape.cutoff)) emitters.push_back(image);
    }
  }
  // The ghosts are then a thin shell around a rank's own points.
  const double capacity = static_cast<double>(tree.all_sources) / (64.0 * ranks);
  return {RootGrid<D>(tree.cell, shape.cutoff), tree.regions, std::move(emitters),
          sample.source_weight, std::max(capacity, 4 * static_cast<double>(shape.leaf_size))};
}

template <int D>
Route route_to_owners(const Tree<D>& tree, const InputPoints<D>& input, Index first, Index count,
                      Executor& executor) {
  const Transient<std::int32_t> owners(count);
  constexpr Index batch = 256;
  executor.for_ranges(count, 16 * batch, [&](Index begin, Index end, int) {
    std::array<Record<D>, batch> records;
    for (; begin < end; begin += batch) {
      const Index size = std::min(batch, end - begin);
      input.wrap(tree.cell, {}, first + begin, first + begin + size, records.data(), nullptr);
      for (Index i = 0; i < size; ++i) owners[begin + i] = tree.regions.owner(records[i].position);
    }
  });
  return {count, [&](Index item) { return owners[item]; }, executor.ranks()};
}

}  // namespace

template <int D>
InputPoints<D> Domain<D>::collect(const InputPoints<D>& given, TreeShape shape,
                                  CostedSample<D> sample, Tree<D>& tree, Buffer& scratch,
                                  Executor& executor) {
  Ranks& ranks = executor.ranks();
  tree.regions = Regions<D>(tree.cell, std::move(sample.loads), ranks);
  tree.shared = choose_shared_boxes(tree, shape, sample, ranks.size());
  tree.region = tree.regions.of(ranks.rank());

  executor.begin(Stage::sort);
  sources = route_to_owners(tree, given, 0, given.source_count, executor);
  targets = route_to_owners(tree, given, given.source_count, given.target_count, executor);
  const Index count = sources.arrivals() + targets.arrivals();
  require(count <= most_slots, "One rank would hold ", count, " points, and the limit is ",
          most_slots, ".");
  double* held_sources = held.reserve<double>(D * count);
  double* held_targets = held_sources + D * sources.arrivals();
  const auto send = [&](const Route& route, const double* positions, double* to) {
    route.send(
        D, [=](Index item, double* values) { std::copy_n(positions + D * item, D, values); }, to,
        scratch, executor);
  };
  send(sources, given.sources, held_sources);
  send(targets, given.targets, held_targets);
  tree.source_count = sources.arrivals();
  tree.target_count = targets.arrivals();
  tree.duplicates.clear();
  return {tree.source_count, held_sources, tree.target_count, held_targets};
}

template struct Domain<2>;
template struct Domain<3>;

}  // namespace pdmk
