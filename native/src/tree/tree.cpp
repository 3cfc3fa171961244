#include "tree/tree.hpp"

namespace pdmk {
namespace {

// The step along an axis, -1, 0 or 1, that leads to the colleague with this number.
template <int D>
constexpr int step(int colleague, int axis) {
  return colleague / power(3, D - 1 - axis) % 3 - 1;
}

}  // namespace

template <int D>
Colleagues<D> Tree<D>::colleagues(int level, const Box<D>& box) const {
  Colleagues<D> result;
  constexpr int count = power(3, D);
  PDMK_UNROLL for (int c = 0; c < count; ++c) {
    Place<D> place = box.place;
    PDMK_UNROLL for (int k = 0; k < D; ++k) place[k] += step<D>(c, k);
    if (level > 0) {
      result[c] = cousin(level, box, place);
    } else {
      result[c] = root.contains(place) ? cube_boxes[root.number(place)] : none;
    }
  }
  return result;
}

template <int D>
double Tree<D>::uncertainty(std::uint32_t index) const {
  Vector<D> offset =
      cell.translation(index < points() ? wraps()[index] : ghosts.arrived[index - points()].wrap);
  add_scaled(offset, 1, cell.origin);
  return ulps * (cell.longest_side() + norm(offset));
}

template <int D>
double Tree<D>::largest_uncertainty() const {
  return ulps * (3 * cell.longest_side() + 2 * largest_coordinate / cell.unit);
}

template <int D>
double Tree<D>::leaf_side(Index slot) const {
  Place<D> place;
  for (int k = 0; k < D; ++k) place[k] = root.layer(k, coordinates(k)[slot]);
  Index box = cube_boxes[root.number(place)];
  for (int level = 0;; ++level) {
    const Level<D>& current = levels[level];
    if (current.boxes[box].is_leaf()) return current.side;
    box = current.splits[current.boxes[box].split].offspring.begin;
    while (levels[level + 1].boxes[box].slots[Role::source].end <= slot) ++box;
  }
}

template struct Tree<2>;
template struct Tree<3>;

}  // namespace pdmk
