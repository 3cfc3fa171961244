#include "tree/blocks.hpp"

#include <bit>

namespace pdmk {
namespace {

// The boxes of a block are in Morton's order, so they part at the highest bit in which the places
// of the first and the last differ.
template <int D>
std::uint32_t middle_of(const Table<Box<D>>& boxes, Range range) {
  const Place<D>& first = boxes[range.begin].place;
  const Place<D>& last = boxes[range.end - 1].place;
  int axis = 0;
  std::uint64_t bit = 0;
  for (int k = 0; k < D; ++k) {
    const std::uint64_t highest = std::bit_floor(static_cast<std::uint64_t>(first[k] ^ last[k]));
    if (highest > bit) axis = k;
    bit = std::max(bit, highest);
  }
  const Box<D>* middle =
      std::partition_point(boxes.begin() + range.begin, boxes.begin() + range.end,
                           [&](const Box<D>& box) { return (box.place[axis] & bit) == 0; });
  return static_cast<std::uint32_t>(middle - boxes.begin());
}

template <int D>
void cut_block(const Tree<D>& tree, Block block, Index capacity, List<Block>& blocks) {
  const Level<D>& level = tree.levels[block.level];
  const Box<D>& first = level.boxes[block.boxes.begin];
  Index slots = 0;
  for (const Role role : roles) {
    block.slots[role] = {first.slots[role].begin, level.boxes[block.boxes.end - 1].slots[role].end};
    slots += block.slots[role].size();
  }
  if (slots <= capacity || (block.boxes.size() == 1 && first.is_leaf())) {
    blocks.push_back(block);
  } else if (block.boxes.size() == 1) {
    cut_block(tree, {block.level + 1, level.splits[first.split].offspring}, capacity, blocks);
  } else {
    const std::uint32_t middle = middle_of(level.boxes, block.boxes);
    PDMK_ASSERT(middle > block.boxes.begin && middle < block.boxes.end);
    cut_block(tree, {block.level, {block.boxes.begin, middle}}, capacity, blocks);
    cut_block(tree, {block.level, {middle, block.boxes.end}}, capacity, blocks);
  }
}

}  // namespace

template <int D>
void cut_into_blocks(Tree<D>& tree, Executor& executor) {
  const Table<Box<D>>& cubes = tree.levels[0].boxes;
  const auto first_cube_from = [&](Index bundle, const Box<D>* first, const Box<D>* last) {
    return std::partition_point(first, last, [&](const Box<D>& box) {
      return tree.root.key(box.place) < bundle * tree.root.bundle_size;
    });
  };
  const auto cut_bundles = [&](Index begin, Index end) {
    List<Block> blocks;
    const Box<D>* first = first_cube_from(begin, cubes.begin(), cubes.end());
    for (Index bundle = begin; bundle < end; ++bundle) {
      const Index most = std::min(tree.root.bundle_size, cubes.end() - first);
      const Box<D>* last = first_cube_from(bundle + 1, first, first + most);
      if (first == last) continue;
      cut_block(tree, {0, Range::between(first - cubes.begin(), last - cubes.begin())},
                block_capacity(tree.point_slots()), blocks);
      first = last;
    }
    return blocks;
  };
  tree.blocks.clear();
  for (const List<Block>& part : executor.map_ranges(tree.root.bundle_count(), 64, cut_bundles)) {
    tree.blocks.insert(tree.blocks.end(), part.begin(), part.end());
  }
}

template void cut_into_blocks(Tree<2>&, Executor&);
template void cut_into_blocks(Tree<3>&, Executor&);

}  // namespace pdmk
