// Keeps the host's floating-point environment and the core's apart.
#pragma once

#include <cfenv>

namespace pdmk {

// While it lives this thread has no traps, rounds to nearest and keeps denormals. Idle lanes divide
// by zero as a matter of course, so the host gets back its own flags too.
class DefaultFloatingPoint {
 public:
  DefaultFloatingPoint() {
    std::fegetenv(&hosts_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultFloatingPoint(const DefaultFloatingPoint&) = delete;
  DefaultFloatingPoint& operator=(const DefaultFloatingPoint&) = delete;
  ~DefaultFloatingPoint() { std::fesetenv(&hosts_); }

 private:
  std::fenv_t hosts_{};
};

}  // namespace pdmk
