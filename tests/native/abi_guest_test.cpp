// The library inside other people's processes.
#include <cfenv>

#include "c_solver.hpp"

#ifdef __linux__
#include <sys/wait.h>
#include <unistd.h>
#endif

namespace pdmk::testing {
namespace {

pdmk_options threaded_options(int dimension, double tolerance) {
  pdmk_options options = options_for(dimension);
  options.threads = 3;
  options.tolerance = tolerance;
  return options;
}

template <int D>
double energy_with_virial(const System<D>& system, double tolerance) {
  CSolver solver(threaded_options(D, tolerance));
  EXPECT_EQ(solver.set(system), PDMK_OK);
  Matrix<D> virial{};
  auto results = sized<pdmk_results>();
  results.virial = virial[0].data();
  EXPECT_EQ(solver.evaluate(system.charges, results), PDMK_OK);
  return results.energy;
}

TEST(Guest, NeitherFollowsNorChangesTheHostsFloatingPointEnvironment) {
  const System<2> plane = clustered_system<2>(20000);
  const System<3> space = rock_salt<3>(8);
  const auto energies = [&] {
    return std::array{energy_with_virial(plane, 1e-3), energy_with_virial(space, 1e-3),
                      energy_with_virial(space, 1e-9)};
  };
  const auto expected = energies();

  std::fenv_t original;
  std::fegetenv(&original);
  std::feclearexcept(FE_ALL_EXCEPT);
  std::fesetround(FE_UPWARD);
#if defined(__GLIBC__) && defined(__x86_64__)
  constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW;
  feenableexcept(traps);
#endif
  const auto found = energies();
  const int raised = std::fetestexcept(FE_ALL_EXCEPT);
  const int rounding = std::fegetround();
#if defined(__GLIBC__) && defined(__x86_64__)
  EXPECT_EQ(fegetexcept(), traps);
#endif
  std::fesetenv(&original);
  EXPECT_EQ(found, expected);
  EXPECT_EQ(raised, 0);
  EXPECT_EQ(rounding, FE_UPWARD);
}

#ifdef __linux__
TEST(Guest, AForkedChildEvaluatesAndDestroys) {
#if defined(__SANITIZE_THREAD__) || defined(__aarch64__)
  GTEST_SKIP() << "Neither ThreadSanitizer nor qemu lets the child of threads start any.";
#endif
  const System<2> system = uniform_system<2>(20000);
  for (const bool evaluates : {false, true}) {
    auto solver = std::make_unique<CSolver>(threaded_options(2, 1e-6));
    ASSERT_EQ(solver->set(system), PDMK_OK);
    const double energy = solver->energy(system.charges);
    const pid_t child = fork();
    if (child == 0) {
      alarm(300);  // turns a hang into a failure
      const bool agrees = !evaluates || solver->energy(system.charges) == energy;
      solver.reset();
      _exit(agrees ? 0 : 1);
    }
    int status = -1;
    ASSERT_EQ(waitpid(child, &status, 0), child);
    EXPECT_EQ(status, 0);
    EXPECT_EQ(solver->energy(system.charges), energy);
  }
}
#endif

}  // namespace
}  // namespace pdmk::testing
