// The memory that a process may use, from the files that the kernel would show it.
#include "base/resources.hpp"

#include <filesystem>
#include <fstream>
#include <string>

#include "support/fixtures.hpp"

namespace linprobe::testing {
namespace {

/// The fixture is a machine with 1024000 bytes available.
class Memory : public ::testing::Test {
 protected:
  Memory() { put("proc/meminfo", "MemTotal: 4000 kB\nMemAvailable:    1000 kB\n"); }

  void put(const std::string& name, const std::string& text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  }

  ScratchFolder scratch;
  std::filesystem::path root = scratch / "root";
};

TEST_F(Memory, IsDividedAmongTheRanksOfANode) {
  EXPECT_EQ(usable_memory(1, root), 1024000);
  EXPECT_EQ(usable_memory(4, root), 256000);
}

TEST_F(Memory, IsWhatAControlGroupHasLeftWithoutItsCache) {
  put("proc/self/cgroup", "0::/job/step\n");
  put("sys/fs/cgroup/job/step/memory.max", "max\n");
  put("sys/fs/cgroup/job/memory.max", "9000\n");
  put("sys/fs/cgroup/job/memory.current", "7000\n");
  put("sys/fs/cgroup/job/memory.stat", "anon 4000\ninactive_file 1000\nactive_file 2000\n");
  EXPECT_EQ(usable_memory(2, root), (9000 - 4000) / 2);
  put("sys/fs/cgroup/job/memory.current", "13000\n");
  EXPECT_EQ(usable_memory(1, root), 0);
}

TEST_F(Memory, FollowsVersionOneOfControlGroupsToo) {
  put("proc/self/cgroup", "10::/other\n4:memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "9000\n");
  put("sys/fs/cgroup/memory/job/memory.usage_in_bytes", "7000\n");
  put("sys/fs/cgroup/memory/job/memory.stat", "inactive_file 5\ntotal_inactive_file 1000\n");
  EXPECT_EQ(usable_memory(1, root), 9000 - 6000);
}

}  // namespace
}  // namespace linprobe::testing
