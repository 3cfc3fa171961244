// Lays the records out as the tree's arrays, so that neighbours in a leaf are neighbours in space.
#pragma once

#include "tree/record_sort.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// Within a leaf the order follows a serpentine through columns, each as wide as a cube that holds
// cluster_size points. Any run of that many slots is then compact.
template <int D>
void lay_out_leaves(Tree<D>& tree, const SlotRecords<D>& records, int cluster_size,
                    Executor& executor);

}  // namespace pdmk
