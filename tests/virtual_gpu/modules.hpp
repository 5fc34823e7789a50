// The kernels that the program's objects register, and what their launches have cost.
#pragma once

#include <mutex>
#include <optional>

#include "virtual_gpu/grid.hpp"

namespace linprobe::virtual_gpu {

struct Kernel {
  Entry entry;
  int target;                      ///< 75 for compute_75.
  std::optional<Program> program;  ///< From the first use on.
  u64 launches = 0;
  LaunchCost cost;
};

/// Several threads may use it at once.
class Modules {
 public:
  void add(const void* host_function, const void* fatbin, const std::string& name);

  /// The decoded kernel for a device; null if the function is none, or has no PTX that old.
  Kernel* find(const void* host_function, int architecture);

  void charge(Kernel& kernel, const LaunchCost& cost);

  /// Every kernel, used or not, in the PTX that a device of this architecture takes.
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
