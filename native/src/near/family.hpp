// Sibling leaves that are light enough to be summed as one. Their neighbours are then found, tested
// and loaded once for all of them, which is most of the work where leaves are small.
#pragma once

#include <algorithm>

#include "near/reach_filter.hpp"
#include "tree/tree.hpp"

namespace pdmk {

template <int D>
struct Family {
  int level = 0;
  Range leaves;
  ByRole<Range> slots{};
  // The least and the greatest places, which differ by one at most.
  Place<D> low{};
  Place<D> high{};

  Family() = default;

  Family(const Tree<D>& tree, int number, Range boxes) : level(number), leaves(boxes) {
    const Table<Box<D>>& all = tree.levels[level].boxes;
    for (const Role role : roles)
      slots[role] = {all[boxes.begin].slots[role].begin, all[boxes.end - 1].slots[role].end};
    low = high = all[boxes.begin].place;
    for (Index b = boxes.begin + 1; b < boxes.end; ++b) {
      PDMK_UNROLL for (int k = 0; k < D; ++k) {
        low[k] = std::min(low[k], all[b].place[k]);
        high[k] = std::max(high[k], all[b].place[k]);
      }
    }
  }

  Vector<D> center(const Tree<D>& tree) const {
    Vector<D> result = tree.center(level, {low, {}});
    for (int k = 0; k < D; ++k)
      result[k] += static_cast<double>(high[k] - low[k]) * tree.levels[level].side / 2;
    return result;
  }
};

// Calls visit(family) for all the leaves of some boxes, in the order of their slots. The boxes are
// in Morton's order, so siblings are consecutive, and so are their halves along each axis in turn.
template <int D, class Visit>
void for_families(const Tree<D>& tree, int level, Range boxes, Visit&& visit, int axis = -1) {
  const Table<Box<D>>& all = tree.levels[level].boxes;
  const auto is_kin = [&](const Box<D>& one, const Box<D>& other) {
    bool same = true;
    PDMK_UNROLL for (int k = 0; k < D; ++k) same &= (one.place[k] ^ other.place[k]) <= (k > axis);
    return same;
  };
  for (Index first = boxes.begin, end = first; first < boxes.end; first = end) {
    bool are_leaves = true;
    for (; end < boxes.end && is_kin(all[first], all[end]); ++end) are_leaves &= all[end].is_leaf();
    const auto fits = [&](Role role) {
      return all[end - 1].slots[role].end - all[first].slots[role].begin <= group_capacity;
    };
    if (are_leaves && (end - first == 1 || std::ranges::all_of(roles, fits))) {
      visit(Family<D>(tree, level, Range::between(first, end)));
    } else if (end - first > 1) {
      for_families(tree, level, Range::between(first, end), visit, axis + 1);
    } else {
      for_families(tree, level + 1, tree.levels[level].splits[all[first].split].offspring, visit);
    }
  }
}

// Calls visit(index) for each box that is a colleague of one of the family's places.
template <int D, class Visit>
HWY_INLINE void for_colleagues(const Tree<D>& tree, const Family<D>& family, Visit visit) {
  Place<D> low;
  Place<D> high;
  PDMK_UNROLL for (int k = 0; k < D; ++k) {
    const bool is_root = family.level == 0;
    const Index first = tree.root.first[k];
    low[k] = family.low[k] - (is_root && family.low[k] == first ? 0 : 1);
    high[k] =
        family.high[k] + (is_root && family.high[k] + 1 == first + tree.root.counts[k] ? 0 : 1);
  }
  const auto for_places = [&](auto box_at) PDMK_INLINE_LAMBDA {
    for (Place<D> place = low; place[0] <= high[0]; ++place[0]) {
      for (place[1] = low[1]; place[1] <= high[1]; ++place[1]) {
        for (Index last = D == 3 ? low[D - 1] : 0; last <= (D == 3 ? high[D - 1] : 0); ++last) {
          if constexpr (D == 3) place[2] = last;
          if (const std::int32_t index = box_at(place); index != none) visit(index);
        }
      }
    }
  };
  if (family.level == 0) {
    const std::int32_t* cubes = tree.cube_boxes.begin();
    const RootGrid<D> root = tree.root;
    return for_places([&](const Place<D>& place) { return cubes[root.number(place)]; });
  }
  const Box<D>& first = tree.levels[family.level].boxes[family.leaves.begin];
  for_places([&](const Place<D>& place) { return tree.cousin(family.level, first, place); });
}

}  // namespace pdmk
