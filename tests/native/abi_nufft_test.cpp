#include "c_solver.hpp"
#include "ewald.hpp"

namespace pdmk::testing {
namespace {

// A caller's transforms, summed term by term from their definition in pdmk.h.
template <int D>
struct PlainTransforms {
  std::array<std::int64_t, D> modes{};
  std::int64_t count = 0;
  const double* angles = nullptr;
  bool broken = false;

  pdmk_callbacks callbacks() {
    auto result = sized<pdmk_callbacks>();
    result.context = this;
    result.nufft_prepare = [](void* context, const std::int64_t* modes, std::int64_t count,
                              const double* angles, double) {
      auto& self = *static_cast<PlainTransforms*>(context);
      std::copy_n(modes, D, self.modes.begin());
      self.count = count;
      self.angles = angles;
      return 0;
    };
    result.nufft_execute = [](void* context, std::int32_t type, double* values,
                              double* coefficients) {
      const auto& self = *static_cast<PlainTransforms*>(context);
      self.execute(type, reinterpret_cast<std::complex<double>*>(values),
                   reinterpret_cast<std::complex<double>*>(coefficients));
      return self.broken ? 1 : 0;
    };
    return result;
  }

  void execute(int type, std::complex<double>* values, std::complex<double>* coefficients) const {
    Index total = 1;
    for (const Index along : modes) total *= along;
    std::fill_n(type == 1 ? coefficients : values, type == 1 ? total : count, 0);
    for (Index number = 0; number < total; ++number) {
      for (Index j = 0; j < count; ++j) {
        const std::complex<double> wave = std::polar(1.0, phase(number, j));
        if (type == 1) coefficients[number] += values[j] * std::conj(wave);
        if (type == 2) values[j] += coefficients[number] * wave;
      }
    }
  }

  double phase(Index number, Index point) const {
    double sum = 0;
    for (int k = 0; k < D; number /= modes[k++]) {
      const Index mode = number % modes[k] - modes[k] / 2;
      sum += static_cast<double>(mode) * angles[k * count + point];
    }
    return sum;
  }
};

template <int D>
void expect_callers_transforms_match_ewald() {
  const System<D> system = uniform_system<D>(16);
  const Solution<D> exact = Ewald<D>(system).solution();
  PlainTransforms<D> transforms;
  const pdmk_callbacks callbacks = transforms.callbacks();
  CSolver solver(options_for(D));
  ASSERT_EQ(pdmk_set_callbacks(solver.get(), &callbacks), PDMK_OK);
  ASSERT_EQ(solver.set(system), PDMK_OK);
  std::vector<double> potentials(system.size());
  std::vector<double> gradients(D * system.size());
  auto results = sized<pdmk_results>();
  results.potentials = potentials.data();
  results.gradients = gradients.data();

  transforms.broken = true;
  EXPECT_EQ(solver.evaluate(system.charges, results), PDMK_CALLBACK_FAILED);
  EXPECT_EQ(potentials, std::vector<double>(system.size()));

  transforms.broken = false;
  ASSERT_EQ(solver.evaluate(system.charges, results), PDMK_OK);
  for (Index i = 0; i < system.size(); ++i) {
    EXPECT_NEAR(potentials[i], exact.potentials[i], 1e-10);
    for (int k = 0; k < D; ++k) EXPECT_NEAR(gradients[D * i + k], exact.gradients[i][k], 1e-10);
  }
}

TEST(Abi, TheCallersTransformsServeAsTheFarField) {
  expect_callers_transforms_match_ewald<2>();
  expect_callers_transforms_match_ewald<3>();
}

}  // namespace
}  // namespace pdmk::testing
