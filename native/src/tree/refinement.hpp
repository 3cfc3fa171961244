// Makes the boxes: the occupied root cubes, and then the children of the split ones, level by
// level.
#pragma once

#include "tree/cube_sort.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// Keeps the records in the tree's order. Returns the points that lie in crowds at one place, which
// the caller should merge.
template <int D>
List<Duplicate> make_boxes(Tree<D>& tree, const ByRole<CubeSlots>& cubes, Index leaf_size,
                           const SlotRecords<D>& records, Executor& executor);

}  // namespace pdmk
