#include <gtest/gtest.h>

#include "promise.hpp"

namespace pdmk::testing {
namespace {

template <int D>
void expect_promise(const System<D>& system, Settings settings, std::size_t least_levels = 1) {
  const Solution<D> exact = Ewald<D>(system).solution();
  settings.threads = 2;
  settings.background = true;
  for (const double tolerance : {3e-3, 2e-5, 1e-10}) {
    settings.tolerance = tolerance;
    Solver<D> solver(settings);
    set_system(solver, system);
    EXPECT_GE(solver.tree().levels.size(), least_levels);
    for (const Output output : {Output::potential, Output::gradient, Output::virial}) {
      EXPECT_LE(measure(system, exact, solve(solver, system, output), output).worst(), tolerance)
          << "output " << output.derivatives;
    }
  }
}

Settings forced(double cutoff, Index leaf_size) {
  Settings settings;
  settings.cutoff = cutoff;
  settings.leaf_size = leaf_size;
  return settings;
}

TEST(Ewald, GivesMadelungsConstants) {
  EXPECT_NEAR(4 * pi * Ewald<3>(rock_salt<3>(2)).solution().potentials[0], -1.747564594633182,
              1e-14);
  const System<2> square_lattice{{{{1, 0}, {0, 1}}}, {{0, 0}}, {1}};
  EXPECT_NEAR(2 * pi * Ewald<2>(square_lattice).solution().potentials[0],
              -std::log(square(std::tgamma(0.25)) / (2 * std::sqrt(pi))), 1e-14);
}

TEST(Solver, KeepsThePromiseOnCrystalsAndMelts) {
  expect_promise(rock_salt<2>(16), {});
  expect_promise(rock_salt<2>(16, 0.15), {});
  expect_promise(rock_salt<3>(6), {});
  expect_promise(rock_salt<3>(6, 0.15), {});
}

TEST(Solver, KeepsThePromiseForAFewIonsOnTheNodesOfTheGrid) {
  expect_promise(rock_salt<2>(2), {});
  expect_promise(rock_salt<3>(2), {});
  expect_promise(System<3>{{{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}}, {{0, 0, 0}, {1, 0, 0}}, {1, -1}},
                 {});
}

TEST(Solver, KeepsThePromiseInObliqueCellsWithANetCharge) {
  System<2> plane = uniform_system<2>(300);
  System<3> space = uniform_system<3>(200);
  plane.charges[0] += 20;
  space.charges[0] += 20;
  expect_promise(plane, {});
  expect_promise(space, {});
}

TEST(Solver, KeepsThePromiseOnDeepTrees) {
  expect_promise(clustered_system<2>(400, 3), forced(0.4, 6), 6);
  expect_promise(clustered_system<3>(200, 2), forced(0.5, 50), 6);
}

TEST(Solver, KeepsThePromiseWhenTheCutoffExceedsTheCell) {
  expect_promise(uniform_system<2>(5), forced(3.5, 0));
  expect_promise(uniform_system<3>(3, {{{0.1, 0, 0}, {0, 3, 0}, {0.03, 1, 4}}}), {});
}

TEST(Solver, KeepsThePromiseForOneIonInAThinCell) {
  expect_promise(System<2>{{{{1, 0}, {0.3, 400}}}, {{0, 0}}, {1}}, {});
  expect_promise(System<3>{{{{100, 0, 0}, {30, 100, 0}, {0.1, 0.2, 1}}}, {{0, 0, 0}}, {1}}, {});
  expect_promise(System<3>{{{{100, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, {{0, 0, 0}}, {1}}, {});
}

TEST(Solver, KeepsThePromiseOnAPileWhetherOrNotItIsMerged) {
  System<2> system = uniform_system<2>(3);
  for (int i = 0; i < 200; ++i) system.add({0.25, 0.5}, 1);
  expect_promise(system, forced(0, 1000));
  expect_promise(system, forced(0, 20));
}

TEST(Solver, GivesTheSameBitsOnAnyNumberOfThreads) {
  const System<3> system = clustered_system<3>(20000);
  const auto solve_on = [&](int threads) {
    Settings settings = forced(0.1, 200);
    settings.tolerance = 1e-3;
    settings.threads = threads;
    Solver<3> solver(settings);
    set_system(solver, system);
    EXPECT_EQ(solver.executor().threads(), threads);
    return solve(solver, system, Output::virial);
  };
  const Solution<3> one = solve_on(1);
  const Solution<3> three = solve_on(3);
  EXPECT_EQ(one.potentials, three.potentials);
  EXPECT_EQ(one.gradients, three.gradients);
  EXPECT_EQ(one.virial, three.virial);
}

TEST(Solver, TakesASmallerPlanUnderAMemoryLimit) {
  for (const Index count : {20000, 40000}) {
    const System<3> system = clustered_system<3>(count);
    const auto bytes_under = [&](double limit) {
      Settings settings;
      settings.memory_limit = limit;
      Solver<3> solver(settings);
      set_system(solver, system);
      return solver.configuration().bytes;
    };
    const double unlimited = bytes_under(0);
    for (const double share : {0.99, 0.97, 0.95, 0.9, 0.8})
      EXPECT_LE(bytes_under(share * unlimited), share * unlimited);
  }
}

TEST(Solver, KeepsItsPlanUntilThePointsChangeTheirCharacter) {
  Solver<2> solver({});
  set_system(solver, uniform_system<2>(20000));
  const double first_cost = solver.plan().cost;
  set_system(solver, uniform_system<2>(20001));
  EXPECT_EQ(solver.plan().cost, first_cost);
  set_system(solver, clustered_system<2>(20000));
  EXPECT_NE(solver.plan().cost, first_cost);
}

}  // namespace
}  // namespace pdmk::testing
