#include "near/clusters.hpp"

#include "support/simd.hpp"

namespace pdmk {
namespace {

// Clusters of nearly equal size have tighter boxes than full ones and a remainder.
template <int D>
void cut(const Tree<D>& tree, const Vector<D>& center, double scale, Range range,
         Cluster<D>* clusters, std::uint32_t count) {
  for (std::uint32_t begin = range.begin; count > 0; --count, ++clusters) {
    const std::uint32_t size = (range.end - begin + count - 1) / count;
    clusters->begin = begin;
    clusters->size = size;
    for (int k = 0; k < D; ++k) {
      // The runs are too short and uneven for the hardware to keep ahead.
      for (int lane = 0; lane < lanes<float>; lane += cache_line / sizeof(double))
        __builtin_prefetch(tree.coordinates(k) + std::min<Index>(begin + 192 + lane, tree.slots()));
      const auto [low, high] = extremes(tree.coordinates(k) + begin, size);
      const auto lowest = static_cast<int>(std::floor((low - center[k]) * scale));
      const auto highest = static_cast<int>(std::ceil((high - center[k]) * scale));
      clusters->bounds.half[k] = static_cast<std::int16_t>((highest - lowest + 1) / 2);
      clusters->bounds.center[k] = static_cast<std::int16_t>(lowest + clusters->bounds.half[k]);
    }
    begin += size;
  }
}

}  // namespace

template <int D>
void Clusters<D>::build(const Tree<D>& tree, int width, Executor& executor) {
  if (width == width_) return;
  width_ = 0;
  firsts_.resize(tree.levels.size());
  for (std::size_t level = 0; level < firsts_.size(); ++level) {
    firsts_[level].reset(tree.levels[level].boxes.size());
  }
  const auto count_of = [width](Range slots) {
    return (slots.end - slots.begin + width - 1) / width;
  };
  const auto measure = [&](Index block, Index) {
    Index count = 0;
    tree.for_leaves(tree.blocks[block], [&](int level, std::int32_t leaf) {
      for (const Range slots : tree.levels[level].boxes[leaf].slots.values)
        count += count_of(slots);
    });
    return count;
  };
  const auto fill = [&](Index block, Index, Index next) {
    tree.for_leaves(tree.blocks[block], [&](int level, std::int32_t leaf) {
      const Box<D>& box = tree.levels[level].boxes[leaf];
      const Vector<D> center = tree.center(level, box);
      const double scale = rough_side / tree.levels[level].side;
      std::uint32_t* first = firsts_[level][leaf].data();
      for (const Range slots : box.slots.values) {
        *first++ = static_cast<std::uint32_t>(next);
        cut<D>(tree, center, scale, slots, all_.begin() + next, count_of(slots));
        next += count_of(slots);
      }
      *first = static_cast<std::uint32_t>(next);
    });
  };
  executor.pack_ranges(
      std::ssize(tree.blocks), 1, measure, [&](Index count) { all_.reset(count); }, fill);
  width_ = width;
}

template class Clusters<2>;
template class Clusters<3>;

}  // namespace pdmk
