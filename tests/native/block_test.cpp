// Blocks: the same bits on any number of threads, in bounded memory.
#include "c_solver.hpp"
#include "scene.hpp"
#include "tree/blocks.hpp"

namespace pdmk::testing {
namespace {

TEST(Blocks, CoverEverySlotOnceInOrderAndAreLight) {
  const Scene<3> scene(clustered_system<3>(30000), Scene<3>::settings(0.1, 100),
                       uniform_system<3>(3000).positions);
  const Tree<3>& tree = scene.tree();
  for (const Role role : roles) {
    Index next = tree.slots_of[role].begin;
    for (const Block& block : tree.blocks) {
      ASSERT_EQ(block.slots[role].begin, next);
      const bool is_one_leaf =
          block.boxes.size() == 1 && tree.levels[block.level].boxes[block.boxes.begin].is_leaf();
      ASSERT_TRUE(is_one_leaf || block.slots[role].size() <= block_capacity(tree.point_slots()));
      next = block.slots[role].end;
    }
    EXPECT_EQ(next, tree.slots_of[role].end);
  }
}

// Every output of two sets, with targets and excluded pairs, on a tree of many blocks.
template <int D>
std::vector<double> everything_on(int threads, double memory_limit = 0) {
  const System<D> system = clustered_system<D>(20000);
  const std::vector<Vector<D>> targets = uniform_system<D>(1000).positions;
  Settings settings = Scene<D>::settings(0.1, 200);
  settings.tolerance = 1e-3;
  settings.threads = threads;
  settings.least_work_of_a_thread = 1;
  settings.memory_limit = memory_limit;
  Solver<D> solver(settings);
  set_system(solver, system, targets);
  std::vector<std::int32_t> pairs;
  for (std::int32_t i = 0; i < 3000; ++i) pairs.insert(pairs.end(), {i, i + 16});
  solver.set_scaled_pairs(pairs, nullptr);
  std::vector<double> charges = system.charges;
  charges.insert(charges.end(), system.charges.rbegin(), system.charges.rend());

  std::vector<double> values(2 * ((1 + D) * system.size() + std::ssize(targets) + D * D + 1));
  double* next = values.data();
  const auto take = [&](Index count) { return std::exchange(next, next + 2 * count); };
  const Destinations<double> to{.potentials = take(system.size()),
                                .forces = take(D * system.size()),
                                .target_potentials = take(std::ssize(targets)),
                                .virial = take(D * D),
                                .energies = take(1)};
  solver.evaluate(Request<double>{charges.data(), to, 2});
  if (memory_limit == 0) {
    EXPECT_EQ(solver.executor().threads(), threads);
  } else {
    EXPECT_LE(solver.ledger().peak_bytes(), memory_limit);
  }
  return values;
}

// ThreadSanitizer notes four readers of a word. More evict each other from the shared tables'
// notes, which between real cores can slow a test thirtyfold.
#ifdef __SANITIZE_THREAD__
constexpr int many_threads = 4;
#else
constexpr int many_threads = 64;
#endif

TEST(Blocks, GiveTheSameBitsOnAnyNumberOfThreads) {
  const std::vector<double> plane = everything_on<2>(1);
  const std::vector<double> space = everything_on<3>(1);
  for (const int threads : {2, many_threads}) {
    EXPECT_TRUE(everything_on<2>(threads) == plane) << threads;
    EXPECT_TRUE(everything_on<3>(threads) == space) << threads;
  }
}

TEST(Blocks, ManyThreadsGiveWayToTheMemoryLimitWithTheSameBits) {
  constexpr double limit = 11e6;
  EXPECT_TRUE(everything_on<2>(64, limit) == everything_on<2>(1, limit));
}

TEST(Blocks, ASmallProblemStartsNoThread) {
  Settings settings;
  settings.threads = 64;
  Solver<3> solver(settings);
  set_system(solver, rock_salt<3>(4));
  EXPECT_EQ(solver.executor().threads(), 1);
}

TEST(Blocks, TheLimitBoundsWhatIsReallyTaken) {
  const System<3> system = clustered_system<3>(20000, 2);
  int solved = 0;
  for (const double limit : {4e6, 8e6, 16e6, 32e6}) {
    pdmk_options options = options_for(3);
    options.tolerance = 1e-4;
    options.memory_limit = static_cast<std::int64_t>(limit);
    CSolver solver(options);
    auto results = sized<pdmk_results>();
    pdmk_status status = solver.set(system);
    if (status == PDMK_OK) status = solver.evaluate(system.charges, results);
    EXPECT_TRUE(status == PDMK_OK || status == PDMK_MEMORY_LIMIT) << pdmk_last_error();
    solved += status == PDMK_OK ? 1 : 0;
    auto usage = sized<pdmk_usage>();
    ASSERT_EQ(pdmk_get_usage(solver.get(), &usage), PDMK_OK);
    EXPECT_LE(usage.peak_bytes, limit);
  }
  EXPECT_GE(solved, 2);
  EXPECT_LT(solved, 4);
}

}  // namespace
}  // namespace pdmk::testing
