#include "tree/judge.hpp"

#include <algorithm>

#include "tree/bounds.hpp"

namespace pdmk {
namespace {

// Fewer points than this at one place are not worth building the tree again for.
constexpr Index smallest_crowd = 8;

template <int D>
double distance_between(const Record<D>& a, const Record<D>& b) {
  Vector<D> separation = a.position;
  add_scaled(separation, -1, b.position);
  return norm(separation);
}

}  // namespace

template <int D>
Judge<D>::Judge(const Tree<D>& tree, int level, Index heaviest, Index leaf_size,
                const SlotRecords<D>& records)
    : tree_(tree),
      level_(level),
      side_(tree.levels[level].side),
      heaviest_(heaviest),
      leaf_size_(leaf_size),
      records_(records),
      work_limit_(power(3, D) * square(static_cast<double>(leaf_size) / 2 + leaf_overhead)) {}

template <int D>
bool Judge<D>::should_split(const Box<D>& box, List<Duplicate>& duplicates) const {
  if (tree_.shared.contains({level_, box.place})) return true;
  if (!is_overfull(box) && !is_costly(box)) return false;
  const bool resolvable = is_resolvable(box);
  bool has_pile = false;
  bool has_spread = false;
  const Index listed = std::ssize(duplicates);
  for (const Role role : roles) {
    const Range slots = box.slots[role];
    if (slots.size() < 2) continue;
    const bool is_pile = !resolvable || is_one_place(slots);
    (is_pile ? has_pile : has_spread) = true;
    if (!is_pile || slots.size() < smallest_crowd || role == Role::image) continue;
    const std::uint32_t original = best_known(slots).index;
    for (Index slot = slots.begin; slot < slots.end; ++slot) {
      const std::uint32_t index = records_.at(slot)->index;
      if (index != original) duplicates.push_back({index, original});
    }
  }
  return std::ssize(duplicates) == listed && resolvable && (has_spread || !has_pile);
}

template <int D>
bool Judge<D>::is_overfull(const Box<D>& box) const {
  const Range sources = box.slots[Role::source];
  if (!tree_.sources_receive || sources.size() <= leaf_size_) return false;
  // A tight knot, such as an atom with its Drude particle, stays in a leaf far wider than itself.
  // Its members may be excluded from each other, and their huge terms must not enter an expansion.
  return sources.size() >= smallest_crowd ||
         32 * norm(Bounds<D>(records_.at(sources.begin), sources.size()).extent()) > side_;
}

template <int D>
bool Judge<D>::is_costly(const Box<D>& box) const {
  const double bound = (static_cast<double>(box.size()) + leaf_overhead) * power(3, D);
  if (bound * static_cast<double>(heaviest_) <= work_limit_) return false;
  ByRole<double> near{};
  for (const std::int32_t colleague : tree_.colleagues(level_, box)) {
    if (colleague == none) continue;
    const Box<D>& other = tree_.levels[level_].boxes[colleague];
    for (const Role role : roles) near[role] += static_cast<double>(other.count(role));
  }
  const double receivers = near[Role::target] + (tree_.sources_receive ? near[Role::source] : 0);
  const double emitters = near[Role::source] + near[Role::image];
  const ByRole<double> met{
      {emitters, near[Role::target] + (tree_.sources_receive ? emitters : 0), receivers}};
  double pairs = 0;
  double visited = 0;
  for (const Role role : roles) {
    if (box.count(role) == 0 || met[role] <= few_neighbours(leaf_size_)) continue;
    pairs += static_cast<double>(box.count(role)) * met[role];
    visited = std::max(visited, met[role]);
  }
  return pairs + leaf_overhead * visited > work_limit_;
}

// A box only a few roundings wide holds one place. Its own points decide how wide that is: one
// point far from the cell says nothing of the others.
template <int D>
bool Judge<D>::is_resolvable(const Box<D>& box) const {
  const double largest_blur = side_ / 6 - ulps * tree_.root.cutoff;
  if (tree_.largest_uncertainty() < largest_blur) return true;
  return std::any_of(roles.begin(), roles.end(), [&](Role role) {
    return box.count(role) > 0 &&
           tree_.uncertainty(best_known(box.slots[role]).index) < largest_blur;
  });
}

template <int D>
bool Judge<D>::is_one_place(Range slots) const {
  const Record<D>* first = records_.at(slots.begin);
  const Record<D>* last = first + slots.size() - 1;
  const auto blur = [&](const Record<D>& a, const Record<D>& b) {
    return tree_.uncertainty(a.index) + tree_.uncertainty(b.index);
  };
  const double apart = distance_between(*first, *last);
  if (apart > 4 * tree_.largest_uncertainty() || apart > 2 * blur(*first, *last)) return false;
  const Record<D>& best = best_known(slots);
  return std::all_of(first, last + 1, [&](const Record<D>& record) {
    return distance_between(record, best) <= blur(record, best);
  });
}

template <int D>
const Record<D>& Judge<D>::best_known(Range slots) const {
  const Record<D>* first = records_.at(slots.begin);
  return *std::ranges::min_element(first, first + slots.size(), {}, [&](const Record<D>& record) {
    return tree_.uncertainty(record.index);
  });
}

template class Judge<2>;
template class Judge<3>;

}  // namespace pdmk
