#include "tree/halo.hpp"

#include <algorithm>

namespace pdmk {
namespace {

// The lattice matrix is triangular, so the later coefficients bound each earlier one.
template <int D>
void enumerate_from(const Cell<D>& cell, double reach, int axis, Shift<D> shift,
                    std::vector<Shift<D>>& shifts) {
  if (axis < 0) {
    if (shift != Shift<D>{}) shifts.push_back(shift);
    return;
  }
  const double offset = cell.translation(shift)[axis];
  const double side = cell.side(axis);
  const auto first = static_cast<std::int32_t>(std::ceil((-side - reach - offset) / side));
  const auto last = static_cast<std::int32_t>(std::floor((side + reach - offset) / side));
  for (shift[axis] = first; shift[axis] <= last; ++shift[axis]) {
    enumerate_from<D>(cell, reach, axis - 1, shift, shifts);
  }
}

}  // namespace

template <int D>
std::vector<Shift<D>> enumerate_shifts(const Cell<D>& cell, double reach) {
  std::vector<Shift<D>> shifts;
  enumerate_from<D>(cell, reach, cell.periodic - 1, {}, shifts);
  return shifts;
}

template <int D>
Halo<D>::Halo(const Tree<D>& tree, const ByRole<CubeSlots>& cubes, const Record<D>* records,
              Executor& executor)
    : root_(tree.root),
      sides_{},
      cubes_(cubes),
      sources_receive_(tree.sources_receive),
      records_(records) {
  for (int k = 0; k < D; ++k) sides_[k] = tree.cell.side(k);
  translations_.reserve(tree.shifts.size());
  for (const Shift<D>& shift : tree.shifts) translations_.push_back(tree.cell.translation(shift));
  const Index bundles = root_.bundle_count();
  tasks_ = executor.map_ranges(bundles, divide_up(bundles, 512), [&](Index begin, Index end) {
    TaskCopies found;
    for (Index bundle = begin; bundle < end; ++bundle) find_copies(bundle, found);
    return found;
  });
  for (const TaskCopies& task : tasks_) {
    first_images_.push_back(size_);
    size_ += task.images;
  }
}

// The lowest corner of a cube's image.
template <int D>
Vector<D> Halo<D>::image_corner(const Place<D>& place, Index shift) const {
  Vector<D> corner = translations_[shift];
  for (int k = 0; k < D; ++k) corner[k] += static_cast<double>(place[k] - 1) * root_.cutoff;
  return corner;
}

template <int D>
bool Halo<D>::is_near_brick(const Vector<D>& corner, double side) const {
  bool is_near = true;
  PDMK_UNROLL for (int k = 0; k < D; ++k) is_near &=
      (corner[k] <= sides_[k] + root_.cutoff) & (corner[k] >= -root_.cutoff - side);
  return is_near;
}

template <int D>
void Halo<D>::find_copies(Index bundle, TaskCopies& found) const {
  const CubeSlots& cubes = cubes_[Role::source];
  if (!cubes.has_any(bundle * root_.bundle_size, root_.bundle_size)) return;
  struct Occupied {
    Range range;
    Place<D> place;
  };
  std::array<Occupied, RootGrid<D>::bundle_size> occupied;
  Index count = 0;
  const Place<D> first = root_.corner_of(bundle);
  for (std::uint32_t shift = 0; shift < translations_.size(); ++shift) {
    // With a cube to spare, for the rounding.
    if (!is_near_brick(image_corner(first, shift), (root_.bundle_side + 1) * root_.cutoff))
      continue;
    if (count == 0) {
      root_.for_cubes(bundle, [&](Index key, const Place<D>& place) {
        if (!cubes.of(key).empty()) occupied[count++] = {cubes.of(key), place};
      });
    }
    for (const auto& [range, place] : std::span(occupied).first(count)) {
      if (!is_needed(image_corner(place, shift))) continue;
      const Copy copy{range, shift};
      Index images = 0;
      for_images(copy, [&](const Record<D>&, bool is_inside) { images += is_inside ? 1 : 0; });
      if (images > 0) found.copies.push_back(copy);
      found.images += images;
    }
  }
}

// Whether a cube with this lowest corner comes within r_c of one that receives.
template <int D>
bool Halo<D>::is_needed(const Vector<D>& corner) const {
  const double cutoff = root_.cutoff;
  if (!is_near_brick(corner, cutoff)) return false;
  Place<D> low;
  Place<D> high;
  for (int k = 0; k < D; ++k) {
    low[k] = root_.layer(k, std::max(corner[k] - cutoff, 0.0));
    high[k] = root_.layer(k, std::min(corner[k] + 2 * cutoff, sides_[k]));
  }
  for (Place<D> place = low;;) {
    const Index key = root_.key(place);
    if (sources_receive_ && !cubes_[Role::source].of(key).empty()) return true;
    if (!cubes_[Role::target].of(key).empty()) return true;
    int axis = D - 1;
    for (; axis >= 0 && ++place[axis] > high[axis]; --axis) place[axis] = low[axis];
    if (axis < 0) return false;
  }
}

// Calls visit(image, whether it passes the paper's in-box test).
template <int D>
template <class Visit>
HWY_INLINE void Halo<D>::for_images(const Copy& copy, Visit visit) const {
  const Vector<D> translation = translations_[copy.shift];
  const double low = -root_.cutoff;
  Vector<D> high = sides_;
  for (double& bound : high) bound += root_.cutoff;
  for (const Record<D>& source : std::span(records_ + copy.range.begin, copy.range.size())) {
    Record<D> image{{}, source.index, copy.shift};
    bool is_inside = true;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      image.position[k] = source.position[k] + translation[k];
      is_inside &= (image.position[k] > low) & (image.position[k] < high[k]);
    }
    visit(image, is_inside);
  }
}

template <int D>
void Halo<D>::write(Record<D>* images, Executor& executor) const {
  executor.for_each(std::ssize(tasks_), [&](Index task, int) {
    Record<D>* next = images + first_images_[task];
    const Record<D>* const end = next + tasks_[task].images;
    for (const Copy& copy : tasks_[task].copies) {
      // Writing each, and keeping those inside, spares an unpredictable branch.
      for_images(copy, [&](const Record<D>& image, bool is_inside) PDMK_INLINE_LAMBDA {
        if (next == end) return;
        PDMK_UNROLL for (int k = 0; k < D; ++k) next->position[k] = image.position[k];
        next->index = image.index;
        next->tag = image.tag;
        next += is_inside ? 1 : 0;
      });
    }
  });
}

template std::vector<Shift<2>> enumerate_shifts<2>(const Cell<2>&, double);
template std::vector<Shift<3>> enumerate_shifts<3>(const Cell<3>&, double);
template class Halo<2>;
template class Halo<3>;

}  // namespace pdmk
