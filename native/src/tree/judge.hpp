// Decides which boxes of a level are split.
//
// A box is split when it holds more than n_s sources that act on each other, or when its direct
// sums would cost more than those of a uniform neighbourhood of half-full leaves. The second rule
// balances the tree, across root cubes too: it splits a light box beside a heavy one exactly when
// that saves work.
#pragma once

#include "tree/record_sort.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// A leaf's sums cost at least this many pairs for each point of its colleagues.
inline constexpr double leaf_overhead = 4;

// However many points meet so few others, that is cheaper for each than a proxy would be.
constexpr double few_neighbours(Index leaf_size) { return static_cast<double>(leaf_size) / 2; }

template <int D>
class Judge {
 public:
  // The heaviest box of the level has so many slots.
  Judge(const Tree<D>& tree, int level, Index heaviest, Index leaf_size,
        const SlotRecords<D>& records);

  // Lists the duplicates of crowds at one place, which no splitting would separate.
  bool should_split(const Box<D>& box, List<Duplicate>& duplicates) const;

 private:
  bool is_overfull(const Box<D>& box) const;
  bool is_costly(const Box<D>& box) const;
  bool is_resolvable(const Box<D>& box) const;
  bool is_one_place(Range slots) const;
  const Record<D>& best_known(Range slots) const;

  const Tree<D>& tree_;
  int level_;
  double side_;
  Index heaviest_;
  Index leaf_size_;
  SlotRecords<D> records_;
  double work_limit_;
};

}  // namespace pdmk
