// Identifies a file by its machine, its file system and its inode.
#include "io/shared_files.hpp"

#include <sys/stat.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <functional>

namespace linprobe::io {
namespace {

/// These are the numbers by which statfs() names Lustre, GPFS, CephFS and BeeGFS.
constexpr std::array<u64, 4> parallel_systems{0x0BD00BD0, 0x47504653, 0x00C36400, 0x19830326};

u64 running_kernel() {
  std::string boot;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> boot;
  return boot.empty() ? 0 : std::hash<std::string>{}(boot);
}

}  // namespace

std::optional<FileIdentity> identity_of(const std::string& path) {
  struct stat status {};
  struct statfs system {};
  if (::stat(path.c_str(), &status) != 0 || ::statfs(path.c_str(), &system) != 0)
    return std::nullopt;
  const auto type = static_cast<u64>(system.f_type);
  return FileIdentity{
      running_kernel(), status.st_dev, status.st_ino,
      u64(status.st_mtim.tv_sec) * 1'000'000'000 + u64(status.st_mtim.tv_nsec),
      std::count(parallel_systems.begin(), parallel_systems.end(), type) > 0 ? type : 0};
}

bool are_on_one_machine(const FileIdentity& ours, const FileIdentity& theirs) {
  return ours.kernel != 0 && ours.kernel == theirs.kernel;
}

bool is_same_finished_file(const FileIdentity& ours, const FileIdentity& theirs) {
  return ours.inode == theirs.inode && ours.modified == theirs.modified;
}

bool may_write_together(const FileIdentity& ours, const FileIdentity& theirs) {
  if (ours.inode != theirs.inode) return false;
  if (are_on_one_machine(ours, theirs)) return ours.device == theirs.device;
  return ours.parallel_system != 0 && ours.parallel_system == theirs.parallel_system;
}

}  // namespace linprobe::io
