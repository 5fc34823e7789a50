// Reads the limits of the affinity mask, the control groups and the resource limits.
#include "base/resources.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <vector>

#include "base/integers.hpp"

namespace linprobe {
namespace {

namespace fs = std::filesystem;

/// Returns what follows `key` on the first line of a file that contains it, without leading blanks.
/// A key that begins with a line break matches only at the start of a line.
std::string after_key(const fs::path& path, const std::string& key) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    line.insert(0, "\n");
    const std::size_t at = line.find(key);
    if (at == std::string::npos) continue;
    return line.substr(std::min(line.find_first_not_of(" \t", at + key.size()), line.size()));
  }
  return {};
}

std::string first_line(const fs::path& path) { return after_key(path, "\n"); }

std::optional<u64> leading_number(std::string_view text) {
  return parse_digits(text.substr(0, text.find(' ')));
}

/// Lists the folders of this process's control group and its ancestors, in versions 2 and 1.
std::vector<fs::path> control_groups(const std::string& controller, const fs::path& root = "/") {
  std::vector<fs::path> folders;
  const auto add = [&](const fs::path& mount, const std::string& key) {
    for (fs::path group = after_key(root / "proc/self/cgroup", key);; group = group.parent_path()) {
      folders.push_back(mount / group.relative_path());
      if (!group.has_relative_path()) break;
    }
  };
  add(root / "sys/fs/cgroup", "\n0::");
  add(root / "sys/fs/cgroup" / controller, ":" + controller + ":");
  return folders;
}

/// The names that one version of control groups gives to a group's figures of memory.
struct MemoryNames {
  const char* limit_file;
  const char* usage_file;
  const char* statistics_prefix;  ///< It marks the lines of memory.stat that include subgroups.
};
constexpr MemoryNames memory_names[]{{"memory.max", "memory.current", ""},
                                     {"memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}};

/// Returns a group's limit less what it uses, or nothing if it has no limit. Its cache of files
/// does not count as used, since the kernel drops that before it refuses memory.
std::optional<u64> memory_left_in(const fs::path& group, const MemoryNames& names) {
  const std::optional<u64> limit = leading_number(first_line(group / names.limit_file));
  if (!limit) return std::nullopt;
  u64 used = leading_number(first_line(group / names.usage_file)).value_or(0);
  for (const char* cache : {"active_file ", "inactive_file "}) {
    const std::string key = std::string("\n") + names.statistics_prefix + cache;
    used -= std::min(used, leading_number(after_key(group / "memory.stat", key)).value_or(0));
  }
  return *limit - std::min(*limit, used);
}

}  // namespace

int usable_cores() {
  u64 cores = omp_get_max_threads();  // It follows the affinity mask and OMP_NUM_THREADS.
  for (const fs::path& group : control_groups("cpu,cpuacct")) {
    const std::string both = first_line(group / "cpu.max");
    const bool unified = !both.empty();
    const auto quota = leading_number(unified ? both : first_line(group / "cpu.cfs_quota_us"));
    const auto period = leading_number(unified ? both.substr(both.find(' ') + 1)
                                               : first_line(group / "cpu.cfs_period_us"));
    if (quota && period && *period > 0) cores = std::min(cores, divide_up(*quota, *period));
  }
  return static_cast<int>(std::max<u64>(cores, 1));
}

u64 usable_memory(int sharers, const fs::path& root) {
  const std::optional<u64> kibibytes =
      leading_number(after_key(root / "proc/meminfo", "MemAvailable:"));
  u64 bytes = kibibytes ? *kibibytes * 1024 : u64(::sysconf(_SC_PHYS_PAGES)) * u64(::getpagesize());
  for (const fs::path& group : control_groups("memory", root)) {
    for (const MemoryNames& names : memory_names)
      bytes = std::min(bytes, memory_left_in(group, names).value_or(bytes));
  }
  bytes /= sharers;
  // A resource limit holds for each process apart, so it is not divided.
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) == 0) bytes = std::min<u64>(bytes, limit.rlim_cur);
  }
  return bytes;
}

std::string cpu_model() {
  const std::string model = after_key("/proc/cpuinfo", "model name\t:");
  return model.empty() ? "unknown CPU" : model;
}

}  // namespace linprobe
