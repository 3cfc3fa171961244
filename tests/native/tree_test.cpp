#include <gtest/gtest.h>

#include "scene.hpp"
#include "tree/halo.hpp"

namespace pdmk::testing {
namespace {

TEST(Cell, ReducesASkewedBasisToTheCube) {
  const auto cell = Cell<3>::from_basis({{{1, 0, 0}, {250, 1, 0}, {40, -60, 1}}});
  for (int i = 0; i < 3; ++i) {
    for (int k = 0; k < 3; ++k) EXPECT_EQ(cell.vectors[i][k] * cell.unit, i == k ? 1 : 0);
  }
}

TEST(Halo, ACubeHasTwentySixShiftsAndMoreBeyondOneLayer) {
  const auto cell = Cell<3>::from_basis({{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  EXPECT_EQ(enumerate_shifts(cell, 0.3).size(), 26);
  EXPECT_EQ(enumerate_shifts(cell, 1.3).size(), 124);
}

template <int D>
void expect_consistent_tree(Index leaf_size) {
  const Scene<D> scene(clustered_system<D>(5000), 0.3, leaf_size);
  const Tree<D>& tree = scene.tree();
  ASSERT_GT(tree.levels.size(), 4);
  std::vector<int> leaves_of_slot(tree.slots());
  for (int level = 0; level < std::ssize(tree.levels); ++level) {
    const Level<D>& current = tree.levels[level];
    for (const Box<D>& box : current.boxes) {
      const auto touches = [&](const Box<D>& other) {
        return std::equal(box.place.begin(), box.place.end(), other.place.begin(),
                          [](Index a, Index b) { return std::abs(a - b) <= 1; });
      };
      const Colleagues<D> colleagues = tree.colleagues(level, box);
      Index listed = 0;
      for (const std::int32_t c : colleagues)
        listed += c != none && touches(current.boxes[c]) ? 1 : 0;
      ASSERT_EQ(listed, std::count_if(current.boxes.begin(), current.boxes.end(), touches));
      if (!box.is_leaf()) continue;
      ASSERT_LE(box.count(Role::source), leaf_size);
      for (const Range range : box.slots.values) {
        for (Index slot = range.begin; slot < range.end; ++slot) {
          ++leaves_of_slot[slot];
          Vector<D> offset = tree.position(slot);
          add_scaled(offset, -1, tree.center(level, box));
          for (const double x : offset) ASSERT_LE(std::abs(x), current.side / 2 + 1e-15);
        }
      }
    }
  }
  EXPECT_EQ(std::count(leaves_of_slot.begin(), leaves_of_slot.end(), 1), tree.slots());
}

TEST(Tree, LeavesHoldEverySlotOnceAndColleaguesAreComplete) {
  expect_consistent_tree<2>(20);
  expect_consistent_tree<3>(40);
}

// The pairs that the leaves' colleagues hold, for each point: what balance has to bound.
double pairs_per_point(const Tree<3>& tree) {
  Index pairs = 0;
  for (int level = 0; level < std::ssize(tree.levels); ++level) {
    const Table<Box<3>>& boxes = tree.levels[level].boxes;
    for (const Box<3>& box : boxes) {
      if (!box.is_leaf()) continue;
      for (const std::int32_t c : tree.colleagues(level, box)) {
        if (c != none) pairs += box.count(Role::source) * boxes[c].size();
      }
    }
  }
  return static_cast<double>(pairs) / static_cast<double>(tree.point_slots());
}

TEST(Tree, DirectWorkStaysLinearOnTightClusters) {
  constexpr Index leaf_size = 60;
  for (const Index count : {10000, 80000}) {
    EXPECT_LT(pairs_per_point(Scene<3>(clustered_system<3>(count), 0.2, leaf_size).tree()),
              27 * leaf_size / 2);
  }
}

TEST(Tree, ACrowdAtOnePlaceBecomesOneSlot) {
  System<3> system = uniform_system<3>(50);
  for (int i = 0; i < 5000; ++i) system.add(system.positions[7], 0);
  const Scene<3> scene(system, 0, 0);
  EXPECT_EQ(scene.tree().point_slots(), 50);
  EXPECT_EQ(scene.tree().levels.size(), 1);
  EXPECT_EQ(scene.tree().merged_pairs(), 5001 * 5000 / 2);
}

}  // namespace
}  // namespace pdmk::testing
