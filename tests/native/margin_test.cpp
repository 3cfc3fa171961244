// One source of error at a time, with all the others made negligible.
#include <gtest/gtest.h>

#include "promise.hpp"

namespace pdmk::testing {
namespace {

constexpr double tolerance = 1e-5;

// The worst error on a deep tree, with the calibrated margin of this source divided by the cut.
template <int D>
double error_of(double Margins::*source, double cut, const System<D>& system,
                const Solution<D>& exact, Output output) {
  Settings settings;
  settings.tolerance = tolerance;
  settings.cutoff = 0.45 * norm(system.basis[0]);
  settings.leaf_size = D == 3 ? 24 : 8;
  settings.margins = [&](int dimension, Output wanted, double) {
    constexpr double negligible = 3e3;
    Margins margins{negligible, negligible, negligible, negligible, negligible,
                    negligible, 1e9,        1e9,        1e9};
    margins.*source = calibrated_margins(dimension, wanted, tolerance).*source / cut;
    return margins;
  };
  Solver<D> solver(settings);
  set_system(solver, system);
  EXPECT_GT(solver.tree().levels.size(), 1);
  return measure(system, exact, solve(solver, system, output), output).worst();
}

template <int D>
void expect_margins_to_matter_and_suffice(const System<D>& system) {
  const Solution<D> exact = Ewald<D>(system).solution();
  // Aliasing cannot be singled out, because the window is always as good as the split.
  for (const auto& [name, source] : {std::pair{"split", &Margins::split},

                                     {"fit", &Margins::fit},
                                     {"upward", &Margins::upward},
                                     {"downward", &Margins::downward}}) {
    for (const Output output : {Output::potential, Output::gradient}) {
      SCOPED_TRACE(std::string(name) + (output == Output::potential ? "" : " with gradients"));
      EXPECT_LT(error_of(source, 1, system, exact, output), tolerance);
      EXPECT_GT(error_of(source, 1e4, system, exact, output), tolerance);
    }
  }
}

TEST(Margins, EachHoldsItsOwnErrorUnderTheTolerance) {
  expect_margins_to_matter_and_suffice(rock_salt<2>(12, 0.03));
  expect_margins_to_matter_and_suffice(rock_salt<3>(6, 0.03));
}

}  // namespace
}  // namespace pdmk::testing
