#include <gtest/gtest.h>

#include "kernel/residual_packs.hpp"
#include "kernel/split.hpp"

namespace pdmk {
namespace {

template <class Function>
double integrate(double from, double to, Function function) {
  double sum = 0;
  for (const auto [node, weight] : unit_quadrature()) {
    sum += static_cast<double>(weight) * function(from + (to - from) * static_cast<double>(node));
  }
  return (to - from) * sum;
}

TEST(Prolate, IsItsOwnFourierTransformWithinTheBand) {
  for (const double c : {4.0, 13.5, 36.0}) {
    const Prolate psi(c);
    for (const double x : {0.1, 0.5, 0.9, 1.0, 1.02}) {
      EXPECT_NEAR(psi.transform(c * x).value, static_cast<double>(psi(x)), 1e-15) << c << ' ' << x;
    }
  }
}

TEST(Prolate, DecaysToItsKnownEdgeValues) {
  const std::array<std::pair<double, double>, 4> edges{
      {{8.5, 2.0e-3}, {15.5, 2.5e-6}, {22.5, 2.8e-9}, {29.5, 2.9e-12}}};
  for (const auto& [c, edge] : edges) {
    EXPECT_NEAR(static_cast<double>(Prolate(c)(1)) / edge, 1, 0.03);
  }
}

TEST(KernelSplit, ResidualVanishesAtTheCutoff) {
  EXPECT_NEAR(KernelSplit<2>(30, 1e-14, 0).residual(1 - 1e-12)[0], 0, 1e-13);
  EXPECT_NEAR(KernelSplit<3>(30, 1e-14, 0).residual(1 - 1e-12)[0], 0, 1e-13);
}

TEST(KernelSplit, ResidualHasTheTransformThatCompletesTheWindow) {
  for (const double screening : {0.0, 1e-9, 0.7, 12.0}) {
    const KernelSplit<3> split(20, 1e-15, 0, {screening});
    const auto transform = [&](double k) {
      return integrate(
          0, 1, [&](double r) { return split.residual(r * r)[0] * r * std::sin(k * r) / k; });
    };
    for (const double k : {0.5, 7.0, 19.0, 33.0}) {
      const double smooth = split.smoothing().share * split.prolate().transform(k).value;
      EXPECT_NEAR(transform(k), (1 - smooth) / (k * k + square(screening)), 1e-14) << screening;
    }
    EXPECT_NEAR(transform(1e-7), split.smoothing().residual_integral, 1e-9);
  }
}

TEST(KernelSplit, PlanarResidualIsTheSpatialOneIntegratedAlongALine) {
  for (const double screening : {0.0, 1e-9, 0.7, 12.0}) {
    const KernelSplit<2> plane(25, 1e-15, 0, {screening});
    const KernelSplit<3> space(25, 1e-15, 0, {screening});
    for (const double s : {0.04, 0.3, 0.8}) {
      const auto along_line = [&](double z) { return space.residual(s + z * z)[0]; };
      EXPECT_NEAR(plane.residual(s)[0], integrate(0, std::sqrt(1 - s), along_line), 1e-12)
          << screening;
    }
  }
}

TEST(Green, GivesTabulatedValuesOfK0AndK1) {
  const RadialDerivatives at_one = Green<2>{1}.singular(1);
  EXPECT_NEAR(at_one[0], 0.42102443824070834, 3e-16);
  EXPECT_NEAR(at_one[1], 0.6019072301972346, 3e-16);
  EXPECT_NEAR(Green<2>{10}.singular(1)[0] / 1.778006231616765e-5, 1, 2e-15);
}

template <int D, class Real>
void expect_packs_match_scalars(double tolerance, double screening) {
  const KernelSplit<D> split(18, 1e-9, 1, {screening});
  const ResidualPacks<D, Real> packs(split, tolerance);
  for (int step = 0; step < 300; ++step) {
    const auto s = static_cast<Real>(0.999 * std::pow(0.95, step));
    Pack<Real> found[highest_order + 1][1];
    packs.template evaluate<highest_order>({splat(s)}, found);
    const RadialDerivatives expected = split.residual(s);
    RadialDerivatives size = Green<D>{}.singular(s);
    size[0] += 1 + (D == 2 && screening > 0 ? std::abs(std::log(screening)) : 0);
    const double allowed = 2 * tolerance + 8 * std::numeric_limits<Real>::epsilon();
    for (int n = 0; n <= highest_order; ++n) {
      ASSERT_NEAR(hn::GetLane(found[n][0]), expected[n], power(3, n) * allowed * size[n])
          << n << ' ' << s << ' ' << screening;
    }
  }
}

TEST(ResidualPacks, MatchTheScalarResidualToTheToleranceAskedFor) {
  for (const double screening : {0.0, 1e-6, 1.5, 9.0, 300.0}) {
    for (const double tolerance : {1e-2, 1e-4, 1e-8, 1e-12, 1e-16}) {
      expect_packs_match_scalars<2, float>(tolerance, screening);
      expect_packs_match_scalars<2, double>(tolerance, screening);
      expect_packs_match_scalars<3, float>(tolerance, screening);
      expect_packs_match_scalars<3, double>(tolerance, screening);
    }
  }
}

}  // namespace
}  // namespace pdmk
