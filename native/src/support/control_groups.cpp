#include "support/control_groups.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>
#include <vector>

namespace pdmk {
namespace {

constexpr double no_group_limit = std::numeric_limits<double>::infinity();

// A hierarchy of groups, of which the part below `top` is to be seen at `folder`.
struct GroupMount {
  std::string top;
  std::string folder;
  bool is_unified;
  std::string controllers;
};

bool lists_controller(const std::string& list, const std::string& name) {
  return ("," + list + ",").find("," + name + ",") != std::string::npos;
}

// The kernel writes a space or a backslash in a mount's path as a backslash and three octal digits.
std::string unescape_mount_path(std::string path) {
  for (auto at = path.find('\\'); at != std::string::npos && at + 3 < path.size();
       at = path.find('\\', at + 1)) {
    const int code = 64 * (path[at + 1] - '0') + 8 * (path[at + 2] - '0') + (path[at + 3] - '0');
    path.replace(at, 4, 1, static_cast<char>(code));
  }
  return path;
}

std::vector<GroupMount> group_mounts(const std::string& root) {
  std::vector<GroupMount> mounts;
  std::ifstream table(root + "/proc/self/mountinfo");
  // A line is: id parent device top folder options [tags...] - type source controllers
  for (std::string line; std::getline(table, line);) {
    const auto dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string skipped, top, folder, type, controllers;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> folder;
    std::istringstream(line.substr(dash)) >> skipped >> type >> skipped >> controllers;
    mounts.push_back({top == "/" ? "" : unescape_mount_path(top),
                      root + unescape_mount_path(folder), type == "cgroup2", controllers});
  }
  return mounts;
}

std::string own_group(const std::string& root, const GroupMount& mount) {
  std::ifstream table(root + "/proc/self/cgroup");
  // A line is id:controllers:group, and version 2 names no controllers.
  for (std::string line; std::getline(table, line);) {
    std::istringstream fields(line);
    std::string id, controllers, group;
    std::getline(std::getline(std::getline(fields, id, ':'), controllers, ':'), group);
    const std::string first = controllers.substr(0, controllers.find(','));
    if (mount.is_unified ? first.empty() : lists_controller(mount.controllers, first)) return group;
  }
  return "";
}

// A missing file, the word "max" and the number -1 all mean that there is no limit.
double next_limit(std::istream& file) {
  double limit = 0;
  return file >> limit && limit > 0 ? limit : no_group_limit;
}

double limit_in(const std::string& path) {
  std::ifstream file(path);
  return next_limit(file);
}

// Version 1 also tells of the groups above, which a container cannot see.
double inherited_memory_limit(const std::string& folder) {
  std::ifstream statistics(folder + "/memory.stat");
  for (std::string word; statistics >> word;) {
    if (word == "hierarchical_memory_limit") return next_limit(statistics);
  }
  return no_group_limit;
}

void tighten_by_group(GroupLimits& limits, const GroupMount& mount, const std::string& folder) {
  double quota = no_group_limit;
  double period = no_group_limit;
  if (mount.is_unified) {
    limits.bytes = std::min(limits.bytes, limit_in(folder + "/memory.max"));
    std::ifstream file(folder + "/cpu.max");
    quota = next_limit(file);
    period = next_limit(file);
  }
  if (lists_controller(mount.controllers, "memory")) {
    limits.bytes = std::min({limits.bytes, limit_in(folder + "/memory.limit_in_bytes"),
                             inherited_memory_limit(folder)});
  }
  if (lists_controller(mount.controllers, "cpu")) {
    quota = limit_in(folder + "/cpu.cfs_quota_us");
    period = limit_in(folder + "/cpu.cfs_period_us");
  }
  if (period < no_group_limit) {
    limits.processors = std::min(limits.processors, std::ceil(quota / period));
  }
}

}  // namespace

GroupLimits control_group_limits(const std::string& root) {
  GroupLimits limits;
  for (const GroupMount& mount : group_mounts(root)) {
    const std::string group = own_group(root, mount);
    // A mount of some other branch says nothing of this process.
    if (!(group + "/").starts_with(mount.top + "/") || (group + "/").starts_with("/../")) continue;
    std::string below = group.substr(mount.top.size());
    for (; below.size() > 1; below.resize(below.rfind('/'))) {
      tighten_by_group(limits, mount, mount.folder + below);
    }
    tighten_by_group(limits, mount, mount.folder);
  }
  return limits;
}

}  // namespace pdmk
