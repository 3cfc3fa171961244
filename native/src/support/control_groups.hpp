// The limits of Linux's control groups, which containers and batch schedulers set.
#pragma once

#include <limits>
#include <string>

namespace pdmk {

struct GroupLimits {
  double bytes = std::numeric_limits<double>::infinity();
  double processors = std::numeric_limits<double>::infinity();
};

// The tightest limits on this process's groups and on every group above them, in versions 1 and 2.
// `root` stands before every path that is read.
GroupLimits control_group_limits(const std::string& root = "");

}  // namespace pdmk
