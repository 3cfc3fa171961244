#include "support/machine.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

#ifdef _WIN32
#define NOMINMAX 1
#include <windows.h>
#else
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <limits>
#include <string>
#endif

namespace pdmk {

// A plan may fill its limit, and the system and the caller's own arrays need memory too.
constexpr double usable_share = 7.0 / 8;

#ifdef _WIN32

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

namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// A missing file, and the word "max", both mean that there is no limit.
double read_limit(const std::string& path) {
  double limit = 0;
  return std::ifstream(path) >> limit && limit > 0 ? limit : unlimited;
}

double control_group_memory() {
  double limit = std::min(read_limit("/sys/fs/cgroup/memory.max"),
                          read_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
  // A batch scheduler puts its limit on the job's own group or on one above it.
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    if (!line.starts_with("0::/")) continue;
    for (std::string group = line.substr(3); group.size() > 1; group.resize(group.rfind('/'))) {
      limit = std::min(limit, read_limit("/sys/fs/cgroup" + group + "/memory.max"));
    }
  }
  return limit;
}

double control_group_processors() {
  double quota = 0;
  double period = 0;
  const bool limited =
      static_cast<bool>(std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period);
  return limited && period > 0 ? std::ceil(quota / period) : unlimited;
}

}  // namespace

int available_processors() {
  static const double quota = control_group_processors();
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
      std::min(page * static_cast<double>(sysconf(_SC_PHYS_PAGES)), control_group_memory());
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
