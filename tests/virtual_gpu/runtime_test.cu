// The stand-in's own behaviour, seen from a CUDA program. CMakeLists.txt sets up its three devices.
#include <gtest/gtest.h>

#include "virtual_gpu/machine.hpp"

namespace linprobe::virtual_gpu {
namespace {

__global__ void __launch_bounds__(64) count_up(int* to) {
  extern __shared__ int staged[];
  staged[threadIdx.x] = 1 + static_cast<int>(threadIdx.x);
  __syncthreads();
  to[threadIdx.x] = staged[blockDim.x - 1 - threadIdx.x];
}

class Runtime : public ::testing::Test {
 protected:
  void open(int device) {
    ASSERT_EQ(cudaSetDevice(device), cudaSuccess);
    ASSERT_EQ(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), cudaSuccess);
    ASSERT_EQ(cudaMalloc(&words, 4 * sizeof(int)), cudaSuccess);
    ASSERT_EQ(cudaMallocHost(reinterpret_cast<void**>(&pinned), 4 * sizeof(int)), cudaSuccess);
  }

  void launch(dim3 blocks = 1, int threads = 4, int shared_bytes = 1024) {
    count_up<<<blocks, threads, shared_bytes, stream>>>(words);
  }

  cudaError_t fetch(int* to) {
    return cudaMemcpyAsync(to, words, 4 * sizeof(int), cudaMemcpyDeviceToHost, stream);
  }

  static void expect_finding(const char* part) {
    EXPECT_NE(cudaGetLastError(), cudaSuccess);
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, Machine::get().take_findings());
    Machine::get().visible.front()->error = cudaSuccess;
  }

  cudaStream_t stream = nullptr;
  int* words = nullptr;
  int* pinned = nullptr;
};

TEST_F(Runtime, WorkRunsOnlyWhenItIsWaitedFor) {
  open(0);
  cudaEvent_t launched = nullptr;
  cudaEventCreateWithFlags(&launched, 0);
  launch();
  cudaEventRecord(launched, stream);
  fetch(pinned);
  EXPECT_EQ(cudaEventSynchronize(launched), cudaSuccess);
  EXPECT_NE(pinned[0], 4);
  EXPECT_EQ(cudaStreamSynchronize(stream), cudaSuccess);
  EXPECT_EQ(pinned[0], 4);
}

TEST_F(Runtime, PageableMemoryIsReadAtOnceAndPinnedMemoryLate) {
  open(0);
  int pageable[4]{};
  for (int* source : {pageable, pinned}) {
    source[0] = 1;
    cudaMemcpyAsync(words, source, sizeof pageable, cudaMemcpyHostToDevice, stream);
    source[0] = 2;
    int copy[4];
    fetch(copy);
    EXPECT_EQ(copy[0], source == pinned ? 2 : 1);
  }
}

TEST_F(Runtime, BadUsesOfMemoryAreFound) {
  open(0);
  int copy[4];
  fetch(copy);
  expect_finding("unwritten");
  launch(1, 5);
  cudaStreamSynchronize(stream);
  expect_finding("out of bounds");
  cudaFree(words);
  launch();
  cudaStreamSynchronize(stream);
  expect_finding("freed");
  cudaFree(words);
  expect_finding("freed");
}

TEST_F(Runtime, LaunchesKeepToTheArchitecture) {
  open(0);
  launch(1, 65);
  expect_finding("65 threads");
  launch({1, 65536});
  expect_finding("along y");
  launch(1, 4, 49 << 10);
  expect_finding("shared memory");
  cudaFuncSetAttribute(count_up, cudaFuncAttributeMaxDynamicSharedMemorySize, 65 << 10);
  expect_finding("shared memory");
  cudaFuncSetAttribute(count_up, cudaFuncAttributeMaxDynamicSharedMemorySize, 64 << 10);
  launch(1, 4, 64 << 10);
  EXPECT_EQ(cudaStreamSynchronize(stream), cudaSuccess);
  EXPECT_EQ(cudaGetLastError(), cudaSuccess);
  cudaSetDevice(1);
  launch();
  expect_finding("another device");
}

TEST_F(Runtime, DevicesMisbehaveOnRequest) {
  open(0);
  void* more = nullptr;
  EXPECT_EQ(cudaMalloc(&more, 1 << 20), cudaErrorMemoryAllocation);
  EXPECT_EQ(cudaMallocAsync(&more, 8, stream), cudaErrorNotSupported);

  open(1);
  EXPECT_EQ(cudaMallocAsync(&more, 8, stream), cudaSuccess);
  launch();
  EXPECT_EQ(cudaStreamSynchronize(stream), cudaSuccess);
  launch();
  EXPECT_EQ(cudaStreamSynchronize(stream), cudaErrorLaunchFailure);
  EXPECT_EQ(cudaMalloc(&more, 8), cudaErrorLaunchFailure);

  open(2);
  EXPECT_EQ(cudaMalloc(&more, 8), cudaErrorMemoryAllocation);
  launch();
  for (const int third : {3, 2}) {
    int copy[4];
    fetch(copy);
    EXPECT_EQ(std::vector(copy, copy + 4), (std::vector{4, 3, third, 1}));
  }
}

}  // namespace
}  // namespace linprobe::virtual_gpu
