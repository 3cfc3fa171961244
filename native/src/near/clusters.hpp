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

  std::span<const Cluster<D>> points(int level, Index box) const { return part(level, 2 * box); }
  std::span<const Cluster<D>> images(int level, Index box) const {
    return part(level, 2 * box + 1);
  }

 private:
  std::span<const Cluster<D>> part(int level, Index number) const {
    const Cluster<D>* all = storage_.data<Cluster<D>>();
    return {all + firsts_[level][number], all + firsts_[level][number + 1]};
  }

  int width_ = 0;
  std::vector<std::vector<std::uint32_t>> firsts_;  // by level; points and images in turn
  Buffer storage_;
};

}  // namespace pdmk
