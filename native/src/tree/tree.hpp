// The adaptive tree under the multi-cube root, and the points in its order.
//
// A pair of points whose leaves are on levels m and m' >= m gets W_0, D_0 .. D_(m-1) and R_m. So
// D_l acts between split colleagues, and a leaf sums R against all that its colleagues hold.
#pragma once

#include <vector>

#include "support/buffer.hpp"
#include "support/range.hpp"
#include "support/simd.hpp"
#include "tree/cell.hpp"
#include "tree/duplicates.hpp"
#include "tree/ghosts.hpp"
#include "tree/regions.hpp"
#include "tree/role.hpp"
#include "tree/root_grid.hpp"
#include "tree/shared_boxes.hpp"
#include "tree/squeeze.hpp"

namespace pdmk {

// Slots are numbered in 32 bits, and boxes and pairs in 31.
inline constexpr Index most_slots = 2'000'000'000;

// The index of a box that is absent because it would be empty, or of a leaf's split.
inline constexpr std::int32_t none = -1;

// In the order of their places; the box itself is in the middle.
template <int D>
using Colleagues = std::array<std::int32_t, power(3, D)>;

template <int D>
struct Box {
  Place<D> place;
  ByRole<Range> slots;
  std::int32_t parent = none;  // among the splits of the level above
  std::int32_t split = none;

  bool is_leaf() const { return split == none; }
  Index count(Role role) const { return slots[role].size(); }
  Index emitters() const { return count(Role::source) + count(Role::image); }
  Index size() const { return count(Role::target) + emitters(); }
};

template <int D>
struct Split {
  std::int32_t box;
  Range offspring;  // among the boxes of the level below
  Colleagues<D> colleagues;
  // Bit D - 1 - k of a child's number says whether it is the upper half along axis k.
  std::array<std::int32_t, 1 << D> children;
};

template <int D>
struct Level {
  double side = 0;
  Table<Box<D>> boxes;     // root cubes in the order of their keys, and others of their parents
  Table<Split<D>> splits;  // in the order of their places
};

// The unit of parallel work: a brick of root cubes or of sibling boxes, with all below them. Blocks
// follow from the points and the plan, never from the threads.
struct Block {
  int level;
  Range boxes;
  ByRole<Range> slots{};
};

template <int D>
struct Tree {
  Cell<D> cell;
  RootGrid<D> root;
  std::vector<Level<D>> levels;
  List<Block> blocks;  // in the order of their slots
  std::vector<Shift<D>> shifts;
  Duplicates duplicates;

  Index source_count = 0;
  Index target_count = 0;
  bool sources_receive = true;
  // The sorted order has a slot for each distinct target, each distinct source, and each image.
  ByRole<Range> slots_of{};
  double largest_coordinate = 0;  // in the caller's unit
  Squeeze<D> squeeze;

  // On ranks, all the above but the cell is of the points that this one holds.
  Index all_sources = 0;
  Index all_targets = 0;
  Regions<D> regions;
  Region<D> region = regions.of(0);
  SharedBoxes<D> shared;
  Ghosts<D> ghosts;

  // Each coordinate, the indices and the images' shifts, a whole array of each in turn.
  Buffer slot_storage;
  Buffer wrap_storage;
  Table<std::int32_t> cube_boxes;  // by the cube's number

  void release_storage() {
    levels.clear();
    slot_storage = {};
    wrap_storage = {};
    cube_boxes = {};
    ghosts = {};
  }

  Index points() const { return source_count + target_count; }
  double spacing() const { return cell.spacing(static_cast<double>(all_sources)); }

  // Unbounded along the open axes.
  Region<D> brick() const {
    Region<D> result = Regions<D>().of(0);
    for (int k = 0; k < cell.periodic; ++k) {
      result.low[k] = 0;
      result.high[k] = cell.side(k);
    }
    return result;
  }

  Index slots() const { return slots_of[Role::image].end; }
  Index point_slots() const { return slots_of[Role::source].end; }
  // The slots that receive come first.
  Index receiving_slots() const {
    return slots_of[sources_receive ? Role::source : Role::target].end;
  }

  bool receives(Role role) const {
    return role == Role::target || (role == Role::source && sources_receive);
  }
  Index receivers(const Box<D>& box) const {
    return box.count(Role::target) + (sources_receive ? box.count(Role::source) : 0);
  }

  // The length of each array in the slots' storage: an odd number of cache lines.
  static Index array_stride(Index slots) { return (divide_up(slots + overhang, 8) | 1) * 8; }
  static Index storage_values(Index slots) { return (D + 1) * array_stride(slots); }

  const double* coordinates(int axis) const { return coordinate_arrays[axis]; }

  Vector<D> position(Index slot) const {
    Vector<D> result;
    PDMK_UNROLL for (int k = 0; k < D; ++k) result[k] = coordinates(k)[slot];
    return result;
  }

  // By the caller's number: the shift from the wrapped point to the caller's.
  const Shift<D>* wraps() const { return wrap_storage.data<Shift<D>>(); }

  Vector<D> center(int level, const Box<D>& box) const {
    Vector<D> result;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      result[k] = (static_cast<double>(box.place[k]) + 0.5) * levels[level].side - root.cutoff;
    }
    return result;
  }

  Colleagues<D> colleagues(int level, const Box<D>& box) const;

  // Below the root: the box at a place under one of the colleagues of this box's parent.
  HWY_INLINE std::int32_t cousin(int level, const Box<D>& box, const Place<D>& place) const {
    const Level<D>& above = levels[level - 1];
    Index uncle = 0;
    Index child = 0;
    PDMK_UNROLL for (int k = 0; k < D; ++k) {
      uncle = 3 * uncle + (place[k] >> 1) - (box.place[k] >> 1) + 1;
      child = 2 * child + (place[k] & 1);
    }
    const std::int32_t index = above.splits[box.parent].colleagues[uncle];
    const std::int32_t split = index == none ? none : above.boxes[index].split;
    return split == none ? none : above.splits[split].children[child];
  }

  // Calls visit(level, index) for each leaf of a block, in the order of their slots.
  template <class Visit>
  void for_leaves(const Block& block, Visit&& visit) const {
    const Level<D>& level = levels[block.level];
    for (std::uint32_t b = block.boxes.begin; b < block.boxes.end; ++b) {
      if (level.boxes[b].is_leaf()) {
        visit(block.level, static_cast<std::int32_t>(b));
      } else {
        for_leaves({block.level + 1, level.splits[level.boxes[b].split].offspring}, visit);
      }
    }
  }

  // The side of the leaf that holds a source.
  double leaf_side(Index slot) const;

  // How far rounding may have moved a point. Two points are at one place when they are no farther
  // apart than the sum of their uncertainties.
  double uncertainty(std::uint32_t index) const;
  double largest_uncertainty() const;

  // The points that a slot with this index stands for.
  Index multiplicity(std::uint32_t index) const {
    return index < points() ? duplicates.multiplicity(index)
                            : ghosts.arrived[index - points()].multiplicity;
  }

  // The coincident pairs of sources that merging has hidden from the direct sums.
  Index merged_pairs() const { return sources_receive ? duplicates.pairs_below(source_count) : 0; }

  // These point into the slots' storage.
  std::array<const double*, D> coordinate_arrays{};
  const std::uint32_t* indices = nullptr;       // the caller's number; an image has its source's
  const std::uint32_t* image_shifts = nullptr;  // only images have one
};

// A few units in the last place.
inline constexpr double ulps = 0x1p-51;

}  // namespace pdmk
