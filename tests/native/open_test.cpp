// Slabs, wires, strips and free space.
#include "c_solver.hpp"
#include "open_sums.hpp"
#include "scene.hpp"

namespace pdmk::testing {
namespace {

// Periodic vectors that point nowhere in particular, and then vectors across them.
template <int D>
Matrix<D> tilted_basis() {
  if constexpr (D == 2) {
    return {{{1.2, 0.9}, {-0.6, 0.8}}};
  } else {
    return {{{1.2, 0.9, 0}, {0.04, 0.78, 1.2}, {0.576, -0.768, 0.48}}};
  }
}

// Charged, and scaled along the open vectors.
template <int D>
System<D> open_system(Index count, int periodic, double thickness) {
  Matrix<D> basis = tilted_basis<D>();
  if constexpr (D == 3) {
    if (periodic == 1) basis[1] = {-0.3, 0.4, 1.2};
  }
  for (int i = periodic; i < D; ++i) {
    for (double& component : basis[i]) component *= thickness;
  }
  System<D> system = uniform_system<D>(count, basis);
  system.charges[0] += 2;
  return system;
}

template <int D>
void set_open(Solver<D>& solver, const System<D>& system, int periodic, Index sources) {
  solver.set_cell(Cell<D>::from_basis(system.basis, periodic));
  solver.set_points(
      {sources, system.coordinates(), system.size() - sources, system.coordinates() + D * sources});
}

// The points after the sources are targets, and must have no charge.
template <int D>
void expect_open_promise(const System<D>& system, int periodic, Settings settings = {},
                         Index targets = 0) {
  SCOPED_TRACE(std::to_string(D) + "D with periods: " + std::to_string(periodic));
  const Solution<D> exact = OpenSums<D>(system, periodic).solution();
  const Index sources = system.size() - targets;
  double size = 0;
  for (Index i = 0; i < sources; ++i) size += std::abs(system.charges[i] * exact.potentials[i]);
  for (const double tolerance : {1e-3, 1e-9}) {
    settings.tolerance = tolerance;
    Solver<D> solver(settings);
    set_open(solver, system, periodic, sources);
    Solution<D> found{std::vector<double>(system.size()), std::vector<Vector<D>>(system.size())};
    double* gradients = found.gradients[0].data();
    const Destinations<double> to{found.potentials.data(),
                                  gradients,
                                  nullptr,
                                  found.potentials.data() + sources,
                                  gradients + D * sources,
                                  found.virial[0].data()};
    const double energy = solver.evaluate(Request<double>{system.charges.data(), to}).energy;
    for (const auto& [first, count] : {std::pair<Index, Index>{0, sources}, {sources, targets}}) {
      if (count < 2) continue;
      EXPECT_LT(relative_error(&found.potentials[first],
                               std::span(exact.potentials).subspan(first, count)),
                tolerance);
      EXPECT_LT(relative_error(gradients + D * first,
                               std::span(exact.gradients[first].data(), D * count)),
                tolerance);
    }
    EXPECT_NEAR(energy, exact.energy, tolerance * size);
    for (int i = 0; i < D * D; ++i) {
      EXPECT_NEAR(found.virial[i / D][i % D], exact.virial[i / D][i % D], tolerance * size) << i;
    }
  }
}

// Calls body<D>(periodic) for every open geometry.
template <class Body>
void for_geometries(Body body) {
  for (const int periodic : {0, 1}) body.template operator()<2>(periodic);
  for (const int periodic : {0, 1, 2}) body.template operator()<3>(periodic);
}

TEST(OpenCells, KeepThePromiseFromAMonolayerToATallColumn) {
  for_geometries([]<int D>(int periodic) {
    for (const double thickness : {0.0, 1e-5, 1.0, 30.0}) {
      SCOPED_TRACE(thickness);
      if (periodic > 0 || thickness == 1)
        expect_open_promise(open_system<D>(10, periodic, thickness), periodic);
    }
  });
}

TEST(OpenCells, KeepThePromiseOnFineGridsAndDeepTrees) {
  for_geometries([]<int D>(int periodic) {
    const System<D> system = open_system<D>(16, periodic, 1);
    expect_open_promise(system, periodic, Scene<D>::settings(D == 2 ? 0.05 : 0.25, 0));
    expect_open_promise(system, periodic, Scene<D>::settings(1, 1));
  });
}

TEST(OpenCells, KeepThePromiseOnANeedleAndALine) {
  for (const double width : {0.0, 1e-5}) {
    System<3> needle = uniform_system<3>(60, {{{width, 0, 0}, {0, 1, 0}, {0, 0, width}}});
    expect_open_promise(needle, 0);
    expect_open_promise(uniform_system<2>(60, {{{width, 0}, {0, 1}}}), 0);
  }
}

TEST(OpenCells, FarAtomsAndTargetsKeepThePromiseAndDoNotStretchTheGrid) {
  for_geometries([]<int D>(int periodic) {
    System<D> system = open_system<D>(8, periodic, 1);
    const auto add_far = [&](double cells, double charge) {
      Vector<D> position = system.positions[system.size() % 5];
      for (int i = periodic; i < D; ++i) add_scaled(position, cells * (1 + i), system.basis[i]);
      system.add(position, charge);
    };
    for (const double cells : {-1e4, 40.0, 40.3}) add_far(cells, 0.5);
    for (const double cells : {0.1, 2.0, 4.0, 9.0, 20.0, 41.0, 1e3, 2e3, -30.0}) add_far(cells, 0);
    expect_open_promise(system, periodic, {}, 9);
    if (periodic == 0) return;
    Solver<D> solver({});
    set_open(solver, system, periodic, 11);
    EXPECT_LT(solver.tree().cell.longest_side() * solver.tree().cell.unit, 60);
  });
}

// A third of a turn along the first vector is a supercell whose charges carry the phases.
TEST(OpenCells, BlochConditionsMatchASupercellAcrossAGap) {
  for_geometries([]<int D>(int periodic) {
    if (periodic == 0) return;
    System<D> system = open_system<D>(4, periodic, 1);
    add_scaled(system.positions[3], 9, system.basis[D - 1]);
    const Cell<D> cell = Cell<D>::from_basis(system.basis, periodic);
    Vector<D> bloch = system.basis[0];
    if (periodic == 2)
      add_scaled(bloch, -dot(bloch, system.basis[1]) / dot(system.basis[1], system.basis[1]),
                 system.basis[1]);
    const double scale = 2 * pi / 3 / dot(bloch, system.basis[0]);
    for (double& component : bloch) component *= scale;
    add_scaled(bloch, 0.7, cell.axes[D - 1]);  // which is ignored

    Settings settings;
    settings.tolerance = 1e-4;
    Solver<D> solver(settings);
    set_open(solver, system, periodic, system.size());
    EXPECT_TRUE(solver.tree().squeeze.is_active() || periodic == 1);
    solver.set_bloch(bloch);
    const std::vector<Complex> charges(system.charges.begin(), system.charges.end());
    std::vector<Complex> found(charges.size());
    solver.evaluate(Request<Complex>{charges.data(), {found.data()}});

    System<D> supercell{system.basis, {}, {}};
    add_scaled(supercell.basis[0], 2, system.basis[0]);
    for (int i = 0; i < 12; ++i) {
      const int copy = i / 4;
      supercell.add(system.positions[i % 4], system.charges[i % 4] * std::cos(2 * pi * copy / 3));
      add_scaled(supercell.positions.back(), copy, system.basis[0]);
    }
    const Solution<D> exact = OpenSums<D>(supercell, periodic).solution();
    for (int i = 0; i < 4; ++i)
      EXPECT_NEAR(found[i].real(), exact.potentials[i], 2e-5) << D << periodic;
  });
}

TEST(OpenCells, GiveThePublishedMadelungConstants) {
  const auto madelung = [](const System<3>& system, int periodic) {
    CSolver solver(options_for(3));
    EXPECT_EQ(pdmk_set_open_cell(solver.get(), periodic, system.basis[0].data()), PDMK_OK);
    EXPECT_EQ(pdmk_set_points(solver.get(), 2, system.coordinates(), 0, nullptr), PDMK_OK);
    return -4 * pi * solver.energy(system.charges);
  };
  const std::vector<Vector<3>> ions{{0, 0, 0}, {0, 0, 1}};
  EXPECT_NEAR(madelung({{{{0, 1, 1}, {0, 4, 6}}}, ions, {1, -1}}, 2), 1.6155426267, 2e-10);
  EXPECT_NEAR(madelung({{{{0, 0, 2}}}, ions, {1, -1}}, 1), 2 * std::numbers::ln2, 2e-10);
  EXPECT_NEAR(madelung({{}, ions, {1, -1}}, 0), 1, 2e-10);
}

TEST(OpenCells, RefuseABackgroundByName) {
  pdmk_options options = options_for(3);
  options.background = 1;
  CSolver solver(options);
  EXPECT_TRUE(
      refused(pdmk_set_open_cell(solver.get(), 0, nullptr), PDMK_INVALID_ARGUMENT, "background"));
  EXPECT_TRUE(refused(pdmk_set_open_cell(solver.get(), 3, nullptr), PDMK_INVALID_ARGUMENT,
                      "periodic vectors"));
}

}  // namespace
}  // namespace pdmk::testing
