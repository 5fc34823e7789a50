// Finds the cores and the memory that this process may use, also in containers and batch systems.
#pragma once

#include <filesystem>
#include <string>

#include "core/portable.hpp"

namespace linprobe {

/// Returns the number of cores that the affinity mask, OMP_NUM_THREADS and a CPU quota leave.
int usable_cores();

/// Returns the bytes that this process may still allocate, if `sharers` processes divide what the
/// machine and its control groups have left. The tests give a `root` with a /proc and a /sys.
u64 usable_memory(int sharers, const std::filesystem::path& root = "/");

std::string cpu_model();

}  // namespace linprobe
