// Inputs at the edge of what rounding allows: clumps, tiny charges and close excluded pairs.
#include "c_solver.hpp"
#include "scene.hpp"

namespace pdmk::testing {
namespace {

template <int D>
System<D> clump(Index count, double width) {
  System<D> system{};
  for (int k = 0; k < D; ++k) system.basis[k][k] = 1;
  Random random(3);
  for (Index i = 0; i < count; ++i) {
    Vector<D> position;
    for (int k = 0; k < D; ++k) position[k] = 0.31 + 0.1 * k + width * random.uniform(-0.5, 0.5);
    system.add(position, 1);
  }
  return system;
}

// From afar a clump is one charge at its centroid.
template <int D>
void expect_clump_to_act_as_one_charge(Index count, double tolerance, bool targets_only) {
  const System<D> system = clump<D>(count, 1e-5);
  System<D> lumped{system.basis, {Vector<D>{}}, {static_cast<double>(count)}};
  for (const Vector<D>& x : system.positions) add_scaled(lumped.positions[0], 1.0 / count, x);
  Random random(4);
  std::vector<Vector<D>> targets(20);
  for (Vector<D>& target : targets) {
    target = random.fractions<D>();
    target[0] = random.uniform(0.5, 1.1);
    lumped.add(target, 0);
  }
  Settings settings;
  settings.tolerance = tolerance;
  settings.background = true;
  settings.targets_only = targets_only;
  Solver<D> solver(settings);
  set_system(solver, system, targets);
  std::vector<double> found(targets.size());
  solver.evaluate(Request<double>{system.charges.data(), {.target_potentials = found.data()}});
  const Solution<D> exact = Ewald<D>(lumped).solution();
  EXPECT_LT(relative_error(found, std::span(exact.potentials).subspan(1)), tolerance);
}

TEST(Extremes, LikeChargesInAClumpDoNotRoundInPhase) {
  expect_clump_to_act_as_one_charge<3>(200000, 1e-5, true);
  expect_clump_to_act_as_one_charge<2>(200000, 3e-4, true);
}

TEST(LongExtremes, AMillionLikeChargesInAClumpDoNotRoundInPhase) {
  expect_clump_to_act_as_one_charge<3>(1000000, 1e-5, false);
  expect_clump_to_act_as_one_charge<2>(1000000, 3e-4, false);
}

TEST(Extremes, TinyChargesAreRightOrRefused) {
  System<3> system = uniform_system<3>(100);
  const Solution<3> exact = Ewald<3>(system).solution();
  Settings settings;
  settings.tolerance = 1e-4;
  Solver<3> solver(settings);
  set_system(solver, system);
  for (double& charge : system.charges) charge *= 1e-200;
  std::vector<double> found = solve(solver, system, Output::potential).potentials;
  for (double& potential : found) potential *= 1e200;
  EXPECT_LT(relative_error(found, exact.potentials), settings.tolerance);
  for (double& charge : system.charges) charge *= 1e-110;
  EXPECT_THROW(solve(solver, system, Output::potential), Error);
}

// Each particle has a partner this far away, and some pairs lie across a face of the cell.
template <int D>
void expect_excluded_pairs_to_keep_the_promise(double gap, double tolerance, Index leaf_size) {
  constexpr std::int32_t atoms = 40;
  System<D> system = uniform_system<D>(atoms);
  system.positions[0] = {};
  Random random(6);
  std::vector<std::int32_t> pairs;
  for (std::int32_t i = 0; i < atoms; ++i) {
    Vector<D> partner = system.positions[i];
    add_scaled(partner, gap, random.direction<D>());
    system.add(partner, -0.4 * system.charges[i]);
    pairs.insert(pairs.end(), {i, atoms + i});
  }
  const Solution<D> exact = Ewald<D>(system, atoms).solution();
  Settings settings;
  settings.tolerance = tolerance;
  settings.leaf_size = leaf_size;
  Solver<D> solver(settings);
  set_system(solver, system);
  solver.set_scaled_pairs(pairs, nullptr);
  EXPECT_LE(measure(system, exact, solve(solver, system, Output::virial), Output::virial).worst(),
            tolerance)
      << "gap " << gap << ", leaves of " << leaf_size;
  EXPECT_EQ(solver.evaluate(Request<double>{system.charges.data(), {}}).coincident_pairs, 0);
}

TEST(Extremes, ExcludedPairsKeepThePromiseAtEveryGap) {
  for (const double gap : {0.0, 1e-16, 1e-15, 1e-12, 1e-8, 1e-5, 1e-3, 1e-2, 0.03}) {
    for (const Index leaf_size : {0, 1}) {
      expect_excluded_pairs_to_keep_the_promise<2>(gap, 1e-9, leaf_size);
      expect_excluded_pairs_to_keep_the_promise<3>(gap, 1e-4, leaf_size);
    }
    expect_excluded_pairs_to_keep_the_promise<3>(gap, 1e-10, 0);
  }
}

TEST(Extremes, APairTooCloseToAMergedPileIsRefusedByName) {
  System<3> system = uniform_system<3>(20);
  for (int i = 0; i < 50; ++i) system.add(system.positions[0], 0);
  system.positions[1] = system.positions[0];
  system.positions[1][0] += 1e-9;
  pdmk_options options = options_for(3);
  options.leaf_size = 10;
  CSolver solver(options);
  ASSERT_EQ(solver.set(system), PDMK_OK);
  const std::array<std::int32_t, 2> pair{0, 1};
  ASSERT_EQ(pdmk_set_scaled_pairs(solver.get(), 1, pair.data(), nullptr), PDMK_OK);
  auto results = sized<pdmk_results>();
  EXPECT_TRUE(refused(solver.evaluate(system.charges, results), PDMK_INVALID_ARGUMENT, "pile"));
}

Index fullest_leaf(const Tree<3>& tree) {
  Index most = 0;
  for (const Level<3>& level : tree.levels) {
    for (const Box<3>& box : level.boxes) most = std::max(most, box.is_leaf() ? box.size() : 0);
  }
  return most;
}

// The two are farther apart than any well-placed points of their leaf's siblings could be.
TEST(Extremes, PointsFarFromTheCellCoincideBesideWellPlacedOnes) {
  constexpr double side = 0x1p-21;
  System<2> system{{{{1, 0}, {0, 1}}}, {}, {}};
  Random random(5);
  for (int i = 0; i < 8; ++i)
    system.add({0.5 + side * random.uniform(), 0.5 + side * random.uniform()}, i % 2 == 0 ? 1 : -1);
  system.add({0x3p24 + 0.5 + 1.5 * side, 0.5 + side / 2}, 1);
  system.add({0x3p24 + 0.5 + 1.5 * side, 0.5 + side / 2 + side / 16}, -1);
  Scene<2> scene(system, 0.25, 8);
  ASSERT_EQ(scene.tree().levels.back().side, side);
  EXPECT_EQ(scene.solver.evaluate(Request<double>{system.charges.data(), {}}).coincident_pairs, 1);
}

TEST(Extremes, NoClumpEndsInOneHugeLeaf) {
  for (const double width : {1e-12, 1e-13, 1e-14, 1e-15}) {
    EXPECT_LE(fullest_leaf(Scene<3>(clump<3>(20000, width), 0, 100).tree()), 100) << width;
  }
  System<3> system = clump<3>(20000, 1e-8);
  system.add({1e7, 0.9, 0.9}, 1);
  const Scene<3> scene(system, 0, 100);
  EXPECT_LE(fullest_leaf(scene.tree()), 100);
  EXPECT_TRUE(scene.tree().duplicates.empty());
}

}  // namespace
}  // namespace pdmk::testing
