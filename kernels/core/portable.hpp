// The macros, integer types and small functions that code for both the CPU and the GPU is written
// with. LINPROBE_ANYWHERE marks a function that both the host and a GPU may call. LINPROBE_KERNEL
// marks one that is always inlined into a kernel, and that under nvcc exists only on the GPU.
#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __CUDACC__
#define LINPROBE_ANYWHERE __host__ __device__ __forceinline__
#define LINPROBE_KERNEL __device__ __forceinline__
#define LINPROBE_UNROLL _Pragma("unroll")
#else
#define LINPROBE_ANYWHERE inline
#ifdef LINPROBE_SANITIZED  // Forced unrolling and inlining make instrumented builds crawl.
#define LINPROBE_KERNEL inline
#define LINPROBE_UNROLL
#else
#define LINPROBE_KERNEL inline __attribute__((always_inline))
#define LINPROBE_UNROLL _Pragma("GCC unroll 16")
#endif
#endif

// LINPROBE_ASSERT_RANGE(condition) states the range of a lazily reduced value. The sanitized build
// checks it on the CPU, and ends the process with a stack trace if it fails. In every other build,
// and on a GPU, the condition is not compiled.
#if defined(LINPROBE_SANITIZED) && !defined(__CUDACC__)
#include <sanitizer/common_interface_defs.h>

#include <cstdio>
#include <cstdlib>

namespace linprobe {
[[noreturn, gnu::cold, gnu::noinline]] inline void range_failure(const char* condition) {
  std::fprintf(stderr, "linprobe: a lazy value is out of its range: %s\n", condition);
  __sanitizer_print_stack_trace();
  std::abort();
}
}  // namespace linprobe
#define LINPROBE_ASSERT_RANGE(condition) ((condition) ? void() : range_failure(#condition))
#else
#define LINPROBE_ASSERT_RANGE(condition) void()
#endif

namespace linprobe {

using u8 = std::uint8_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i32 = std::int32_t;
using i64 = std::int64_t;
using u128 = __uint128_t;

/// lesser() and greater() stand in for std::min and std::max, which device code cannot call.
template <class T>
LINPROBE_ANYWHERE constexpr T lesser(T a, T b) {
  return b < a ? b : a;
}

template <class T>
LINPROBE_ANYWHERE constexpr T greater(T a, T b) {
  return a < b ? b : a;
}

template <class T>
LINPROBE_ANYWHERE constexpr T divide_up(T a, T b) {
  return a / b + (a % b != 0 ? 1 : 0);
}

template <class T>
LINPROBE_ANYWHERE constexpr T round_up(T a, T multiple) {
  return divide_up(a, multiple) * multiple;
}

/// Returns C(k, 2) = k (k - 1) / 2. The even factor is halved first, so only the result must fit.
LINPROBE_ANYWHERE constexpr u64 pairs(u64 k) { return k % 2 == 0 ? k / 2 * (k - 1) : k / 2 * k; }

}  // namespace linprobe
