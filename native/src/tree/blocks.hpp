// Cuts the tree into blocks, by halving bundles of root cubes and heavy boxes until each is light.
#pragma once

#include <algorithm>

#include "support/executor.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// Enough blocks for a large machine, yet each large beside its shell and small beside the cache.
// Only a block of a single leaf holds more slots.
constexpr Index block_capacity(Index points) { return std::clamp<Index>(points / 192, 1024, 2560); }

template <int D>
void cut_into_blocks(Tree<D>& tree, Executor& executor);

}  // namespace pdmk
