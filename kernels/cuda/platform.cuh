// Everything that only a GPU can run: the launch, the barrier, and CUB's block-wide calls.
// tests/support/emulated_platform.hpp gives the same names on the host, so the rest of this
// folder is tested without a GPU.
#pragma once

#include <cuda_runtime.h>
#include <thrust/execution_policy.h>
#include <thrust/system/cuda/execution_policy.h>

#include <cstring>
#include <cub/block/block_radix_sort.cuh>
#include <cub/block/block_reduce.cuh>
#include <cub/block/block_scan.cuh>
#include <cub/device/device_histogram.cuh>
#include <span>
#include <stdexcept>
#include <string>

#include "core/portable.hpp"
#include "cuda/limits.hpp"

#define LINPROBE_DEVICE_NAMESPACE gpu

namespace linprobe::kernels::gpu {

inline void check(cudaError_t status, const char* action) {
  if (status == cudaSuccess) return;
  throw std::runtime_error(std::string("CUDA failed to ") + action + ": " +
                           cudaGetErrorString(status));
}

/// A value that each thread keeps from one phase to the next: a register.
template <class T, int threads>
struct PerThread {
  T value;
  LINPROBE_KERNEL T& operator[](int) { return value; }
};

/// Code outside a phase runs on every thread alike, and must not read what a phase writes.
template <int threads>
class Block {
 public:
  LINPROBE_KERNEL explicit Block(u32* shared) : shared_(shared) {}
  LINPROBE_KERNEL u32 index() const { return blockIdx.x; }
  LINPROBE_KERNEL u32* shared() const { return shared_; }

  template <class Step>
  LINPROBE_KERNEL void phase(Step step) const {
    step(static_cast<int>(threadIdx.x));
    __syncthreads();
  }

  /// Only thread 0 gets the total.
  LINPROBE_KERNEL u64 sum(PerThread<u64, threads>& terms) const {
    using Reduce = cub::BlockReduce<u64, threads>;
    __shared__ typename Reduce::TempStorage storage;
    const u64 total = Reduce(storage).Sum(terms.value);
    __syncthreads();
    return total;
  }

  /// Leaves each thread the join of the threads before it. Every thread gets the join of all.
  template <class T, class Join>
  LINPROBE_KERNEL T exclusive_scan(PerThread<T, threads>& items, T identity, Join join) const {
    using Scan = cub::BlockScan<T, threads, cub::BLOCK_SCAN_WARP_SCANS>;
    __shared__ typename Scan::TempStorage storage;
    T total;
    Scan(storage).ExclusiveScan(items.value, items.value, identity, join, total);
    __syncthreads();
    return total;
  }

  /// Sorts by the low `bits` bits. Thread 0 ends with the least keys.
  template <int count>
  LINPROBE_KERNEL void sort(PerThread<u64[count], threads>& keys, int bits) const {
    using Sort = cub::BlockRadixSort<u64, threads, count>;
    __shared__ typename Sort::TempStorage storage;
    Sort(storage).Sort(keys.value, 0, bits);
    __syncthreads();
  }

 private:
  u32* shared_;
};

LINPROBE_KERNEL void atomic_add(u32* to, u32 amount) { atomicAdd(to, amount); }
LINPROBE_KERNEL void atomic_add(u64* to, u64 amount) {
  atomicAdd(reinterpret_cast<unsigned long long*>(to), amount);
}

/// Asking for only one resident block keeps ptxas from spilling registers to fit more.
template <class Kernel>
__global__ void __launch_bounds__(Kernel::threads, 1)
    run_blocks(const __grid_constant__ Kernel kernel) {
  extern __shared__ __align__(16) u32 shared_words[];
  Block<Kernel::threads> block(shared_words);
  kernel(block);
}

/// One in-order queue of work on one device. Each back end has its own, so that the transfers
/// and host work of one overlap the kernels of another.
class Stream {
 public:
  explicit Stream(int device) : device_(device) {
    activate();
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
    // A blocking event lets the thread sleep, which leaves its core to the checks and the output.
    check(cudaEventCreateWithFlags(&done_, cudaEventBlockingSync | cudaEventDisableTiming),
          "create an event");
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() {  // A failure here has nowhere to go, and no result depends on it.
    cudaFreeHost(staging_);
    cudaEventDestroy(done_);
    cudaStreamDestroy(stream_);
  }

  void activate() const { check(cudaSetDevice(device_), "select the device"); }
  [[nodiscard]] auto policy() const { return thrust::cuda::par_nosync.on(stream_); }

  [[nodiscard]] DeviceLimits limits() const {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "read the free memory");
    return {attribute(cudaDevAttrMultiProcessorCount),
            static_cast<u64>(attribute(cudaDevAttrMaxSharedMemoryPerMultiprocessor)), free};
  }

  template <class Kernel>
  void launch(const Kernel& kernel, u64 blocks, u64 shared_bytes) {
    if (blocks == 0) return;
    if (blocks > most_blocks) throw std::length_error("a CUDA launch has too many blocks");
    run_blocks<<<static_cast<unsigned>(blocks), Kernel::threads, shared_bytes, stream_>>>(kernel);
    check(cudaGetLastError(), "launch a kernel");
  }

  /// counts[v] becomes the number of values that equal v, for v < bins.
  void histogram(const u64* values, int count, u32* counts, int bins) {
    const auto run = [&](void* storage, std::size_t& bytes) {
      check(cub::DeviceHistogram::HistogramEven(storage, bytes, values, counts, bins + 1, u64{0},
                                                static_cast<u64>(bins), count, stream_),
            "build a histogram");
    };
    std::size_t bytes = 0;
    void* storage = nullptr;
    run(nullptr, bytes);
    check(cudaMallocAsync(&storage, bytes, stream_), "allocate a histogram's workspace");
    run(storage, bytes);
    check(cudaFreeAsync(storage, stream_), "free a histogram's workspace");
  }

  /// `from` may be reused as soon as this returns.
  template <class T>
  void upload(std::span<const T> from, T* to) {
    check(cudaMemcpyAsync(to, from.data(), from.size_bytes(), cudaMemcpyHostToDevice, stream_),
          "copy to the device");
  }

  /// Waits for the stream. Goes through pinned memory, so that other streams keep running.
  template <class T>
  void download(const T* from, std::span<T> to) {
    if (staging_ == nullptr) check(cudaMallocHost(&staging_, staging_bytes), "pin host memory");
    constexpr std::size_t step = staging_bytes / sizeof(T);
    for (std::size_t first = 0; first < to.size(); first += step) {
      const std::size_t bytes = lesser(step, to.size() - first) * sizeof(T);
      check(cudaMemcpyAsync(staging_, from + first, bytes, cudaMemcpyDeviceToHost, stream_),
            "copy from the device");
      wait();
      std::memcpy(to.data() + first, staging_, bytes);
    }
  }

  void wait() {
    check(cudaEventRecord(done_, stream_), "record an event");
    check(cudaEventSynchronize(done_), "run a kernel");
  }

 private:
  static constexpr std::size_t staging_bytes = std::size_t{16} << 20;

  [[nodiscard]] int attribute(cudaDeviceAttr which) const {
    int value = 0;
    check(cudaDeviceGetAttribute(&value, which, device_), "read a device attribute");
    return value;
  }

  int device_;
  cudaStream_t stream_ = nullptr;
  cudaEvent_t done_ = nullptr;
  void* staging_ = nullptr;
};

}  // namespace linprobe::kernels::gpu
