#include "support/machine.hpp"

#include <gtest/gtest.h>

#ifdef __linux__
#include <unistd.h>

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "support/control_groups.hpp"

namespace pdmk::testing {
namespace {

// A buffer that grows takes a sixteenth more, and the system refuses a request beyond its memory.
TEST(Machine, TheDefaultMemoryLimitLeavesRoom) {
  const auto installed = static_cast<double>(sysconf(_SC_PAGESIZE) * sysconf(_SC_PHYS_PAGES));
  EXPECT_GT(available_memory(), 0);
  EXPECT_LT(available_memory() * 17 / 16, installed);
}

// A copy of the kernel's files, as each scheduler leaves them.
class ControlGroups : public ::testing::Test {
 protected:
  void SetUp() override { ASSERT_NE(mkdtemp(root_.data()), nullptr); }
  void TearDown() override { std::filesystem::remove_all(root_); }

  void write(const std::string& path, const std::string& line) const {
    std::filesystem::create_directories(std::filesystem::path(root_ + path).parent_path());
    std::ofstream(root_ + path, std::ios::app) << line << '\n';
  }

  void mount(const std::string& top, const std::string& folder, const std::string& kind) const {
    write("/proc/self/mountinfo", "33 32 0:30 " + top + " " + folder + " rw shared:9 - " + kind);
  }

  void expect_limits(double bytes, double processors) const {
    const GroupLimits limits = control_group_limits(root_);
    EXPECT_EQ(limits.bytes, bytes);
    EXPECT_EQ(limits.processors, processors);
  }

 private:
  std::string root_ = ::testing::TempDir() + "pdmk-XXXXXX";
};

TEST_F(ControlGroups, ASystemWithoutThemHasNoLimits) { expect_limits(INFINITY, INFINITY); }

TEST_F(ControlGroups, Version1LimitsAJobAboveItsStep) {
  mount("/", "/cg/cpuset", "cgroup cgroup rw,cpuset");
  mount("/", "/cg/memory", "cgroup cgroup rw,memory");
  mount("/", "/cg/cpu,cpuacct", "cgroup cgroup rw,cpu,cpuacct");
  write("/proc/self/cgroup", "5:cpuset:/\n4:memory:/slurm/job/step\n3:cpu,cpuacct:/pods/pod/app");
  write("/cg/memory/memory.limit_in_bytes", "9223372036854771712");
  write("/cg/memory/slurm/job/memory.limit_in_bytes", "500000000");
  write("/cg/memory/slurm/job/step/memory.limit_in_bytes", "9223372036854771712");
  write("/cg/memory/slurm/other/memory.limit_in_bytes", "1000");
  write("/cg/cpu,cpuacct/pods/pod/cpu.cfs_quota_us", "125000");
  write("/cg/cpu,cpuacct/pods/pod/cpu.cfs_period_us", "50000");
  write("/cg/cpu,cpuacct/pods/pod/app/cpu.cfs_quota_us", "-1");
  write("/cg/cpu,cpuacct/pods/pod/app/cpu.cfs_period_us", "100000");
  expect_limits(5e8, 3);
}

TEST_F(ControlGroups, Version2TakesTheTightestOnTheWayUp) {
  mount("/", "/cg", "cgroup2 cgroup2 rw,nsdelegate");
  write("/proc/self/cgroup", "1:name=systemd:/elsewhere\n0::/pods/pod:1/app");
  write("/cg/pods/cpu.max", "800000 100000");
  write("/cg/pods/memory.max", "300000000");
  write("/cg/pods/pod:1/cpu.max", "50000 100000");
  write("/cg/pods/pod:1/memory.max", "max");
  write("/cg/pods/pod:1/app/cpu.max", "max 100000");
  write("/cg/pods/pod:1/app/memory.max", "900000000");
  expect_limits(3e8, 1);
}

TEST_F(ControlGroups, AContainerSeesItsOwnGroupAsTheTop) {
  mount("/", "/cg", "cgroup2 cgroup2 rw");
  write("/proc/self/cgroup", "0::/");
  write("/cg/cpu.max", "200000 100000");
  write("/cg/memory.max", "700000000");
  expect_limits(7e8, 2);
}

TEST_F(ControlGroups, AMountOfOneBranchIsFollowedFromThatBranch) {
  mount(R"(/pod\134x2d1)", R"(/my\040groups)", "cgroup cgroup rw,cpu,memory");
  mount("/pod", "/neighbour", "cgroup cgroup rw,cpu,memory");
  write("/proc/self/cgroup", R"(4:cpu,memory:/pod\x2d1/app)");
  write("/my groups/app/cpu.cfs_quota_us", "400000");
  write("/my groups/app/cpu.cfs_period_us", "100000");
  write("/my groups/memory.stat", "rss 4096\nhierarchical_memory_limit 600000000");
  write("/neighbour/memory.limit_in_bytes", "1000");
  expect_limits(6e8, 4);
}

}  // namespace
}  // namespace pdmk::testing
#endif
