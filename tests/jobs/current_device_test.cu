// A caller that uses CUDA itself, as through CuPy or PyTorch, keeps its current device.
#include <cuda_runtime_api.h>
#include <gtest/gtest.h>

#include <linprobe/exact.hpp>
#include <linprobe/machine.hpp>
#include <linprobe/simulation.hpp>

namespace linprobe::testing {
namespace {

int current_device() {
  int index = -1;
  cudaGetDevice(&index);
  return index;
}

TEST(TwoGpus, TheCallersDeviceStaysCurrent) {
  int count = 0;
  if (cudaGetDeviceCount(&count) != cudaSuccess || count < 2) GTEST_SKIP() << "it needs two GPUs";
  for (const int own : {0, 1}) {
    RunOptions on_the_other;
    on_the_other.device = own == 0 ? "cuda:1" : "cuda:0";
    ASSERT_EQ(cudaSetDevice(own), cudaSuccess);
    machine_info();
    EXPECT_EQ(current_device(), own);
    EXPECT_EQ(exact_distribution({8, 4}, on_the_other).counts.front(), 8 * 7 * 6 * 5);
    EXPECT_EQ(current_device(), own);
    simulate({{20, 12}, 100, 1}, on_the_other);
    EXPECT_EQ(current_device(), own);
  }
}

}  // namespace
}  // namespace linprobe::testing
