// A CUDA stream, its device memory, and the runtime's errors as exceptions.
#include "cuda/stream.hpp"

#include <cstring>
#include <stdexcept>
#include <string>
#include <utility>

#include "backend.hpp"

namespace linprobe::kernels::gpu {
namespace {

constexpr u64 staging_bytes = u64{16} << 20;

std::string mebibytes(u64 bytes) { return std::to_string(divide_up(bytes, u64{1} << 20)) + " MiB"; }

}  // namespace

void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  cudaGetLastError();  // Clears the error, which would otherwise be blamed on the next launch.
  throw std::runtime_error(std::string("CUDA failed to ") + action + ": " +
                           cudaGetErrorString(status));
}

Stream::Stream() {
  check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
  // A blocking event lets the thread sleep, which leaves its core to the checks and the output.
  check(cudaEventCreateWithFlags(&done_, cudaEventBlockingSync | cudaEventDisableTiming),
        "create an event");
}

Stream::~Stream() {  // A failure here has nowhere to go, and no result depends on it.
  cudaFreeHost(staging_);
  cudaEventDestroy(done_);
  cudaStreamDestroy(stream_);
  cudaGetLastError();
}

void Stream::clear(void* to, u64 bytes) {
  if (bytes > 0) check(cudaMemsetAsync(to, 0, bytes, stream_), "clear device memory");
}

void Stream::upload(void* to, const void* from, u64 bytes) {
  check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_), "copy to the device");
}

/// The copy goes through pinned memory, so that other streams keep running.
void Stream::download(void* to, const void* from, u64 bytes) {
  if (staging_ == nullptr) check(cudaMallocHost(&staging_, staging_bytes), "pin host memory");
  for (u64 done = 0; done < bytes; done += staging_bytes) {
    const u64 part = lesser(staging_bytes, bytes - done);
    check(cudaMemcpyAsync(staging_, static_cast<const u8*>(from) + done, part,
                          cudaMemcpyDeviceToHost, stream_),
          "copy from the device");
    wait();
    std::memcpy(static_cast<u8*>(to) + done, staging_, part);
  }
}

void Stream::wait() {
  check(cudaEventRecord(done_, stream_), "record an event");
  check(cudaEventSynchronize(done_), "run a kernel");
}

void require_device_memory(u64 bytes, const DeviceLimits& limits) {
  if (bytes <= limits.memory_bytes) return;
  throw NoRoom("the job needs " + mebibytes(bytes) + " of device memory and may use " +
               std::to_string(limits.memory_bytes >> 20) +
               " MiB; use --device cpu or a larger GPU");
}

DeviceMemory::~DeviceMemory() { cudaFree(start_); }

void* DeviceMemory::reserve(u64 bytes) {
  if (bytes <= capacity_) return start_;
  capacity_ = 0;
  check(cudaFree(std::exchange(start_, nullptr)), "free device memory");
  void* start = nullptr;
  check(cudaMalloc(&start, bytes), ("allocate " + mebibytes(bytes)).c_str());
  capacity_ = bytes;
  return start_ = start;
}

}  // namespace linprobe::kernels::gpu
