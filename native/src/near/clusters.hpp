// Each leaf's slots, cut into runs that fill one pack, with the bounding box of each.
#pragma once

#include <span>
#include <vector>

#include "support/executor.hpp"
#include "tree/tree.hpp"

namespace pdmk {

// Rough coordinates are about a box's center, with this many units to its side.
inline constexpr int rough_side = 1 << 13;

template <int D>
struct RoughBounds {
  std::array<std::int16_t, D> center;
  std::array<std::int16_t, D> half;
};

template <int D>
struct Cluster {
  RoughBounds<D> bounds;  // in its leaf
  std::uint32_t begin;
  std::uint32_t size;
};

template <int D>
class Clusters {
 public:
  // Does nothing if the clusters are already of this width.
  void build(const Tree<D>& tree, int width, Executor& executor);
  void clear() { width_ = 0; }

  std::span<const Cluster<D>> of(int level, Index leaf, Role role) const {
    const std::uint32_t* first = firsts_[level][leaf].data() + static_cast<int>(role);
    return {all_.begin() + first[0], all_.begin() + first[1]};
  }

  HWY_INLINE void prefetch_place(int level, Index leaf) const {
    __builtin_prefetch(&firsts_[level][leaf]);
  }

 private:
  int width_ = 0;
  // By level and leaf: where the clusters of each role begin, and where the last end.
  std::vector<Table<std::array<std::uint32_t, role_count + 1>>> firsts_;
  Table<Cluster<D>> all_;
};

}  // namespace pdmk
