// Steps 1 and 2 of the algorithm: wrap, sort, fill the halo, refine.
#pragma once

#include "tree/cube_sort.hpp"
#include "tree/tree.hpp"

namespace pdmk {

struct TreeShape {
  double cutoff;
  Index leaf_size;
  int cluster_size;
};

// Memory that building needs and the tree does not.
struct BuildScratch {
  Buffer points;  // which the caller may use in between
  Buffer images;
  ByRole<CubeSlots> cubes;
};

// Builds the tree of all points but tree.duplicates, for the cell, counts and shifts that the tree
// already has. If crowds at one place turn up, returns their duplicates and leaves it unfinished.
template <int D>
List<Duplicate> build_tree(Tree<D>& tree, const InputPoints<D>& input, TreeShape shape,
                           BuildScratch& scratch, Executor& executor);

}  // namespace pdmk
