#include "tree/duplicates.hpp"

#include <algorithm>
#include <utility>

namespace pdmk {

void Duplicates::add(List<Duplicate> more, Index points) {
  is_merged_.resize(points);
  all_.reserve(all_.size() + more.size());
  std::ranges::sort(more, {}, &Duplicate::index);
  for (Duplicate& old : all_) {
    const auto found = std::ranges::lower_bound(more, old.original, {}, &Duplicate::index);
    if (found != more.end() && found->index == old.original) old.original = found->original;
  }
  for (const Duplicate& duplicate : more) is_merged_[duplicate.index] = true;
  all_.insert(all_.end(), more.begin(), more.end());
  std::ranges::sort(all_, {}, [](const Duplicate& d) { return std::pair(d.original, d.index); });
}

Index Duplicates::multiplicity(std::uint32_t original) const {
  const auto first = std::ranges::lower_bound(all_, original, {}, &Duplicate::original);
  return 1 + (std::ranges::upper_bound(all_, original, {}, &Duplicate::original) - first);
}

Index Duplicates::count_below(Index bound) const {
  return std::ranges::lower_bound(all_, bound, {}, &Duplicate::original) - all_.begin();
}

Index Duplicates::pairs_below(Index bound) const {
  Index pairs = 0;
  for (Index i = 0, end = count_below(bound); i < end;) {
    const Index points = multiplicity(all_[i].original);
    pairs += points * (points - 1) / 2;
    i += points - 1;
  }
  return pairs;
}

}  // namespace pdmk
