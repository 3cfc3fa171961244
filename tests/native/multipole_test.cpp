// Screening, dipoles and Hessians, against plain sums over the images.
#include "c_solver.hpp"
#include "scene.hpp"

namespace pdmk::testing {
namespace {

template <int D>
struct Multipoles {
  std::vector<double> potentials;
  std::vector<Vector<D>> gradients;
  std::vector<Matrix<D>> hessians;
  Matrix<D> virial{};
  double energy = 0;

  explicit Multipoles(Index count) : potentials(count), gradients(count), hessians(count) {}
};

template <class T>
std::span<const double> flat(const std::vector<T>& values) {
  return {reinterpret_cast<const double*>(values.data()),
          values.size() * sizeof(T) / sizeof(double)};
}

template <int D>
struct Problem {
  System<D> system;
  std::vector<Vector<D>> dipoles;
  int periodic;
  double screening;

  Problem(System<D> given, int periods, double kappa)
      : system(std::move(given)), periodic(periods), screening(kappa) {
    Random random(5);
    for (Index i = 0; i < system.size(); ++i)
      add_scaled(dipoles.emplace_back(), 0.2, random.direction<D>());
  }

  Multipoles<D> solve(Settings settings) const {
    settings.screening = screening;
    Solver<D> solver(settings);
    solver.set_cell(Cell<D>::from_basis(system.basis, periodic));
    solver.set_points({system.size(), system.coordinates(), 0, nullptr});
    Multipoles<D> found(system.size());
    const Destinations<double> to{.potentials = found.potentials.data(),
                                  .gradients = found.gradients[0].data(),
                                  .virial = found.virial[0].data(),
                                  .hessians = found.hessians[0][0].data()};
    found.energy =
        solver.evaluate(Request<double>{system.charges.data(), to, 1, dipoles[0].data()}).energy;
    return found;
  }

  // Good where screening has killed the images beyond the reach.
  Multipoles<D> sum_images(int reach) const {
    Multipoles<D> sum(system.size());
    for (int number = 0; number < power(2 * reach + 1, periodic); ++number) {
      Vector<D> shift{};
      for (int k = 0; k < periodic; ++k)
        shift[k] = number / power(2 * reach + 1, k) % (2 * reach + 1) - reach;
      for (Index n = 0; n < square(system.size()); ++n)
        add_pair(n / system.size(), n % system.size(), shift, sum);
    }
    return sum;
  }

  void add_pair(Index on, Index by, const Vector<D>& shift, Multipoles<D>& sum) const {
    Vector<D> r = system.cartesian(shift);
    add_scaled(r, 1, system.positions[on]);
    add_scaled(r, -1, system.positions[by]);
    if (norm(r) == 0 || screening * norm(r) > 40) return;
    const PointSource<D, double> own{system.charges[on], dipoles[on]};
    Local<D, double> field{};
    add_scaled(field, Green<D>::factor,
               field_of<D, double>({system.charges[by], dipoles[by]},
                                   Green<D>{screening}.singular(dot(r, r)), r));
    sum.potentials[on] += field[0];
    for (int a = 0; a < D; ++a) {
      sum.gradients[on][a] += field[1 + a];
      for (int b = 0; b < D; ++b) sum.hessians[on][a][b] += field[hessian_value(D, a, b)];
    }
    sum.energy += energy_in(own, field) / 2;
    add_pair_virial(own, field, r, sum.virial);
  }
};

template <int D>
void expect_near(const Multipoles<D>& found, const Multipoles<D>& exact, double tolerance) {
  EXPECT_LT(relative_error(found.potentials, exact.potentials), tolerance);
  EXPECT_LT(relative_error(flat(found.gradients), flat(exact.gradients)), tolerance);
  EXPECT_LT(relative_error(flat(found.hessians), flat(exact.hessians)), tolerance);
  EXPECT_NEAR(found.energy / exact.energy, 1, tolerance);
  EXPECT_LT(relative_matrix_error<D>(found.virial, exact.virial), tolerance);
}

template <int D>
void expect_image_sums(const Problem<D>& problem) {
  SCOPED_TRACE(::testing::Message()
               << D << "D, periods " << problem.periodic << ", screening " << problem.screening);
  const Multipoles<D> exact = problem.sum_images(5);
  for (const double tolerance : {1e-3, 1e-8}) {
    for (Settings settings : {Settings{}, Scene<D>::settings(0.4, 0), Scene<D>::settings(1, 2)}) {
      settings.tolerance = tolerance;
      SCOPED_TRACE(::testing::Message()
                   << "cutoff " << settings.cutoff << ", tolerance " << tolerance);
      expect_near(problem.solve(settings), exact, tolerance);
    }
  }
}

template <int D>
System<D> warm_crystal() {
  System<D> system = rock_salt<D>(D == 2 ? 3 : 2, 0.15);
  for (Vector<D>& position : system.positions) {
    for (double& component : position) component /= system.basis[0][0];
    position = System<D>{oblique_basis<D>(), {}, {}}.cartesian(position);
  }
  system.basis = oblique_basis<D>();
  system.charges[0] += 1;
  return system;
}

TEST(Multipoles, MatchSumsOverImagesUnderEveryBoundaryCondition) {
  for (int periodic = 0; periodic <= 3; ++periodic) {
    if (periodic < 3) expect_image_sums<2>({warm_crystal<2>(), periodic, 7});
    expect_image_sums<3>({warm_crystal<3>(), periodic, 7});
  }
  for (const double screening : {0.0, 1e-8}) {
    expect_image_sums<2>({warm_crystal<2>(), 0, screening});
    expect_image_sums<3>({warm_crystal<3>(), 0, screening});
  }
}

// A dipole is two close charges, and each derivative is a difference of the one before.
template <int D>
void expect_fields_to_be_differences(Green<D> green) {
  const PointSource<D, double> source{0.7, Random(1).direction<D>()};
  const auto field = [&](const PointSource<D, double>& of, Vector<D> r, double step,
                         const Vector<D>& along) {
    add_scaled(r, step, along);
    return field_of(of, green.singular(dot(r, r)), r);
  };
  const Vector<D> r = Random(2).direction<D>();
  constexpr double step = 1e-5;
  const auto difference = [&](const PointSource<D, double>& of, const Vector<D>& along, int value) {
    return (field(of, r, step, along)[value] - field(of, r, -step, along)[value]) / (2 * step);
  };
  const Local<D, double> whole = field(source, r, 0, r);
  EXPECT_NEAR(whole[0], 0.7 * green.singular(1)[0] - difference({1, {}}, source.dipole, 0), 1e-8);
  for (int a = 0; a < D; ++a) {
    Vector<D> axis{};
    axis[a] = 1;
    EXPECT_NEAR(whole[1 + a], difference(source, axis, 0), 1e-8);
    for (int b = 0; b < D; ++b)
      EXPECT_NEAR(whole[hessian_value(D, a, b)], difference(source, axis, 1 + b), 1e-8);
  }
}

TEST(Multipoles, FieldsAreDerivativesOfTheGreensFunction) {
  for (const double screening : {0.0, 1.3}) {
    expect_fields_to_be_differences<2>({screening});
    expect_fields_to_be_differences<3>({screening});
  }
}

// The slab's gap is closed, and so its distant modes take part.
TEST(Multipoles, TheVirialIsTheEnergysDerivativeByStrainWithTheMomentsFixed) {
  for (const int periodic : {1, 2, 3}) {
    Problem<3> problem(warm_crystal<3>(), periodic, periodic == 3 ? 0 : 0.02);
    if (periodic < 3) problem.system.positions[2][2] += 20;
    Settings settings = Scene<3>::settings(1, 3);
    settings.tolerance = 1e-8;
    settings.background = periodic == 3;
    const Matrix<3> strain{{{0.3, 0.5, -0.7}, {0.5, -0.4, 0.9}, {-0.7, 0.9, 0.6}}};
    const auto energy = [&](double step) {
      Problem<3> strained = problem;
      const auto move = [&](Vector<3>& x) {
        add_scaled(x, step, System<3>{strain, {}, {}}.cartesian(x));
      };
      std::ranges::for_each(strained.system.basis, move);
      std::ranges::for_each(strained.system.positions, move);
      return strained.solve(settings).energy;
    };
    const Matrix<3> virial = problem.solve(settings).virial;
    const double work =
        dot(virial[0], strain[0]) + dot(virial[1], strain[1]) + dot(virial[2], strain[2]);
    EXPECT_NEAR(work, (energy(-1e-4) - energy(1e-4)) / 2e-4, 2e-6 * std::max(1.0, std::abs(work)))
        << periodic;
  }
}

// A pair across a face of the cell is met from both sides, perhaps on different levels.
TEST(Multipoles, TheVirialDoesNotDependOnTheTree) {
  const Problem<2> problem(rock_salt<2>(12, 0.1), 2, 0);
  const auto virial = [&](Index leaf_size) {
    Settings settings = Scene<2>::settings(5.6, leaf_size);
    settings.tolerance = 1e-9;
    return problem.solve(settings).virial;
  };
  EXPECT_LT(relative_matrix_error<2>(virial(8), virial(1000)), 1e-8);
}

// In tin-foil conditions, each dipole of a cubic lattice feels a third of the polarisation.
TEST(Multipoles, ACubicLatticeOfDipolesHasItsKnownEnergy) {
  CSolver solver(options_for(3));
  const Matrix<3> cube{{{2, 0, 0}, {0, 2, 0}, {0, 0, 2}}};
  const Vector<3> dipole{0.6, 0, -0.8};
  ASSERT_EQ(pdmk_set_cell(solver.get(), cube[0].data()), PDMK_OK);
  ASSERT_EQ(pdmk_set_points(solver.get(), 1, dipole.data(), 0, nullptr), PDMK_OK);
  pdmk_results results{};
  results.struct_size = sizeof results;
  results.dipoles = dipole.data();
  ASSERT_EQ(pdmk_evaluate(solver.get(), 1, nullptr, &results), PDMK_OK);
  EXPECT_NEAR(results.energy, -1.0 / (6 * 8), 1e-11);
}

TEST(Screening, NeedsNoGridWhenItIsStrong) {
  Settings settings;
  settings.screening = 1e6;
  System<3> system = uniform_system<3>(2000);
  system.positions[1] = system.positions[0];
  system.positions[1][0] += 2e-6;
  const double gap = system.positions[1][0] - system.positions[0][0];
  Solver<3> solver(settings);
  set_system(solver, system);
  const Solution<3> found = solve(solver, system, Output::gradient);
  EXPECT_EQ(solver.configuration().grid.nodes[0], 0);
  EXPECT_NEAR(found.potentials[0] * 4 * pi * gap / system.charges[1], std::exp(-1e6 * gap), 1e-7);
  EXPECT_EQ(found.potentials[2], 0);
}

// Its values are far below those that its closeness would have without screening.
TEST(Screening, KeepsThePromiseOnASmallCrystalInADeepTree) {
  System<3> system = rock_salt<3>(4);
  std::ranges::fill(system.charges, 1);
  for (int k = 0; k < 3; ++k) system.basis[k][k] = 1024;
  Problem<3> problem(system, 3, 15);
  std::ranges::fill(problem.dipoles, Vector<3>{});
  const Multipoles<3> exact = problem.sum_images(0);
  Settings settings = Scene<3>::settings(0, 48);
  settings.cutoff = 400;
  settings.screening = problem.screening;
  settings.tolerance = 1e-3;
  Solver<3> solver(settings);
  set_system(solver, system);
  EXPECT_LT(relative_error(flat(solve(solver, system, Output::gradient).gradients),
                           flat(exact.gradients)),
            settings.tolerance);
}

TEST(Screening, IsRefusedUnlessItIsFiniteAndNotNegative) {
  for (const double screening : {-1.0, double{NAN}, double{INFINITY}}) {
    pdmk_options options = options_for(3);
    options.screening = screening;
    pdmk_solver* solver = nullptr;
    EXPECT_TRUE(refused(pdmk_create(&options, &solver), PDMK_INVALID_ARGUMENT, "screening"));
  }
}

}  // namespace
}  // namespace pdmk::testing
