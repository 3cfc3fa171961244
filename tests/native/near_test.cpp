#include <gtest/gtest.h>

#include <set>

#include "near/family.hpp"
#include "near/multilevel.hpp"
#include "near/proxy_points.hpp"
#include "near/reach_filter.hpp"
#include "scene.hpp"
#include "support/matrix_product.hpp"

namespace pdmk::testing {
namespace {

template <class>
class NearField : public ::testing::Test {};
using Variants =
    ::testing::Types<Variant<2, float>, Variant<2, double>, Variant<3, float>, Variant<3, double>>;
TYPED_TEST_SUITE(NearField, Variants, );

template <class Real>
std::vector<Real> random_values(Index count) {
  Random random(static_cast<unsigned>(count));
  std::vector<Real> values(count);
  for (Real& value : values) value = static_cast<Real>(random.uniform(-1, 1));
  return values;
}

TYPED_TEST(NearField, MatrixProductMatchesItsReferenceForEveryTileShape) {
  using Real = typename TypeParam::Real;
  for (Index rows = 1; rows <= 19; ++rows) {
    for (Index columns = lanes<Real>; columns <= Index{9} * lanes<Real>; columns += lanes<Real>) {
      constexpr Index depth = 5;
      const auto left = random_values<Real>(rows * depth);
      const auto right = random_values<Real>(depth * columns);
      auto found = random_values<Real>(rows * columns);
      auto expected = found;
      const Write write = rows % 2 == 0 ? Write::add : Write::assign;
      const Strided<Real> by_columns{left.data(), 1, rows};
      multiply<Real>({rows, depth, columns}, by_columns, {right.data(), columns},
                     {found.data(), columns}, write);
      multiply_reference<Real>({rows, depth, columns}, by_columns, {right.data(), columns},
                               {expected.data(), columns}, write);
      ASSERT_LT(relative_error(found, expected), 8 * TypeParam::epsilon) << rows << ' ' << columns;
    }
  }
}

TYPED_TEST(NearField, LeafProxiesMatchTheirReferences) {
  constexpr int D = TypeParam::dimension;
  using Real = typename TypeParam::Real;
  Scene<D> scene(uniform_system<D>(75), 2, 1000000);
  const auto& boxes = scene.tree().levels[0].boxes;
  const Box<D>& box = *std::find_if(boxes.begin(), boxes.end(),
                                    [](const Box<D>& b) { return b.count(Role::source) > 0; });
  ASSERT_EQ(box.slots[Role::source].size(), 75);
  const ChildShape<D, Real> shape(D == 2 ? 19 : 11);
  const LeafProxy<D, Real> leaf{scene.tree(), shape, scene.tree().center(0, box),
                                scene.tree().root.cutoff};
  std::vector<Real> scratch(leaf.scratch_size(leaf.shape));
  const Range slots = box.slots[Role::source];
  for (const bool with_dipoles : {false, true}) {
    auto sources = scene.arrays(with_dipoles);
    std::vector<Real> moments(shape.block_size());
    std::vector<Real> expected_moments(shape.block_size());
    leaf.add_moments(slots, sources.field(), moments.data(), scratch.data());
    leaf.add_moments_reference(slots, sources.field(), expected_moments.data());
    EXPECT_LT(relative_error(moments, expected_moments), 100 * TypeParam::epsilon);
  }

  const auto coefficients = random_values<Real>(shape.block_size());
  auto expected = scene.arrays();
  leaf.add_values_reference(coefficients.data(), slots, expected.field());
  for (const int derivatives : {0, 1, 2}) {
    auto found = scene.arrays();
    leaf.add_values(coefficients.data(), slots, found.field(), derivatives, scratch.data());
    EXPECT_LT(relative_field_error(found, expected, derivatives, 10), 100 * TypeParam::epsilon);
  }
}

TYPED_TEST(NearField, TheFilterKeepsEveryMemberInReachAndFewOthers) {
  constexpr int D = TypeParam::dimension;
  const Scene<D> scene(uniform_system<D>(D == 2 ? 600 : 1500), 0.4, 1000000);
  const Tree<D>& tree = scene.tree();
  const auto& boxes = tree.levels[0].boxes;
  const Box<D>& leaf = *std::max_element(
      boxes.begin(), boxes.end(),
      [](const auto& a, const auto& b) { return a.count(Role::source) < b.count(Role::source); });
  const Range slots{
      leaf.slots[Role::source].begin,
      std::min(leaf.slots[Role::source].end, leaf.slots[Role::source].begin + group_capacity - 3)};
  const double side = tree.root.cutoff;
  ReachFilter<D> filter;
  filter.start(tree, tree.center(0, leaf), 1 / side, slots);

  Random random(1);
  RoughBounds<D> whole{};
  whole.half.fill(rough_side / 2);
  for (int trial = 0; trial < 2000; ++trial) {
    // A box under one of the leaf's colleagues.
    const int depth = trial % 56;
    Place<D> place;
    for (int k = 0; k < D; ++k) {
      place[k] = (leaf.place[k] << depth) +
                 static_cast<Index>(std::floor(std::ldexp(random.uniform(-1, 2), depth)));
    }
    const Members members = filter.members_near(whole, {leaf.place, leaf.place, place, depth});
    ASSERT_EQ(members >> slots.size(), 0);
    for (Index i = 0; i < slots.size(); ++i) {
      Vector<D> gap;
      for (int k = 0; k < D; ++k) {
        const double x = tree.coordinates(k)[slots.begin + i] / side + 1;
        gap[k] = x - std::clamp(x, std::ldexp(place[k], -depth), std::ldexp(place[k] + 1, -depth));
      }
      const bool kept = (members >> i & 1) != 0;
      ASSERT_TRUE(kept ? norm(gap) < 1.01 : norm(gap) >= 1) << norm(gap) << " at depth " << depth;
    }
  }
}

TYPED_TEST(NearField, FamiliesHoldEachLeafOnceAndFindAllItsColleagues) {
  constexpr int D = TypeParam::dimension;
  const Scene<D> scene(clustered_system<D>(3000, 3), 0.15, 24);
  const Tree<D>& tree = scene.tree();
  Index sources = 0;
  Index shared_below_root = 0;
  for (const Block& block : tree.blocks) {
    for_families(tree, block.level, block.boxes, [&](const Family<D>& family) {
      ASSERT_EQ(family.slots[Role::source].begin, sources);
      sources = family.slots[Role::source].end;
      if (family.leaves.size() > 1) {
        for (const Range slots : family.slots.values) ASSERT_LE(slots.size(), group_capacity);
        shared_below_root += family.level > 0 ? 1 : 0;
      }
      std::multiset<std::int32_t> found;
      for_colleagues(tree, family, [&](std::int32_t index) { found.insert(index); });
      for (Index leaf = family.leaves.begin; leaf < family.leaves.end; ++leaf) {
        const Box<D>& box = tree.levels[family.level].boxes[leaf];
        ASSERT_TRUE(box.is_leaf());
        for (const std::int32_t colleague : tree.colleagues(family.level, box))
          ASSERT_EQ(found.count(colleague), colleague == none ? 0 : 1);
      }
    });
  }
  EXPECT_EQ(sources, tree.point_slots());
  EXPECT_GT(shared_below_root, 10);
}

// The packed sums against their reference, for so many channels of different charges.
template <class Variant, int D>
void expect_direct_sums_to_match(Scene<D>& scene, Index count, Index coincident_sides,
                                 Green<D> green = {}, bool with_dipoles = false) {
  const LevelSplits<D> split(green, std::ssize(scene.tree().levels), 14, 1e-8, 1);
  const Output most{with_dipoles ? 2 : 1, true};
  const auto make_arrays = [&] {
    std::vector<FieldArrays<D>> all(count, scene.arrays(with_dipoles));
    for (Index c = 0; c < count; ++c) {
      for (double& charge : all[c].charge) charge *= std::cos(c * (1 + 5 * charge));
    }
    return all;
  };
  const auto fields_of = [](std::vector<FieldArrays<D>>& all) {
    std::vector<Field<D>> fields(all.size());
    std::ranges::transform(all, fields.begin(), &FieldArrays<D>::field);
    return fields;
  };
  auto expected = make_arrays();
  EXPECT_EQ(add_direct_sums_reference<D>({scene.tree(), split, fields_of(expected), most, 0, {}}),
            coincident_sides);
  for (const Output output : {Output{most.derivatives - 1}, most}) {
    auto found = make_arrays();
    const auto fields = fields_of(found);
    DirectStorage<D> storage;
    const auto sums = start_direct_sums<D, typename Variant::Real>(
        {scene.tree(), split, fields, output, Variant::epsilon, {}}, storage, scene.executor);
    EXPECT_EQ(sums->finish(), coincident_sides);
    for (Index c = 0; c < count; ++c) {
      // Each further derivative raises the rounded inverse distance to a higher power.
      EXPECT_LT(
          relative_field_error(found[c], expected[c], output.derivatives, with_dipoles ? 2 : 1),
          30 * Variant::epsilon);
      if (!output.has_virial || !scene.tree().sources_receive) continue;
      EXPECT_LT(relative_matrix_error<D>(found[c].virial, expected[c].virial),
                (with_dipoles ? 4000 : 1000) * Variant::epsilon);
    }
  }
}

TYPED_TEST(NearField, DirectSumsMatchTheirReferenceOnFlatAndDeepTrees) {
  constexpr int D = TypeParam::dimension;
  System<D> system = clustered_system<D>(900, 3);
  // A pair too close for single precision, and a pair at one place.
  system.add(system.positions[0], 0.5);
  system.add(system.positions[1], -0.5);
  system.positions.back()[0] += 1e-6;
  for (const Index leaf_size : {5, 100, 1000000}) {
    Scene<D> scene(system, 0.45, leaf_size);
    expect_direct_sums_to_match<TypeParam>(scene, 1, 2);
  }
}

TYPED_TEST(NearField, DirectSumsMatchTheirReferenceForTargetsAndManyChannels) {
  constexpr int D = TypeParam::dimension;
  const System<D> system = clustered_system<D>(120, 2);
  std::vector<Vector<D>> targets = uniform_system<D>(60).positions;
  for (int i = 0; i < 60; ++i) {
    targets.push_back(system.positions[i]);
    targets.back()[0] += 1e-4 * i;
  }
  for (const bool targets_only : {false, true}) {
    Settings settings = Scene<D>::settings(0.45, 6);
    settings.targets_only = targets_only;
    Scene<D> scene(system, settings, targets);
    EXPECT_GT(scene.tree().levels.size(), 2);
    expect_direct_sums_to_match<TypeParam>(scene, 9, 2);
    expect_direct_sums_to_match<TypeParam>(scene, 2, 2, {}, true);
    expect_direct_sums_to_match<TypeParam>(scene, 1, 2, {40}, true);
  }
}

TYPED_TEST(NearField, LevelsTelescopeToTheRootsResidual) {
  constexpr int D = TypeParam::dimension;
  using Real = typename TypeParam::Real;
  const System<D> system = uniform_system<D>(D == 2 ? 600 : 1200);
  const LevelSplits<D> split({}, 1, 14, 1e-9, 1);
  const auto near_field = [&](Index leaf_size, Index least_levels) {
    Scene<D> scene(system, 0.6, leaf_size);
    EXPECT_GE(std::ssize(scene.tree().levels), least_levels);
    auto arrays = scene.arrays();
    Buffer storage;
    const std::array fields{arrays.field()};
    add_difference_kernels<D, Real>(scene.tree(), {}, {14, 14.5, {23, 15}, {24, 16}}, fields,
                                    Output::virial, storage, scene.executor);
    add_direct_sums_reference<D>({scene.tree(), split, fields, Output::virial, 0, {}});
    std::vector<double> potentials(system.size());
    for (Index slot = 0; slot < system.size(); ++slot)
      potentials[scene.tree().indices[slot]] = arrays.values[slot];
    return std::pair(potentials, arrays.virial);
  };
  const auto flat = near_field(1000000, 1);
  const auto deep = near_field(24, 3);
  const auto edge = static_cast<double>(split[0].prolate()(1));
  EXPECT_LT(relative_error(deep.first, flat.first), edge);
  EXPECT_LT(relative_matrix_error<D>(deep.second, flat.second), split[0].bandwidth() * edge);
}

}  // namespace
}  // namespace pdmk::testing
