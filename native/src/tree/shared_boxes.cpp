#include "tree/shared_boxes.hpp"

#include <algorithm>

namespace pdmk {

template <int D>
SharedBoxes<D>::SharedBoxes(const RootGrid<D>& whole, const Regions<D>& regions,
                            List<Vector<D>> sample, double weight, double capacity)
    : whole_(whole) {
  // Fewer samples than this in a box may be chance.
  constexpr double fewest_samples = 6;
  capacity = std::max(capacity, fewest_samples * weight);
  drop_sparse_cubes(sample, capacity / weight);
  find_heavy(regions, sample, weight, capacity);
  std::ranges::sort(heavy_);
  for (const BoxName<D>& heavy : heavy_) {
    for (int c = 0; c < power(3, D); ++c) {
      BoxName<D> colleague = heavy;
      bool exists = true;
      for (int k = 0; k < D; ++k) {
        colleague.place[k] += c / power(3, k) % 3 - 1;
        exists &= colleague.place[k] >= 0 && colleague.place[k] >> heavy.level < whole.counts[k];
      }
      if (exists) all_.push_back(colleague);
    }
  }
  std::ranges::sort(all_);
  all_.erase(std::unique(all_.begin(), all_.end()), all_.end());
}

// Counting by a hash rules out most of the sample, far more cheaply than the sort would.
template <int D>
void SharedBoxes<D>::drop_sparse_cubes(List<Vector<D>>& sample, double least) const {
  List<std::uint32_t> counts(sample.size() | 1);
  const auto count_at = [&](const Vector<D>& x) -> auto& {
    return counts[whole_.number(cube_around(x).place) % counts.size()];
  };
  for (const Vector<D>& x : sample) ++count_at(x);
  std::erase_if(sample, [&](const Vector<D>& x) { return count_at(x) <= least; });
}

template <int D>
void SharedBoxes<D>::find_heavy(const Regions<D>& regions, std::span<const Vector<D>> sample,
                                double weight, double capacity) {
  List<std::pair<BoxName<D>, Vector<D>>> named;
  named.reserve(sample.size());
  for (const Vector<D>& x : sample) named.emplace_back(cube_around(x), x);
  while (!named.empty()) {
    std::ranges::sort(
        named, {}, [](const auto& entry) -> auto& { return entry.first.place; });
    auto kept = named.begin();
    for (auto first = named.begin(), end = first; first != named.end(); first = end) {
      const BoxName<D> box = first->first;
      end = std::find_if(first, named.end(), [&](const auto& entry) { return entry.first != box; });
      const double sources = weight * static_cast<double>(end - first);
      if (sources <= capacity || !regions.is_near_a_cut(center(box), 1.5 * side(box.level)))
        continue;
      heavy_.push_back(box);
      heaviest_.resize(box.level + 1);
      heaviest_.back() = std::max(heaviest_.back(), sources);
      for (; first != end; ++first) *kept++ = {child_around(box, first->second), first->second};
    }
    named.erase(kept, named.end());
  }
}

template <int D>
Vector<D> SharedBoxes<D>::center(const BoxName<D>& name) const {
  const double width = side(name.level);
  Vector<D> result;
  for (int k = 0; k < D; ++k)
    result[k] = (static_cast<double>(name.place[k]) + 0.5) * width - whole_.cutoff;
  return result;
}

template <int D>
BoxName<D> SharedBoxes<D>::cube_around(const Vector<D>& position) const {
  BoxName<D> cube{0, {}};
  for (int k = 0; k < D; ++k) cube.place[k] = whole_.layer(k, position[k]);
  return cube;
}

template <int D>
BoxName<D> SharedBoxes<D>::child_around(const BoxName<D>& parent, const Vector<D>& position) const {
  const Vector<D> middle = center(parent);
  BoxName<D> child{parent.level + 1, {}};
  for (int k = 0; k < D; ++k)
    child.place[k] = 2 * parent.place[k] + (position[k] >= middle[k] ? 1 : 0);
  return child;
}

template <int D>
double SharedBoxes<D>::reach(const Vector<D>& position) const {
  if (empty()) return whole_.cutoff;
  BoxName<D> box = cube_around(position);
  while (std::ranges::binary_search(heavy_, box)) box = child_around(box, position);
  return side(box.level);
}

template class SharedBoxes<2>;
template class SharedBoxes<3>;

}  // namespace pdmk
