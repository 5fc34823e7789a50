// Tests that the virtual GPU reports each kind of fault. Each faulty kernel stands beside a
// corrected one, which must pass.
#include "virtual_gpu/snippet.hpp"

namespace linprobe::virtual_gpu {
namespace {

std::string outcome(const std::string& lines, u32 threads = 32) {
  try {
    run_snippet("mov.u32 %r8, tile; mad.lo.u32 %r8, %r9, 4, %r8; " + lines, threads);
    return "passed";
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

#define EXPECT_OUTCOME(part, ...) \
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, part, outcome(__VA_ARGS__))

TEST(Findings, AccessesOutOfBoundsOrMisaligned) {
  EXPECT_OUTCOME("passed", "st.global.u32 [%d9+1020], 0; st.shared.u32 [%r8+384], 0;");
  EXPECT_OUTCOME("out of bounds", "st.global.u32 [%d9+1024], 0;");
  EXPECT_OUTCOME("out of bounds", "ld.global.u32 %r0, [%d9+-4];");
  EXPECT_OUTCOME("out of bounds", "ld.global.u32 %r0, [%d0];");
  EXPECT_OUTCOME("out of bounds", "st.shared.u32 [%r8+388], 0;");
  EXPECT_OUTCOME("out of bounds", "ld.param.u32 %r0, [bytes+8];");
  EXPECT_OUTCOME("misaligned", "ld.global.u32 %r0, [%d9+2];");
  EXPECT_OUTCOME("misaligned", "st.shared.v2.u32 [%r8], {0, 0};");
  EXPECT_OUTCOME("passed", "setp.gt.u32 %p1, %r9, 99; @%p1 st.global.u32 [%d0], 0;");
}

TEST(Findings, ReadsOfUnwrittenMemory) {
  EXPECT_OUTCOME("unwritten global", "ld.global.u8 %r0, [%d9+512];");
  EXPECT_OUTCOME("unwritten global", "st.global.u8 [%d9+512], 1; ld.global.u32 %r0, [%d9+512];");
  EXPECT_OUTCOME(
      "passed",
      "st.global.u8 [%d9+512], 1; .pragma \"used_bytes_mask 1\"; ld.global.u32 %r0, [%d9+512];");
  EXPECT_OUTCOME("unwritten global", "red.global.add.u32 [%d9+512], 1;");
  EXPECT_OUTCOME("unwritten shared", "ld.shared.u32 %r0, [%r8];");
  EXPECT_OUTCOME("unwritten shared", "red.shared.add.u32 [%r8], 1;");
}

TEST(Findings, RacesInSharedMemory) {
  const std::string write = "st.shared.u32 [%r8], %r9;";
  const std::string read_neighbour = "xor.b32 %r1, %r8, 4; ld.shared.u32 %r0, [%r1];";
  const std::string read_other_warp = "xor.b32 %r1, %r8, 128; ld.shared.u32 %r0, [%r1];";
  const std::string warp_barrier = "bar.warp.sync -1;";
  const std::string barrier = "bar.sync 0;";
  EXPECT_OUTCOME("passed", write + "ld.shared.u32 %r0, [%r8];" + write);
  EXPECT_OUTCOME("race", write + read_neighbour);
  EXPECT_OUTCOME("race", write + "shfl.sync.idx.b32 %r2, %r9, 0, 31, -1;" + read_neighbour);
  EXPECT_OUTCOME("passed", write + warp_barrier + read_neighbour + warp_barrier + write);
  EXPECT_OUTCOME("race", write + warp_barrier + read_neighbour + write);
  EXPECT_OUTCOME("race", write + barrier + read_neighbour + "ld.shared.u32 %r2, [%r8];" + write);
  EXPECT_OUTCOME("passed", write + barrier + read_other_warp + barrier + write, 64);
  EXPECT_OUTCOME("race", write + barrier + read_other_warp + warp_barrier + write, 64);
  EXPECT_OUTCOME("race", write + barrier + write + warp_barrier + read_other_warp, 64);
  EXPECT_OUTCOME("race", "st.shared.u32 [tile], %r9;");
  EXPECT_OUTCOME("passed", "st.shared.u8 [%r9], 1;");
  const std::string last_lane_writes = "setp.eq.u32 %p1, %r9, 31; @%p1 st.shared.u32 [tile], 0;";
  EXPECT_OUTCOME("race", write + barrier + "ld.shared.u32 %r0, [tile];" + last_lane_writes);
  EXPECT_OUTCOME("passed", write + barrier + "red.shared.add.u32 [tile], 1;", 64);
  EXPECT_OUTCOME("race",
                 write + barrier + "red.shared.add.u32 [tile], 1; ld.shared.u32 %r0, [%r8];", 64);
}

TEST(Findings, RacesAcrossMoreBarriersThanTheClockCounts) {
  const std::string long_wait =
      "again: bar.warp.sync -1; add.s32 %r0, %r0, 1; setp.lt.u32 %p1, %r0, 300000; @%p1 bra again;";
  const std::string start = "st.shared.u32 [%r8], 0; xor.b32 %r1, %r8, 128; bar.sync 0;";
  EXPECT_OUTCOME("passed", start + long_wait + "ld.shared.u32 %r2, [%r1];", 64);
  EXPECT_OUTCOME("race",
                 start + "setp.lt.u32 %p2, %r9, 32; @%p2 st.shared.u32 [%r8], 1;" + long_wait +
                     "ld.shared.u32 %r2, [%r1];",
                 64);
}

TEST(Findings, DivergentBarriersAndShuffles) {
  const std::string upper_half_skips = "setp.ge.u32 %p1, %r9, 16; @%p1 bra after;";
  const std::string after = "after: mov.u32 %r0, 0;";
  EXPECT_OUTCOME("divergence", upper_half_skips + "bar.sync 0;" + after);
  EXPECT_OUTCOME("divergence", upper_half_skips + "bar.warp.sync -1;" + after);
  EXPECT_OUTCOME("divergence",
                 upper_half_skips + "shfl.sync.bfly.b32 %r1, %r9, 1, 31, -1;" + after);
  EXPECT_OUTCOME("passed",
                 upper_half_skips + "shfl.sync.bfly.b32 %r1, %r9, 1, 31, 0xFFFF;" + after);
  EXPECT_OUTCOME("divergence", "shfl.sync.bfly.b32 %r1, %r9, 1, 31, 0xFFFF;");
  EXPECT_OUTCOME("passed", "setp.ge.u32 %p1, %r9, 16; @%p1 ret; bar.sync 0;");
  EXPECT_OUTCOME("different barriers",
                 "setp.ge.u32 %p1, %r9, 32; @%p1 bar.sync 0; @!%p1 bar.sync 0;", 64);
}

TEST(Findings, WhatTheToolLacksIsNamed) {
  EXPECT_OUTCOME("lacks the instruction 'add.f32'", "add.f32 %r0, %r1, %r2;");
  EXPECT_OUTCOME("lacks the instruction 'add.sat.s32'", "add.sat.s32 %r0, %r1, %r2;");
  EXPECT_OUTCOME("lacks the instruction 'atom.global.inc.u32'",
                 "atom.global.inc.u32 %r0, [%d9], 1;");
  EXPECT_OUTCOME("lacks the special register %clock", "mov.u32 %r0, %clock;");
}

}  // namespace
}  // namespace linprobe::virtual_gpu
