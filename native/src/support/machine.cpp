#include "support/machine.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string_view>
#include <thread>

#ifdef _WIN32
#define NOMINMAX 1
#include <windows.h>
#else
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "support/control_groups.hpp"
#endif

namespace pdmk {

// A plan may fill its limit, and the system and the caller's own arrays need memory too.
constexpr double usable_share = 7.0 / 8;

#ifdef _WIN32

Seat seat() {
  std::array<char, 256> name{};
  DWORD size = name.size();
  GetComputerNameA(name.data(), &size);
  return {std::hash<std::string_view>()(name.data()), 0};
}

int available_processors() {
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

double available_memory() {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof status;
  GlobalMemoryStatusEx(&status);
  return usable_share * static_cast<double>(status.ullTotalPhys);
}

#else

Seat seat() {
  const std::hash<std::string_view> hash;
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  Seat found{hash(name.data()), 0};
#ifdef __linux__
  cpu_set_t allowed{};
  sched_getaffinity(0, sizeof allowed, &allowed);
  found.affinity = hash({reinterpret_cast<const char*>(&allowed), sizeof allowed});
#endif
  return found;
}

int available_processors() {
  static const double quota = control_group_limits().processors;
  double processors = std::thread::hardware_concurrency();
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) processors = CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::min(processors, quota)));
}

double available_memory() {
  static const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  static const double installed =
      usable_share *
      std::min(page * static_cast<double>(sysconf(_SC_PHYS_PAGES)), control_group_limits().bytes);
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) != 0 || address_space.rlim_cur == RLIM_INFINITY) {
    return installed;
  }
  double mapped_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages;
  return std::min(installed, static_cast<double>(address_space.rlim_cur) - page * mapped_pages);
}

#endif

}  // namespace pdmk
