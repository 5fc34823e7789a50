// A stream of one device, and arrays in that device's memory.
#pragma once

#include <cuda_runtime_api.h>

#include <vector>

#include "cuda/tuning.hpp"

namespace linprobe::kernels::gpu {

/// Unless the status is success, throws std::runtime_error with "CUDA failed to <action>: <cause>".
void check(cudaError_t status, const char* action);

/// A stream is a queue of work that runs in order. Each back end has its own, so that the transfers
/// and the host's work of one overlap the kernels of another.
class Stream {
 public:
  /// Makes a stream on the calling thread's current device, which all its users must select.
  Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream();

  [[nodiscard]] cudaStream_t handle() const { return stream_; }

  void clear(void* to, u64 bytes);
  /// Queues a copy to the device. `from` may be reused as soon as this returns.
  void upload(void* to, const void* from, u64 bytes);
  /// Copies from the device, and waits until the stream has done so.
  void download(void* to, const void* from, u64 bytes);
  void wait();

  template <class T>
  std::vector<T> downloaded(const T* from, u64 count) {
    std::vector<T> items(count);
    download(items.data(), from, count * sizeof(T));
    return items;
  }

 private:
  cudaStream_t stream_ = nullptr;
  cudaEvent_t done_ = nullptr;
  void* staging_ = nullptr;
};

void require_device_memory(u64 bytes, const DeviceLimits& limits);

/// This device memory only ever grows. Freeing would make all streams of the device wait, so one
/// batch or work unit after another allocates nothing.
class DeviceMemory {
 public:
  DeviceMemory() = default;
  DeviceMemory(const DeviceMemory&) = delete;
  DeviceMemory& operator=(const DeviceMemory&) = delete;
  ~DeviceMemory();

  /// Returns room for so many bytes, whose contents are undefined.
  void* reserve(u64 bytes);

 private:
  void* start_ = nullptr;
  u64 capacity_ = 0;
};

template <class T>
class DeviceArray {
 public:
  T* reserve(u64 count) { return static_cast<T*>(memory_.reserve(count * sizeof(T))); }

  T* zeroed(Stream& stream, u64 count) {
    T* items = reserve(count);
    stream.clear(items, count * sizeof(T));
    return items;
  }

  T* copy_of(Stream& stream, const std::vector<T>& from) {
    T* items = reserve(from.size());
    stream.upload(items, from.data(), from.size() * sizeof(T));
    return items;
  }

 private:
  DeviceMemory memory_;
};

}  // namespace linprobe::kernels::gpu
