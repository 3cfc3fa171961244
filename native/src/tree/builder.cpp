#include "tree/builder.hpp"

#include <algorithm>

#include "support/error.hpp"
#include "tree/blocks.hpp"
#include "tree/halo.hpp"
#include "tree/leaf_order.hpp"
#include "tree/refinement.hpp"

namespace pdmk {
namespace {

// Until the leaves are laid out in it, the slots' storage is the mirror of the sorts.
template <int D>
Record<D>* reserve_slots(Tree<D>& tree) {
  static_assert(sizeof(Record<D>) == (D + 1) * sizeof(double));
  tree.slot_storage.template reserve<double>(tree.storage_values(tree.slots()));
  return tree.slot_storage.template data<Record<D>>();
}

template <int D>
SlotRecords<D> sort_points(Tree<D>& tree, const InputPoints<D>& input, BuildScratch& scratch,
                           Executor& executor) {
  const Duplicates& merged = tree.duplicates;
  const Index merged_sources = merged.count_below(input.source_count);
  const Index points = input.size() - std::ssize(merged.all());
  const Index targets = points - (input.source_count - merged_sources);
  tree.slots_of = {{Range::between(0, targets), Range::between(targets, points),
                    Range::between(points, points)}};

  const SlotRecords<D> records{executor.reserve<Record<D>>(scratch.points, points), nullptr, points,
                               reserve_slots(tree)};
  auto* wraps = tree.wrap_storage.template reserve<Shift<D>>(input.size());
  const auto sort_role = [&](Role role, Index first, Index count) {
    const auto source = [&](Index begin, Index end, bool last_time, Record<D>* out) -> Index {
      input.wrap(tree.cell, tree.root, first + begin, first + end, out,
                 last_time ? wraps : nullptr);
      if (merged.empty()) return end - begin;
      const auto is_merged = [&](const Record<D>& record) { return merged.contains(record.index); };
      return std::remove_if(out, out + (end - begin), is_merged) - out;
    };
    scratch.cubes[role].all = tree.slots_of[role];
    sort_by_cube<D>(KeyInTag<D>{tree.root}, count, source, records, scratch.cubes[role], executor);
  };
  sort_role(Role::target, input.source_count, input.target_count);
  sort_role(Role::source, 0, input.source_count);
  return records;
}

template <int D>
void make_room_for_images(Tree<D>& tree, Index count, SlotRecords<D>& records,
                          BuildScratch& scratch, Executor& executor) {
  require(count <= most_slots - tree.points(), "The halo would hold ", count,
          " images, and the limit is ", most_slots, " with the points.");
  tree.slots_of[Role::image].end += static_cast<std::uint32_t>(count);
  records.images = executor.reserve<Record<D>>(scratch.images, count);
  records.mirror = reserve_slots(tree);
}

template <int D>
void add_images(Tree<D>& tree, SlotRecords<D>& records, BuildScratch& scratch, Executor& executor) {
  if (executor.ranks().is_alone()) {
    const Halo<D> halo(tree, scratch.cubes, records.points, executor);
    make_room_for_images(tree, halo.size(), records, scratch, executor);
    halo.write(records.mirror, executor);
  } else {
    const Range sources = tree.slots_of[Role::source];
    tree.ghosts =
        Ghosts<D>(tree, {records.points + sources.begin, records.points + sources.end}, executor);
    make_room_for_images(tree, std::ssize(tree.ghosts.arrived), records, scratch, executor);
    for (Index g = 0; const Ghost<D>& ghost : tree.ghosts.arrived) {
      records.mirror[g] = {ghost.position, static_cast<std::uint32_t>(tree.points() + g), 0};
      ++g;
    }
  }
  const auto source = [unsorted = records.mirror](Index begin, Index end, bool, Record<D>* out) {
    return std::copy(unsorted + begin, unsorted + end, out) - out;
  };
  CubeSlots& cubes = scratch.cubes[Role::image];
  cubes.all = tree.slots_of[Role::image];
  sort_by_cube<D>(KeyByPosition<D>{tree.root}, cubes.all.size(), source, records, cubes, executor);
}

// The root cubes within reach of the tree's region, which for one rank is everywhere.
template <int D>
RootGrid<D> root_around_region(const Tree<D>& tree, double cutoff) {
  Region<D> reached;
  for (int k = 0; k < D; ++k) {
    reached.low[k] = std::max(tree.region.low[k], -cutoff) - 1.001 * cutoff;
    reached.high[k] = std::min(tree.region.high[k], tree.cell.side(k) + cutoff) + 1.001 * cutoff;
  }
  const RootGrid<D> root = RootGrid<D>(tree.cell, cutoff).window(reached.low, reached.high);
  require(root.keys() <= most_slots, "One rank would have ", root.keys(),
          " root cubes, and the limit is ", most_slots, ".");
  return root;
}

}  // namespace

template <int D>
List<Duplicate> build_tree(Tree<D>& tree, const InputPoints<D>& input, TreeShape shape,
                           BuildScratch& scratch, Executor& executor) {
  executor.begin(Stage::sort);
  tree.root = root_around_region(tree, shape.cutoff);
  SlotRecords<D> records = sort_points(tree, input, scratch, executor);
  add_images(tree, records, scratch, executor);

  executor.begin(Stage::tree);
  List<Duplicate> duplicates = make_boxes(tree, scratch.cubes, shape.leaf_size, records, executor);
  if (!duplicates.empty()) return duplicates;
  cut_into_blocks(tree, executor);
  lay_out_leaves(tree, records, shape.cluster_size, executor);
  return {};
}

template List<Duplicate> build_tree<2>(Tree<2>&, const InputPoints<2>&, TreeShape, BuildScratch&,
                                       Executor&);
template List<Duplicate> build_tree<3>(Tree<3>&, const InputPoints<3>&, TreeShape, BuildScratch&,
                                       Executor&);

}  // namespace pdmk
