// Targets, and many sets of charges, through the C ABI.
#include "c_solver.hpp"
#include "ewald.hpp"
#include "scene.hpp"

namespace pdmk::testing {
namespace {

template <int D>
pdmk_status set_with_targets(CSolver& solver, const System<D>& system,
                             const std::type_identity_t<std::vector<Vector<D>>>& targets) {
  EXPECT_EQ(solver.set(system), PDMK_OK);
  return pdmk_set_points(solver.get(), system.size(), system.coordinates(), std::ssize(targets),
                         reinterpret_cast<const double*>(targets.data()));
}

template <int D>
void expect_targets_to_match_ewald(Index sources, Index target_count, Index leaf_size) {
  const System<D> system = clustered_system<D>(sources, 2);
  std::vector<Vector<D>> targets = clustered_system<D>(target_count, 3).positions;
  for (Vector<D>& target : targets) target[0] += 3e-4;
  System<D> together = system;
  for (const Vector<D>& target : targets) together.add(target, 0);
  const Solution<D> exact = Ewald<D>(together).solution();

  for (const bool targets_only : {false, true}) {
    pdmk_options options = options_for(D);
    options.tolerance = 1e-7;
    options.leaf_size = leaf_size;
    options.targets_only = targets_only ? 1 : 0;
    CSolver solver(options);
    ASSERT_EQ(set_with_targets(solver, system, targets), PDMK_OK);
    std::vector<double> potentials(target_count);
    std::vector<double> gradients(D * target_count);
    auto results = sized<pdmk_results>();
    results.target_potentials = potentials.data();
    results.target_gradients = gradients.data();
    ASSERT_EQ(solver.evaluate(system.charges, results), PDMK_OK) << pdmk_last_error();
    EXPECT_LT(relative_error(potentials, std::span(exact.potentials).subspan(sources)), 1e-7);
    EXPECT_LT(
        relative_error(gradients, std::span(exact.gradients[sources].data(), gradients.size())),
        1e-7);
    EXPECT_EQ(std::isnan(results.energy), targets_only);
  }
}

TEST(Channels, TargetsMatchEwaldHoweverTheyOutnumberTheSources) {
  for (const Index leaf_size : {0, 8}) {
    expect_targets_to_match_ewald<2>(300, 10, leaf_size);
    expect_targets_to_match_ewald<2>(10, 300, leaf_size);
    expect_targets_to_match_ewald<3>(100, 100, leaf_size);
  }
}

TEST(Channels, TargetsOnlyRefusesWhatItDoesNotCompute) {
  pdmk_options options = options_for(3);
  options.targets_only = 1;
  CSolver solver(options);
  const System<3> system = uniform_system<3>(4);
  ASSERT_EQ(solver.set(system), PDMK_OK);
  std::array<double, 12> values{};
  for (const auto output :
       {&pdmk_results::potentials, &pdmk_results::forces, &pdmk_results::virial}) {
    auto results = sized<pdmk_results>();
    results.*output = values.data();
    EXPECT_TRUE(
        refused(solver.evaluate(system.charges, results), PDMK_INVALID_ARGUMENT, "targets only"));
  }
}

struct SetResults {
  std::vector<double> potentials;
  std::vector<double> gradients;
  std::vector<double> virials;
  std::vector<double> energies;
};

template <int D>
SetResults evaluate_sets(CSolver& solver, Index count, const double* charges, Index sets,
                         Index parts) {
  SetResults found{std::vector<double>(sets * parts * count),
                   std::vector<double>(sets * parts * count * D), std::vector<double>(sets * D * D),
                   std::vector<double>(sets)};
  auto results = sized<pdmk_results>();
  results.sets = sets;
  results.potentials = found.potentials.data();
  results.gradients = found.gradients.data();
  results.energies = found.energies.data();
  if (parts == 1) results.virial = found.virials.data();
  const auto evaluate = parts == 1 ? pdmk_evaluate : pdmk_evaluate_complex;
  EXPECT_EQ(evaluate(solver.get(), count, charges, &results), PDMK_OK) << pdmk_last_error();
  return found;
}

// With a deep tree, a pile, scaled pairs, a background, and sets of very different sizes.
template <int D>
void expect_sets_to_match_separate_runs(Index parts) {
  constexpr Index sets = 5;
  System<D> system = clustered_system<D>(300, 2);
  for (int i = 0; i < 30; ++i) system.add(system.positions[9], 0);
  system.positions[1] = system.positions[0];
  system.positions[1][0] += 1e-9;
  const Index count = system.size();
  Random random(5);
  std::vector<double> charges(sets * parts * count);
  for (Index i = 0; i < std::ssize(charges); ++i) {
    charges[i] = random.uniform(-1, 2) * power(1e-25, static_cast<int>(i / (parts * count)));
  }
  pdmk_options options = options_for(D);
  options.tolerance = 1e-6;
  options.leaf_size = 20;
  options.background = 1;
  CSolver solver(options);
  ASSERT_EQ(solver.set(system), PDMK_OK);
  const std::array<std::int32_t, 4> pairs{0, 1, 2, 3};
  ASSERT_EQ(pdmk_set_scaled_pairs(solver.get(), 2, pairs.data(), nullptr), PDMK_OK);
  const std::array bloch{0.01, 0.02, 0.0};
  ASSERT_EQ(pdmk_set_bloch(solver.get(), parts == 2 ? bloch.data() : nullptr), PDMK_OK);

  const SetResults all = evaluate_sets<D>(solver, count, charges.data(), sets, parts);
  for (Index set = 0; set < sets; ++set) {
    const SetResults one = evaluate_sets<D>(solver, count, &charges[set * parts * count], 1, parts);
    EXPECT_LT(relative_error(&all.potentials[set * parts * count], one.potentials), 1e-6) << set;
    EXPECT_LT(relative_error(&all.gradients[set * parts * count * D], one.gradients), 1e-6) << set;
    if (parts == 2) continue;
    EXPECT_NEAR(all.energies[set] / one.energies[0], 1, 1e-6);
    EXPECT_NEAR(all.virials[set * D * D] / one.virials[0], 1, 1e-5);
  }
}

TEST(Channels, SetsInOnePassMatchSeparateRuns) {
  for (const Index parts : {1, 2}) {
    expect_sets_to_match_separate_runs<2>(parts);
    expect_sets_to_match_separate_runs<3>(parts);
  }
}

TEST(Channels, AFaultNamesItsSet) {
  CSolver solver(options_for(2));
  ASSERT_EQ(solver.set(uniform_system<2>(2)), PDMK_OK);
  auto results = sized<pdmk_results>();
  results.sets = 2;
  const std::array charged{1.0, -1.0, 1.0, 1.0};
  EXPECT_TRUE(refused(pdmk_evaluate(solver.get(), 2, charged.data(), &results),
                      PDMK_INVALID_ARGUMENT, "net charge of set 1"));
  const std::array<double, 4> broken{1, -1, 1, NAN};
  EXPECT_TRUE(refused(pdmk_evaluate(solver.get(), 2, broken.data(), &results),
                      PDMK_INVALID_ARGUMENT, "index 1 of set 1"));
}

}  // namespace
}  // namespace pdmk::testing
