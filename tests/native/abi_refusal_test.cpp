#include <new>

#include "c_solver.hpp"

namespace {

// The allocations of this thread that may still succeed; negative for all of them.
thread_local std::int64_t allocations_left = -1;

bool may_allocate() { return allocations_left < 0 || allocations_left-- > 0; }

constexpr std::align_val_t plain_alignment{alignof(std::max_align_t)};

}  // namespace

// The throwing aligned form stays the runtime's own, and does the work for the others.
void* operator new(std::size_t size) {
  if (!may_allocate()) throw std::bad_alloc();
  return operator new(size, plain_alignment);
}

void* operator new(std::size_t size, std::align_val_t alignment, const std::nothrow_t&) noexcept {
  return may_allocate() ? operator new(size, alignment) : nullptr;
}

void* operator new(std::size_t size, const std::nothrow_t& tag) noexcept {
  return operator new(size, plain_alignment, tag);
}

void operator delete(void* memory) noexcept { operator delete(memory, plain_alignment); }
void operator delete(void* memory, std::size_t) noexcept {
  operator delete(memory, plain_alignment);
}

namespace pdmk::testing {
namespace {

TEST(Abi, RefusesNullPointersAndWrongStructSizes) {
  pdmk_options options = options_for(3);
  pdmk_solver* handle = nullptr;
  EXPECT_TRUE(refused(pdmk_create(nullptr, &handle), PDMK_INVALID_ARGUMENT, "null"));
  EXPECT_TRUE(refused(pdmk_create(&options, nullptr), PDMK_INVALID_ARGUMENT, "null"));
  EXPECT_TRUE(refused(pdmk_set_cell(nullptr, nullptr), PDMK_INVALID_ARGUMENT, "solver is null"));
  EXPECT_EQ(pdmk_destroy(nullptr), PDMK_OK);

  CSolver solver(options);
  ASSERT_EQ(solver.set(rock_salt<3>(2)), PDMK_OK);
  EXPECT_TRUE(refused(pdmk_set_points(solver.get(), 1, nullptr, 0, nullptr), PDMK_INVALID_ARGUMENT,
                      "null"));
  EXPECT_TRUE(refused(pdmk_set_points(solver.get(), -1, nullptr, 0, nullptr), PDMK_INVALID_ARGUMENT,
                      "negative"));
  pdmk_plan plan{};
  EXPECT_TRUE(refused(pdmk_get_plan(solver.get(), &plan), PDMK_INVALID_ARGUMENT, "struct_size"));
  options.struct_size -= 4;
  EXPECT_TRUE(refused(pdmk_create(&options, &handle), PDMK_INVALID_ARGUMENT, "struct_size"));
  EXPECT_EQ(handle, nullptr);
}

TEST(Abi, RefusesCallsOutOfOrder) {
  const System<2> system = rock_salt<2>(2);
  CSolver solver(options_for(2));
  auto results = sized<pdmk_results>();
  EXPECT_TRUE(refused(pdmk_set_points(solver.get(), 4, system.coordinates(), 0, nullptr),
                      PDMK_INVALID_STATE, "no cell"));
  ASSERT_EQ(solver.set(system), PDMK_OK);
  ASSERT_EQ(pdmk_set_cell(solver.get(), reinterpret_cast<const double*>(&system.basis)), PDMK_OK);
  EXPECT_TRUE(refused(solver.evaluate(system.charges, results), PDMK_INVALID_STATE, "no points"));
}

TEST(Abi, RefusesBadInputAndKeepsItsPoints) {
  const System<3> good = uniform_system<3>(40);
  CSolver solver(options_for(3));
  ASSERT_EQ(solver.set(good), PDMK_OK);
  const double energy = solver.energy(good.charges);

  System<3> bad = good;
  for (const auto& [value, cause] :
       {std::pair(double{NAN}, "index 17 is not finite"), {1e12, "too far"}}) {
    bad.positions[17][1] = value;
    EXPECT_TRUE(refused(pdmk_set_points(solver.get(), 40, bad.coordinates(), 0, nullptr),
                        PDMK_INVALID_ARGUMENT, cause));
  }
  bad.basis[2] = bad.basis[1];
  EXPECT_TRUE(refused(solver.set(bad), PDMK_INVALID_ARGUMENT, "flat"));
  auto results = sized<pdmk_results>();
  for (const auto& [value, cause] :
       {std::pair(double{INFINITY}, "index 3 is not finite"), {50.0, "net charge"}}) {
    bad.charges[3] = value;
    EXPECT_TRUE(refused(solver.evaluate(bad.charges, results), PDMK_INVALID_ARGUMENT, cause));
  }
  results.potentials = bad.charges.data();
  EXPECT_TRUE(refused(solver.evaluate(bad.charges, results), PDMK_INVALID_ARGUMENT, "overlap"));
  const std::array<std::int32_t, 2> pair{0, 40};
  EXPECT_TRUE(refused(pdmk_set_scaled_pairs(solver.get(), 1, pair.data(), nullptr),
                      PDMK_INVALID_ARGUMENT, "out of range"));
  EXPECT_EQ(solver.energy(good.charges), energy);
}

TEST(Abi, RefusesAbsurdCutoffsAndPlansBeyondTheMemoryLimit) {
  const System<3> system = uniform_system<3>(5000);
  const auto set_with = [&](double cutoff, std::int64_t memory_limit) {
    pdmk_options options = options_for(3);
    options.cutoff = cutoff;
    options.memory_limit = memory_limit;
    return CSolver(options).set(system);
  };
  EXPECT_TRUE(refused(set_with(1e-9, 0), PDMK_INVALID_ARGUMENT, "too small"));
  EXPECT_TRUE(refused(set_with(1e300, 0), PDMK_INVALID_ARGUMENT, "too large"));
  EXPECT_TRUE(refused(set_with(0, 100000), PDMK_MEMORY_LIMIT, "the limit is 0.1 MB"));
}

TEST(Abi, SurvivesAFailedAllocationAnywhere) {
  const System<2> system = clustered_system<2>(60, 2);
  pdmk_options options = options_for(2);
  options.tolerance = 1e-3;
  options.leaf_size = 20;
  options.threads = 1;
  CSolver reference(options);
  ASSERT_EQ(reference.set(system), PDMK_OK);
  const double energy = reference.energy(system.charges);

  for (std::int64_t allowed = 0;; allowed += 1 + allowed / 100) {
    CSolver solver(options);
    auto results = sized<pdmk_results>();
    allocations_left = allowed;
    pdmk_status status = solver.set(system);
    if (status == PDMK_OK) status = solver.evaluate(system.charges, results);
    const bool none_failed = allocations_left >= 0;
    allocations_left = -1;
    if (none_failed) break;
    ASSERT_TRUE(status == PDMK_OUT_OF_MEMORY || (status == PDMK_OK && results.energy == energy))
        << allowed;
    ASSERT_EQ(solver.set(system), PDMK_OK);
    ASSERT_EQ(solver.energy(system.charges), energy);
  }
}

}  // namespace
}  // namespace pdmk::testing
