#include <gtest/gtest.h>

#ifdef PDMK_HAVE_FFTW
#include <fftw3.h>
#endif

#include "far/fft.hpp"
#include "far/spread.hpp"
#include "scene.hpp"

namespace pdmk::testing {
namespace {

template <class>
class FarField : public ::testing::Test {};
using Variants =
    ::testing::Types<Variant<2, float>, Variant<2, double>, Variant<3, float>, Variant<3, double>>;
TYPED_TEST_SUITE(FarField, Variants, );

// By FFTW where it is at hand, and otherwise by the definition.
std::vector<Complex> reference_transform(std::vector<Complex> values) {
  const auto length = static_cast<int>(values.size());
  std::vector<Complex> modes(length);
#ifdef PDMK_HAVE_FFTW
  fftw_plan plan =
      fftw_plan_dft_1d(length, reinterpret_cast<fftw_complex*>(values.data()),
                       reinterpret_cast<fftw_complex*>(modes.data()), FFTW_FORWARD, FFTW_ESTIMATE);
  fftw_execute(plan);
  fftw_destroy_plan(plan);
#else
  std::vector<Complex> roots(length);
  for (int j = 0; j < length; ++j) {
    roots[j] = Complex(std::polar(1.0L, -2 * std::acos(-1.0L) * j / length));
  }
  // A plain sum would round worse than the transform that it judges, so this one is compensated.
  for (int m = 0; m < length; ++m) {
    Complex lost = 0;
    for (int j = 0; j < length; ++j) {
      const Complex term = values[j] * roots[j * m % length] + lost;
      const Complex sum = modes[m] + term;
      lost = term - (sum - modes[m]);
      modes[m] = sum;
    }
  }
#endif
  return modes;
}

template <class Real>
void expect_fft_matches_reference(Index length) {
  Random random(1);
  std::vector<Complex> values(length);
  Buffer storage;
  auto* line = storage.reserve<ComplexPack<Real>>(length);
  for (Index j = 0; j < length; ++j) {
    values[j] = {random.normal(), random.normal()};
    line[j] = ComplexPack<Real>::broadcast(std::complex<Real>(values[j]));
  }
  const auto at = [&](Index j) {
    return Complex(hn::GetLane(line[j].re), hn::GetLane(line[j].im));
  };
  const double allowed = 40 * std::numeric_limits<Real>::epsilon();
  const auto size = static_cast<double>(length);

  const Fft<Real> fft(length);
  fft.forward(line);
  const std::vector<Complex> modes = reference_transform(values);
  for (Index m = 0; m < length; ++m) {
    ASSERT_LT(std::abs(at(fft.position(m)) - modes[m]), allowed * std::sqrt(size)) << length;
  }
  fft.inverse(line);
  for (Index j = 0; j < length; ++j)
    ASSERT_LT(std::abs(at(j) / size - values[j]), allowed) << length;
}

TEST(Fft, MatchesTheReferenceForEverySmoothLength) {
  for (Index length = 1; length <= 1100; length = smooth_length(length + 1)) {
    expect_fft_matches_reference<float>(length);
    expect_fft_matches_reference<double>(length);
  }
}

TEST(Window, ConservesChargeAndDipole) {
  const Window window(5, 10, 1e-3);
  for (const double f : {0.0, 0.3, 0.99}) {
    double charge = 0;
    double dipole = 0;
    for (int node = 0; node < window.width(); ++node) {
      charge += window.weight(node, f);
      dipole += window.weight(node, f) * (node - 1.5);
    }
    EXPECT_NEAR(charge, 1, 1e-15);
    EXPECT_NEAR(dipole, f, 2e-15);
  }
}

TYPED_TEST(FarField, SpreadingAndInterpolationMatchTheirReferencesForEveryWidth) {
  constexpr int D = TypeParam::dimension;
  using Real = typename TypeParam::Real;
  // Dense enough in places for points to share their stencils, and empty elsewhere.
  Scene<D> scene(clustered_system<D>(D == 2 ? 500 : 130, 2), 0.11, 20);
  for (const int width : {3, 4, 5, 6, 7, 8, 9, 13, 16, 17, widest_window}) {
    const Window window(width, 2.0 * width, std::exp(-2.0 * width));
    std::array<Index, D> nodes;
    for (int k = 0; k < D; ++k) nodes[k] = 40 - 7 * k;
    const Spreader<D, Real> spreader{scene.tree(), window, {nodes, width, sizeof(Real)}};
    auto expected = scene.arrays();
    Buffer storage;
    Real* grid = storage.reserve<Real>(spreader.layout.size());
    std::vector<Real> expected_grid(spreader.layout.size());
    Arena patches;
    for (const bool with_dipoles : {true, false}) {
      auto sources = scene.arrays(with_dipoles);
      spreader.spread(std::array{sources.field()}, grid, patches, scene.executor);
      spreader.spread_reference(sources.field(), expected_grid.data());
      EXPECT_LT(relative_error(grid, expected_grid), 100 * TypeParam::epsilon) << width;
    }

    spreader.interpolate_reference(grid, expected.field());
    for (const int derivatives : {0, 1, 2}) {
      auto found = scene.arrays();
      spreader.interpolate(grid, std::array{found.field()}, derivatives, scene.executor);
      EXPECT_LT(relative_field_error(found, expected, derivatives, 3), 100 * TypeParam::epsilon)
          << width;
    }
  }
}

}  // namespace
}  // namespace pdmk::testing
