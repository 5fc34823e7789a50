// The runtime's calls for kernels, with those that nvcc's generated host code makes.
#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "virtual_gpu/runtime.hpp"

namespace linprobe::virtual_gpu {
namespace {

struct Configuration {
  dim3 blocks;
  dim3 threads;
  size_t shared_bytes;
  cudaStream_t stream;
};

thread_local std::vector<Configuration> configurations;

cudaError_t with_kernel(const void* function,
                        const std::function<cudaError_t(Device&, Kernel&)>& body) {
  return on_device([&](Device& device) {
    constexpr int oldest_supported = 75;
    const int architecture = device.settings.architecture.number;
    Kernel* kernel = Machine::get().modules.find(function, architecture);
    if (kernel != nullptr) return body(device, *kernel);
    if (architecture < oldest_supported) return cudaErrorNoKernelImageForDevice;
    throw Unsupported(fmt::format("PTX for sm_{} in this build", architecture));
  });
}

i64 dynamic_shared_limit(Device& device, const Kernel& kernel) {
  const std::lock_guard lock(device.mutex);
  const auto chosen = device.dynamic_shared_limits.find(&kernel);
  if (chosen != device.dynamic_shared_limits.end()) return chosen->second;
  return i64{default_shared_bytes} - kernel.program->static_shared_bytes;
}

void require_limits(Device& device, const Kernel& kernel, const Launch& launch) {
  const auto require = [&](const char* what, i64 value, i64 least, i64 most) {
    if (value >= least && value <= most) return;
    throw Finding(fmt::format("a launch past the limits: {} {}, not {} to {}, for {}", value, what,
                              least, most, kernel.entry.name));
  };
  require("threads", i64(volume(launch.threads)), 1, kernel.entry.most_threads);
  require("threads along z", launch.threads[2], 1, 64);
  require("blocks along x", launch.blocks[0], 1, 0x7FFFFFFF);
  require("blocks along y", launch.blocks[1], 1, 0xFFFF);
  require("blocks along z", launch.blocks[2], 1, 0xFFFF);
  require("bytes of parameters", kernel.program->parameter_bytes, 0, 4096);
  require("bytes of dynamic shared memory", launch.dynamic_shared_bytes, 0,
          dynamic_shared_limit(device, kernel));
}

void execute(Device& device, Kernel& kernel, const Launch& launch) {
  if (++device.launches == device.settings.fail) {
    device.error = cudaErrorLaunchFailure;
    return;
  }
  Machine& machine = Machine::get();
  try {
    machine.modules.charge(kernel, run_grid(*kernel.program, launch, machine.memory));
  } catch (const Finding& finding) {
    throw Finding(fmt::format("{} in {}", finding.what(), kernel.entry.name));
  }
}

}  // namespace
}  // namespace linprobe::virtual_gpu

using namespace linprobe;
using namespace linprobe::virtual_gpu;

cudaError_t cudaLaunchKernel(const void* function, dim3 blocks, dim3 threads, void** arguments,
                             size_t shared_bytes, cudaStream_t stream) {
  return with_kernel(function, [&](Device& device, Kernel& kernel) {
    Launch launch{{blocks.x, blocks.y, blocks.z},
                  {threads.x, threads.y, threads.z},
                  static_cast<u32>(lesser<u64>(shared_bytes, ~0U)),
                  std::vector<u8>(kernel.program->parameter_bytes),
                  device.serial};
    require_limits(device, kernel, launch);
    for (const auto& [offset, bytes] : kernel.program->parameters)
      std::memcpy(&launch.parameters[offset], *arguments++, bytes);
    return on_stream(stream, [&](Queue& queue) {
      queue.add([&device, &kernel, launch] { execute(device, kernel, launch); });
      return cudaSuccess;
    });
  });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* function) {
  return with_kernel(function, [&](Device& device, Kernel& kernel) {
    *attributes = {};
    attributes->sharedSizeBytes = kernel.program->static_shared_bytes;
    attributes->localSizeBytes = kernel.program->local_bytes;
    attributes->maxThreadsPerBlock = kernel.entry.most_threads;
    attributes->maxDynamicSharedSizeBytes = static_cast<int>(dynamic_shared_limit(device, kernel));
    attributes->ptxVersion = kernel.target;
    attributes->binaryVersion = device.settings.architecture.number;
    return cudaSuccess;
  });
}

cudaError_t cudaFuncSetAttribute(const void* function, cudaFuncAttribute which, int value) {
  return with_kernel(function, [&](Device& device, Kernel& kernel) {
    if (which != cudaFuncAttributeMaxDynamicSharedMemorySize)
      throw Unsupported(fmt::format("function attribute {}", int{which}));
    const i64 total = i64{value} + kernel.program->static_shared_bytes;
    if (value < 0 || total > device.settings.architecture.kibibytes_per_block << 10)
      throw Finding(fmt::format("a request past the limits: {} bytes of shared memory", total));
    const std::lock_guard lock(device.mutex);
    device.dynamic_shared_limits[&kernel] = value;
    return cudaSuccess;
  });
}

/// Registers are not counted, since only ptxas knows how many a kernel takes.
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks,
                                                                   const void* function,
                                                                   int threads, size_t shared_bytes,
                                                                   unsigned /*flags*/) {
  return with_kernel(function, [&](Device& device, Kernel& kernel) {
    const Architecture& limits = device.settings.architecture;
    const int reserved = (limits.kibibytes_per_processor - limits.kibibytes_per_block) << 10;
    const u64 bytes = shared_bytes + kernel.program->static_shared_bytes + reserved;
    *blocks = std::min({limits.blocks_per_processor,
                        limits.threads_per_processor / round_up(threads, warp_size),
                        int((u64(limits.kibibytes_per_processor) << 10) / greater<u64>(bytes, 1))});
    return cudaSuccess;
  });
}

extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) { return static_cast<void**>(wrapper); }
void __cudaRegisterFatBinaryEnd(void** /*module*/) {}
void __cudaUnregisterFatBinary(void** /*module*/) {}
void __cudaRegisterVar(void** /*module*/, ...) {}

void __cudaRegisterFunction(void** module, const char* function, char* name, ...) {
  Machine::get().modules.add(function, module, name);
}

unsigned __cudaPushCallConfiguration(dim3 blocks, dim3 threads, size_t shared_bytes,
                                     cudaStream_t stream) {
  configurations.push_back({blocks, threads, shared_bytes, stream});
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* blocks, dim3* threads, size_t* shared_bytes,
                                       cudaStream_t* stream) {
  const Configuration last = configurations.back();
  configurations.pop_back();
  std::tie(*blocks, *threads, *shared_bytes, *stream) =
      std::tie(last.blocks, last.threads, last.shared_bytes, last.stream);
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(const void** handle, const void* function) {
  *handle = function;
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(const void* handle, dim3 blocks, dim3 threads, void** arguments,
                               size_t shared_bytes, cudaStream_t stream) {
  return cudaLaunchKernel(handle, blocks, threads, arguments, shared_bytes, stream);
}

}  // extern "C"
