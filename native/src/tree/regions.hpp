// Which rank owns which part of space: the brick, cut in two again and again by the cost of its
// points. A cut may pass through any box, so even one tight cluster is shared evenly.
#pragma once

#include <span>
#include <vector>

#include "support/ranks.hpp"
#include "tree/cell.hpp"

namespace pdmk {

template <int D>
struct Load {
  Vector<D> position;
  double cost;
};

// The outer regions reach to infinity.
template <int D>
struct Region {
  Vector<D> low;
  Vector<D> high;

  // Whether a point is within a distance of it along every axis; a negative one asks for depth.
  bool reaches(const Vector<D>& x, double distance = 0) const {
    bool inside = true;
    PDMK_UNROLL for (int k = 0; k < D; ++k) inside &=
        x[k] + distance >= low[k] && x[k] - distance < high[k];
    return inside;
  }
};

template <int D>
class Regions {
 public:
  Regions() = default;
  // Every rank must have the same loads.
  Regions(const Cell<D>& cell, List<Load<D>> all, Ranks& ranks);

  Region<D> of(int rank) const;

  int owner(const Vector<D>& x) const {
    int found = 0;
    for_ranks_near(x, 0, [&](int rank) { found = rank; });
    return found;
  }

  // Whether a cut passes within a distance of a point.
  bool is_near_a_cut(const Vector<D>& x, double distance) const {
    int ranks = 0;
    for_ranks_near(x, distance, [&](int) { ++ranks; });
    return ranks > 1;
  }

  // Calls visit(rank) for those whose regions reach a point.
  template <class Visit>
  void for_ranks_near(const Vector<D>& x, double distance, Visit visit) const {
    descend(x, distance, visit, 0, static_cast<int>(cuts_.size()));
  }

 private:
  struct Cut {
    int axis;
    double place;
  };

  template <class Visit>
  void descend(const Vector<D>& x, double distance, Visit& visit, int first, int end) const {
    while (end - first > 1) {
      const int middle = (first + end) / 2;
      const auto [axis, place] = cuts_[middle];
      const bool is_above = x[axis] + distance >= place;
      if (is_above && x[axis] - distance < place) descend(x, distance, visit, first, middle);
      (is_above ? first : end) = middle;
    }
    visit(first);
  }

  std::vector<Cut> cuts_{1};  // by the first rank above each
};

}  // namespace pdmk
