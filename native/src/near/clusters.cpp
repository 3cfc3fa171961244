#include "near/clusters.hpp"

#include "support/simd.hpp"

namespace pdmk {
namespace {

// Clusters of nearly equal size have tighter boxes than full ones and a remainder.
template <int D>
void cut(const Tree<D>& tree, const Vector<D>& center, double scale, Range range,
         Cluster<D>* clusters, std::uint32_t count) {
  const Tag<double> tag;
  for (std::uint32_t begin = range.begin; count > 0; --count, ++clusters) {
    const std::uint32_t size = (range.end - begin + count - 1) / count;
    clusters->begin = begin;
    clusters->size = size;
    for (int k = 0; k < D; ++k) {
      const double* x = tree.coordinates(k) + begin;
      const auto first = splat(*x);
      auto low = first;
      auto high = first;
      for (Index i = 0; i < size; i += lanes<double>) {
        const auto values = hn::IfThenElse(first_lanes<double>(size - i), load(x + i), first);
        low = hn::Min(low, values);
        high = hn::Max(high, values);
      }
      const auto lowest =
          static_cast<int>(std::floor((hn::GetLane(hn::MinOfLanes(tag, low)) - center[k]) * scale));
      const auto highest =
          static_cast<int>(std::ceil((hn::GetLane(hn::MaxOfLanes(tag, high)) - center[k]) * scale));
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
  std::uint32_t total = 0;
  for (Index level = 0; level < std::ssize(tree.levels); ++level) {
    firsts_[level].assign(1, total);
    for (const Box<D>& box : tree.levels[level].boxes) {
      for (const Range range : {box.points, box.images}) {
        if (box.is_leaf()) total += (range.end - range.begin + width - 1) / width;
        firsts_[level].push_back(total);
      }
    }
  }
  Cluster<D>* all = storage_.reserve<Cluster<D>>(total);
  for (int level = 0; level < std::ssize(tree.levels); ++level) {
    const std::vector<Box<D>>& boxes = tree.levels[level].boxes;
    const double scale = rough_side / tree.levels[level].side;
    executor.for_ranges(std::ssize(boxes), 512, [&](Index begin, Index end, int) {
      for (Index b = begin; b < end; ++b) {
        const std::uint32_t* first = &firsts_[level][2 * b];
        const Vector<D> center = tree.center(level, boxes[b]);
        cut<D>(tree, center, scale, boxes[b].points, all + first[0], first[1] - first[0]);
        cut<D>(tree, center, scale, boxes[b].images, all + first[1], first[2] - first[1]);
      }
    });
  }
  width_ = width;
}

template class Clusters<2>;
template class Clusters<3>;

}  // namespace pdmk
