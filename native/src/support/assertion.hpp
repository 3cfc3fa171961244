// Invariants, checked where PDMK_ASSERTIONS is defined: in the sanitizers' builds.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace pdmk {

#ifdef PDMK_ASSERTIONS
inline constexpr bool asserting = true;
#else
inline constexpr bool asserting = false;
#endif

[[noreturn]] inline void report_broken_invariant(const char* text, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, text);
  std::abort();
}

}  // namespace pdmk

// The condition is compiled in every build, so that it cannot go stale.
#define PDMK_ASSERT(condition)       \
  (!::pdmk::asserting || (condition) \
       ? static_cast<void>(0)        \
       : ::pdmk::report_broken_invariant(#condition, __FILE__, __LINE__))
