// The kernels that the program's objects register, and what their launches have cost.
#pragma once

#include <mutex>
#include <optional>
#include <utility>

#include "virtual_gpu/grid.hpp"

namespace linprobe::virtual_gpu {

struct Kernel {
  Entry entry;
  int target;                      ///< The architecture of its PTX, such as 75 for compute_75.
  std::optional<Program> program;  ///< The kernel is decoded when it is first used.
  u64 launches = 0;
  LaunchCost cost;
};

/// Several threads may use this class at once.
class Modules {
 public:
  void add(const void* host_function, const void* fatbin, const std::string& name);

  /// Returns the decoded kernel for a device. It returns null if the function is not a kernel, or
  /// if all of its PTX is for newer architectures.
  Kernel* find(const void* host_function, int architecture);

  /// Adds the cost of one launch to the kernel's totals.
  void charge(Kernel& kernel, const LaunchCost& cost);

  /// Returns every kernel, launched or not, in the PTX that a device of this architecture would
  /// take.
  std::vector<const Kernel*> all(int architecture);

 private:
  struct Function {
    const void* fatbin;
    std::string name;
  };

  Kernel* parsed(const Function& function, int architecture);

  std::mutex mutex_;
  std::map<const void*, Function> functions_;
  std::map<const void*, std::map<int, std::string>> texts_;
  std::map<std::pair<const void*, int>, std::map<std::string, Kernel>> kernels_;
};

}  // namespace linprobe::virtual_gpu
