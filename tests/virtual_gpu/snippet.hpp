// Runs a few lines of PTX as a kernel.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "virtual_gpu/grid.hpp"

namespace linprobe::virtual_gpu {

struct SnippetResult {
  std::vector<u64> values;  ///< The final value of %d0 in each thread.
  LaunchCost cost;

  /// Returns the executed warp instructions, without those that run_snippet() puts around the
  /// snippet.
  [[nodiscard]] u64 instructions() const {
    constexpr int before = 7;
    constexpr int after = 2;
    return std::accumulate(cost.executions.begin() + before, cost.executions.end() - after, u64{0});
  }
};

/// The snippet has the registers %p, %h, %r and %d, of 1, 16, 32 and 64 bits, and `tile`, of 512
/// bytes of shared memory. %r9 is the thread's number, and %d9 points to 1024 global bytes, of
/// which the first 512 hold their offset modulo 256.
inline SnippetResult run_snippet(const std::string& lines, u32 threads = 32) {
  const std::string text = R"(
    .version 8.0 .target sm_75 .address_size 64
    .visible .entry snippet(.param .u64 results, .param .u64 bytes) {
      .reg .pred %p<10>; .reg .b16 %h<10>; .reg .b32 %r<10>; .reg .b64 %d<12>;
      .shared .align 16 .b8 tile[512];
      mov.u32 %r9, %tid.x; ld.param.u64 %d9, [bytes]; ld.param.u64 %d10, [results];
      mul.wide.u32 %d11, %r9, 8; add.s64 %d10, %d10, %d11; mov.u64 %d0, 0; mov.u32 %r0, 0;
    )" + lines + "\n st.global.u64 [%d10], %d0; ret; }";
  GlobalMemory memory;
  const u64 addresses[]{memory.allocate(0, sizeof(u64) * threads), memory.allocate(0, 1024)};
  const Allocation& bytes = memory.find(addresses[1]);
  std::iota(bytes.data(), bytes.data() + 512, u8{0});
  std::fill_n(bytes.written(), 512, 1);
  Launch launch{.threads = {threads, 1, 1}, .parameters = std::vector<u8>(sizeof addresses)};
  std::memcpy(launch.parameters.data(), addresses, sizeof addresses);
  SnippetResult result{std::vector<u64>(threads),
                       run_grid(decode(parse_ptx(text).at(0)), launch, memory)};
  std::memcpy(result.values.data(), memory.find(addresses[0]).data(), sizeof(u64) * threads);
  return result;
}

}  // namespace linprobe::virtual_gpu
