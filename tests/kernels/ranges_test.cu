// Tests the ranges that the GPU's lazy sums rest on. Random tables come near their ends too rarely
// to show a fault.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "core/tables/primes.hpp"
#include "cuda/tables/transform.cuh"

namespace linprobe::kernels::gpu {
namespace {

/// The table of twiddles has a line for each of a warp's five levels, and two for a window's
/// factors.
constexpr int lines = 7;
constexpr int rounds = 200;

struct Ranges {
  Twiddle twiddles[lines * warp_threads];
  Pair inputs[rounds][warp_threads];
  Spectrum data[rounds][warp_threads];
  Spectrum windows[rounds][warp_threads];
  i64 sums[warp_threads];
  u32 reduced[warp_threads];
};

__global__ void __launch_bounds__(warp_threads) fill_ranges(PrimeWords prime, Ranges* ranges) {
  Transform<warp_threads> transform(prime, ranges->twiddles);
#pragma unroll 1
  for (int round = 0; round < rounds; ++round) {
    Pair values[]{ranges->inputs[round][threadIdx.x]};
    ranges->data[round][threadIdx.x] = transform.forward(values[0]);
    transform.windows(values, &ranges->windows[round][threadIdx.x]);
  }
  const DeviceField& field = transform.field;
  ranges->reduced[threadIdx.x] = field.lift_twice(field.shift_down(ranges->sums[threadIdx.x]));
}

TEST(RangeKernels, SpectraAndTheirLongestSumsStayInRange) {
  Ranges* on_device = nullptr;
  if (cudaMalloc(&on_device, sizeof(Ranges)) != cudaSuccess) GTEST_SKIP() << "there is no GPU";
  const Modulus modulus = Modulus::of(primes_for_bits(1).front());
  const i64 p = modulus.p;
  std::mt19937_64 random(1);
  static Ranges ranges;  // It is too large for the stack.
  for (Twiddle& twiddle : ranges.twiddles) twiddle = modulus.twiddle(random() % p);
  for (auto& round : ranges.inputs) {
    for (Pair& pair : round) pair = {u32(random() % (2 * p)), u32(random())};
  }
  const i64 longest = tuning::filter_windows * p * (p / 2);
  for (i64& sum : ranges.sums) sum = (longest - i64(random() % p)) * (random() % 2 == 0 ? 1 : -1);

  cudaMemcpyAsync(on_device, &ranges, sizeof(Ranges), cudaMemcpyHostToDevice);
  fill_ranges<<<1, warp_threads>>>(prime_words(modulus), on_device);
  cudaMemcpyAsync(&ranges, on_device, sizeof(Ranges), cudaMemcpyDeviceToHost);
  ASSERT_EQ(cudaFree(on_device), cudaSuccess);

  const auto magnitude = [](const Spectrum& s) {
    return std::max(std::abs(i64{s.first}), std::abs(i64{s.second}));
  };
  for (int t = 0; t < warp_threads; ++t) {
    for (int round = 0; round < rounds; ++round) {
      ASSERT_LE(magnitude(ranges.data[round][t]), p);
      ASSERT_LE(magnitude(ranges.windows[round][t]), p / 2);
    }
    ASSERT_LT(ranges.reduced[t], 2 * p);
    ASSERT_EQ(modulus.montgomery(ranges.reduced[t]), (ranges.sums[t] % p + p) % p);
  }
}

}  // namespace
}  // namespace linprobe::kernels::gpu
