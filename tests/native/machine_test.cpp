#include "support/machine.hpp"

#include <gtest/gtest.h>

#ifdef __linux__
#include <unistd.h>

namespace pdmk::testing {
namespace {

// A buffer that grows takes a sixteenth more, and the system refuses a request beyond its memory.
TEST(Machine, TheDefaultMemoryLimitLeavesRoom) {
  const auto installed = static_cast<double>(sysconf(_SC_PAGESIZE) * sysconf(_SC_PHYS_PAGES));
  EXPECT_GT(available_memory(), 0);
  EXPECT_LT(available_memory() * 17 / 16, installed);
}

}  // namespace
}  // namespace pdmk::testing
#endif
