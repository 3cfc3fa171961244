// The options that trade an output, or linearity, for speed.
#include "c_solver.hpp"
#include "scene.hpp"

namespace pdmk::testing {
namespace {

TEST(ForcesOnly, GivesTheSameForcesAndVirialAndNoEnergy) {
  const System<3> system = uniform_system<3>(300);
  for (const double tolerance : {1e-3, 1e-10}) {
    std::array<std::vector<double>, 2> found;
    for (const int forces_only : {0, 1}) {
      pdmk_options options = options_for(3);
      options.tolerance = tolerance;
      options.cutoff = 0.4;
      options.forces_only = forces_only;
      CSolver solver(options);
      ASSERT_EQ(solver.set(system), PDMK_OK);
      found[forces_only].resize(3 * system.size() + 9);
      auto results = sized<pdmk_results>();
      results.virial = found[forces_only].data();
      results.forces = results.virial + 9;
      ASSERT_EQ(solver.evaluate(system.charges, results), PDMK_OK);
      EXPECT_EQ(std::isnan(results.energy), forces_only == 1);
      results.potentials = std::exchange(results.forces, nullptr);
      if (forces_only == 1) {
        EXPECT_TRUE(refused(solver.evaluate(system.charges, results), PDMK_INVALID_ARGUMENT,
                            "forces only"));
      }
    }
    EXPECT_LT(relative_error(found[1], found[0]), tolerance);
  }
}

// The gain that was spent, once the promise has been checked.
double spent_gain(const System<2>& system, bool adapts) {
  Settings settings;
  settings.tolerance = 1e-12;
  Solver<2> exact(settings);
  set_system(exact, system);
  settings.tolerance = 1e-6;
  settings.adapts_to_charges = adapts;
  // The gain depends on the cutoff, and the planned one on the processor.
  settings.cutoff = 5 * system.basis[0][0] / std::sqrt(static_cast<double>(system.size()));
  Solver<2> solver(settings);
  set_system(solver, system);
  EXPECT_LT(measure(system, solve(exact, system, Output::potential),
                    solve(solver, system, Output::potential), Output::potential)
                .worst(),
            settings.tolerance);
  return solver.configuration().demand.headroom;
}

TEST(Headroom, IsSpentOnlyIfAskedForAndOnlyOnLongWaves) {
  EXPECT_GT(spent_gain(uniform_system<2>(20000), true), 1);
  EXPECT_EQ(spent_gain(uniform_system<2>(20000), false), 1);
  System<2> crystal = rock_salt<2>(100);
  EXPECT_EQ(spent_gain(crystal, true), 1);
  // A crystal's errors are the worst, and a faint wave of charge lets them grow.
  for (Index i = 0; i < crystal.size(); ++i)
    crystal.charges[i] += 0.07 * std::cos(2 * pi * crystal.positions[i][0] / 100);
  EXPECT_GE(spent_gain(crystal, true), 16);
}

// Like charges in clumps have a near field, and errors, far above what their number suggests.
TEST(Headroom, IsGivenUpIfThePotentialsDoNotConfirmIt) {
  const System<2> crystal = rock_salt<2>(30);
  System<2> clumps{crystal.basis, {}, {}};
  Random random(1);
  for (Index i = 0; i < 16 * crystal.size(); ++i) {
    Vector<2> position = crystal.positions[i / 16];
    add_scaled(position, 1e-6, random.direction<2>());
    clumps.add(position, crystal.charges[i / 16] + 0.05 * std::cos(2 * pi * position[0] / 30));
  }
  clumps.neutralise();
  EXPECT_EQ(spent_gain(clumps, true), 1);
}

}  // namespace
}  // namespace pdmk::testing
