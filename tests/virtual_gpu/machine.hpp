// The state behind the runtime's calls: devices, their streams, and what has gone wrong.
#pragma once

#include <cuda_runtime_api.h>

#include <deque>
#include <list>
#include <utility>

#include "virtual_gpu/modules.hpp"
#include "virtual_gpu/settings.hpp"

namespace linprobe::virtual_gpu {

/// The status of a process in which the program under test was found at fault.
inline constexpr int status_after_findings = 86;
/// The status, and Automake's code for a skipped test, when the tool lacks something.
inline constexpr int status_if_unsupported = 77;

struct Device;

/// Work runs only when the host waits for it, which is the latest that a GPU could run it.
class Queue {
 public:
  Queue(Device& owner, bool is_blocking) : device(owner), blocking(is_blocking) {}

  Device& device;
  const bool blocking;  ///< Whether it keeps in step with the default stream.

  /// Returns the number of items that have ever been added.
  u64 add(std::function<void()> work);
  /// Runs the first `count` items, and returns the device's error.
  cudaError_t run(u64 count = ~u64{0});

 private:
  std::mutex mutex_;
  std::deque<std::function<void()>> waiting_;
  u64 done_ = 0;
};

struct Device {
  Device(int number, const DeviceSettings& chosen) : serial(number), settings(chosen) {}

  const int serial;  ///< Its index before CUDA_VISIBLE_DEVICES.
  const DeviceSettings settings;
  std::atomic<cudaError_t> error{cudaSuccess};  ///< Sticky: every later call returns it.
  std::atomic<u64> allocations{0};
  std::atomic<u64> launches{0};
  std::atomic<u64> copies{0};            ///< To the host.
  std::atomic<u64> synchronizations{0};  ///< Of all its streams at once.

  std::mutex mutex;  ///< For the rest.
  u64 used_bytes = 0;
  u64 peak_bytes = 0;
  std::map<const Kernel*, u32> dynamic_shared_limits;
  std::list<Queue> queues;  ///< The first is the default stream.

  /// Runs all streams, or only those that keep in step with the default stream.
  cudaError_t synchronize(bool only_blocking);
};

class Machine {
 public:
  /// Configured by the environment on first use, and never destroyed.
  static Machine& get();

  std::vector<Device*> visible;
  GlobalMemory memory;
  Modules modules;

  std::mutex mutex;  ///< For `pinned`.
  std::map<const u8*, u64> pinned;

  /// Prints the finding, and decides the status of the process.
  void report(const std::string& finding);
  /// For the tool's own tests: the findings so far, which then no longer count.
  std::string take_findings();

  /// Writes the file of costs, if one is wanted, and ends the process if there were findings.
  void finish();

 private:
  Machine();

  std::list<Device> devices_;
  std::string findings_;
};

[[noreturn]] void exit_with(int status, const std::string& message);

/// The JSON object of scripts/virtual-gpu.sh --cost.
std::string cost_report(const std::vector<const Kernel*>& kernels,
                        const std::vector<Device*>& devices);

}  // namespace linprobe::virtual_gpu
