// Points that were merged into another of their role at the same place, and have no slot.
#pragma once

#include <cstdint>
#include <vector>

#include "support/buffer.hpp"

namespace pdmk {

// Both are the caller's numbers.
struct Duplicate {
  std::uint32_t index;
  std::uint32_t original;
};

class Duplicates {
 public:
  bool empty() const { return all_.empty(); }
  void clear() { *this = {}; }

  // In the order of their originals.
  const List<Duplicate>& all() const { return all_; }
  bool contains(Index index) const { return !empty() && is_merged_[index]; }

  // Adds more, of so many points in all. Some of them may be the originals of earlier ones.
  void add(List<Duplicate> more, Index points);

  // The points that an original's slot stands for.
  Index multiplicity(std::uint32_t original) const;

  // Among the points numbered below a bound: the duplicates, and the pairs within one slot.
  Index count_below(Index bound) const;
  Index pairs_below(Index bound) const;

 private:
  List<Duplicate> all_;
  List<bool> is_merged_;
};

}  // namespace pdmk
