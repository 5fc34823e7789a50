// Tests single instructions of the virtual GPU. The expected values follow from the definitions in
// NVIDIA's PTX manual.
#include <algorithm>

#include "virtual_gpu/snippet.hpp"

namespace linprobe::virtual_gpu {
namespace {

u64 wide_result(const std::string& lines) { return run_snippet(lines, 1).values.front(); }

std::vector<u64> word_results(const std::string& lines, u32 threads = 32) {
  return run_snippet(lines + " cvt.u64.u32 %d0, %r0;", threads).values;
}

u64 word_result(const std::string& lines) { return word_results(lines, 1).front(); }

TEST(Ptx, ProductsTakeTheRightHalfAndSign) {
  EXPECT_EQ(word_result("mul.hi.u32 %r0, -1, -1;"), 0xFFFFFFFE);
  EXPECT_EQ(word_result("mul.hi.s32 %r0, -1, -1;"), 0);
  EXPECT_EQ(word_result("mul.hi.s32 %r0, -2, 3;"), 0xFFFFFFFF);
  EXPECT_EQ(word_result("mad.hi.u32 %r0, 0x80000000, 6, 4;"), 7);
  EXPECT_EQ(word_result("mad.lo.s32 %r0, 0x10001, 0x10001, -1;"), 0x20000);
  EXPECT_EQ(wide_result("mul.hi.u64 %d0, -1, 0x100000001;"), 0x100000000);
  EXPECT_EQ(wide_result("mul.hi.s64 %d0, -1, 0x100000001;"), ~u64{0});
  EXPECT_EQ(wide_result("mul.wide.u32 %d0, -1, 2;"), 0x1FFFFFFFE);
  EXPECT_EQ(wide_result("mul.wide.s32 %d0, -1, 2;"), ~u64{1});
  EXPECT_EQ(wide_result("mad.wide.s32 %d0, -3, 5, 0x100000000;"), 0xFFFFFFF1);
  EXPECT_EQ(word_result("mul.wide.u16 %r0, 0xFFFF, 0xFFFF;"), 0xFFFE0001);
  EXPECT_EQ(word_result("div.s32 %r0, -7, 2;"), u32(-3));
  EXPECT_EQ(word_result("rem.s32 %r0, -7, 2;"), u32(-1));
  EXPECT_EQ(wide_result("div.u64 %d0, 0xFFFFFFFFFFFFFFFFU, 0x100000001;"), 0xFFFFFFFF);
}

TEST(Ptx, ShiftsClampAndFunnelsWrap) {
  EXPECT_EQ(word_result("shl.b32 %r0, 1, 32;"), 0);
  EXPECT_EQ(word_result("shr.u32 %r0, -1, 40;"), 0);
  EXPECT_EQ(word_result("shr.s32 %r0, -8, 40;"), 0xFFFFFFFF);
  EXPECT_EQ(wide_result("shr.s64 %d0, -8, 2;"), ~u64{1});
  EXPECT_EQ(word_result("shf.l.wrap.b32 %r0, 0x80000000, 1, 33;"), 3);
  EXPECT_EQ(word_result("shf.r.wrap.b32 %r0, 0x10, 3, 4;"), 0x30000001);
}

TEST(Ptx, BitFieldsEndAtTheWord) {
  EXPECT_EQ(word_result("bfi.b32 %r0, 0xABC, 0x11111111, 4, 8;"), 0x11111BC1);
  EXPECT_EQ(word_result("bfi.b32 %r0, 0xABC, 0x11111111, 28, 8;"), 0xC1111111);
  EXPECT_EQ(word_result("bfi.b32 %r0, 0xABC, 7, 32, 8;"), 7);
  EXPECT_EQ(word_result("bfi.b32 %r0, 0xABC, 7, 0, 0;"), 7);
  EXPECT_EQ(word_result("bfi.b32 %r0, 0xABC, -1, 0x100, 32;"), 0xABC);
  EXPECT_EQ(wide_result("bfi.b64 %d0, 0x1234567890, -1, 32, 32;"), 0x34567890FFFFFFFF);
  EXPECT_EQ(word_result("bfe.u32 %r0, 0xABCD, 4, 8;"), 0xBC);
  EXPECT_EQ(word_result("bfe.s32 %r0, 0xABCD, 4, 8;"), 0xFFFFFFBC);
  EXPECT_EQ(word_result("bfe.s32 %r0, 0x80000000, 40, 3;"), 0xFFFFFFFF);
  EXPECT_EQ(word_result("bfe.s32 %r0, -1, 4, 0;"), 0);
  EXPECT_EQ(word_result("brev.b32 %r0, 6;"), 0x60000000);
  EXPECT_EQ(word_result("clz.b64 %r0, 0;"), 64);
  EXPECT_EQ(word_result("bfind.u32 %r0, 0;"), 0xFFFFFFFF);
}

TEST(Ptx, BytesArePermutedAndMultiplied) {
  EXPECT_EQ(word_result("prmt.b32 %r0, 0x33221100, 0x77665544, 0x4073;"), 0x44007733);
  EXPECT_EQ(word_result("prmt.b32 %r0, 0x00007F80, 0, 0x9810;"), 0x00FF7F80);
  EXPECT_EQ(word_result("lop3.b32 %r0, 0xF0, 0xCC, 0xAA, 0x96;"), 0x96);
  EXPECT_EQ(word_result("lop3.b32 %r0, 0xF0, 0xCC, 0xAA, 0x41;"), 0xFFFFFF41);
  EXPECT_EQ(word_result("dp4a.s32.s32 %r0, 0xFF020304, 0x05010101, 10;"), 14);
  EXPECT_EQ(word_result("dp4a.u32.u32 %r0, 0xFF020304, 0x05010101, 10;"), 1294);
}

TEST(Ptx, ConversionsAndLoadsExtendByTheSourceType) {
  EXPECT_EQ(wide_result("mov.u32 %r1, -2; cvt.s64.s32 %d0, %r1;"), ~u64{1});
  EXPECT_EQ(wide_result("mov.u32 %r1, -2; cvt.u64.u32 %d0, %r1;"), 0xFFFFFFFE);
  EXPECT_EQ(wide_result("mov.u64 %d1, 0x180000000; cvt.s64.s32 %d0, %d1;"), 0xFFFFFFFF80000000);
  EXPECT_EQ(word_result("mov.u32 %r1, 0x1280; cvt.s32.s8 %r0, %r1;"), 0xFFFFFF80);
  EXPECT_EQ(word_result("add.s16 %h1, 0xFFFF, 3; cvt.u32.u16 %r0, %h1;"), 2);
  EXPECT_EQ(word_result("ld.global.s8 %r0, [%d9+200];"), u32(-56));
  EXPECT_EQ(word_result("ld.global.u8 %r0, [%d9+200];"), 200);
  EXPECT_EQ(wide_result("ld.global.s32 %d0, [%d9+128];"), 0xFFFFFFFF83828180);
  EXPECT_EQ(wide_result("ld.global.nc.v2.u32 {%r1, %r2}, [%d9+8]; mov.b64 %d0, {%r2, %r1};"),
            0x0B0A09080F0E0D0C);
  EXPECT_EQ(word_result("mov.u64 %d1, 0x500000006; mov.b64 {_, %r0}, %d1;"), 5);
  EXPECT_EQ(word_result("setp.lt.s16 %p1, 0x8000, 0; not.pred %p2, %p1; selp.b32 %r0, 1, 2, %p2;"),
            2);
}

TEST(Ptx, ShufflesKeepToTheirSegment) {
  // The shuffles work in groups of 8 lanes. A lane whose source is out of range keeps its own
  // value, which is marked here by 100.
  const auto shuffled = [](const std::string& mode, const std::string& operands) {
    const std::vector<u64> all = word_results("shfl.sync." + mode + ".b32 %r0|%p1, %r9, " +
                                              operands + ", -1; @!%p1 add.s32 %r0, %r0, 100;");
    return std::vector<u64>(all.begin() + 8, all.begin() + 16);
  };
  EXPECT_EQ(shuffled("up", "3, 0x1800"), (std::vector<u64>{108, 109, 110, 8, 9, 10, 11, 12}));
  EXPECT_EQ(shuffled("down", "3, 0x181F"), (std::vector<u64>{11, 12, 13, 14, 15, 113, 114, 115}));
  EXPECT_EQ(shuffled("bfly", "5, 31"), (std::vector<u64>{13, 12, 15, 14, 9, 8, 11, 10}));
  EXPECT_EQ(shuffled("bfly", "8, 0x181F"), (std::vector<u64>{0, 1, 2, 3, 4, 5, 6, 7}));
  EXPECT_EQ(shuffled("idx", "26, 0x181F"), std::vector<u64>(8, 10));
}

TEST(Ptx, VotesAndAtomicsSeeEveryLane) {
  EXPECT_EQ(word_results("setp.gt.u32 %p1, %r9, 27; vote.sync.ballot.b32 %r0, %p1, -1;")[0],
            0xF0000000);
  EXPECT_EQ(word_results("st.global.u32 [%d9], 0; bar.sync 0; red.global.add.u32 [%d9], %r9;"
                         "bar.sync 0; ld.global.u32 %r0, [%d9];",
                         40)[0],
            780);
  const std::vector<u64> olds = word_results("atom.global.cas.b32 %r0, [%d9], 0x03020100, %r9;");
  EXPECT_EQ(std::count(olds.begin(), olds.end(), 0x03020100), 1);
  EXPECT_EQ(word_result("atom.global.min.s32 %r1, [%d9], -5; ld.global.u32 %r0, [%d9];"), u32(-5));
}

TEST(Ptx, GenericAddressesReachSharedAndLocalMemory) {
  EXPECT_EQ(word_results(".local .align 4 .b8 own[8]; mov.u64 %d1, own; cvta.local.u64 %d2, %d1;"
                         "st.u32 [%d2+4], %r9; ld.local.u32 %r0, [%d1+4];")[7],
            7);
  EXPECT_EQ(word_result("mov.u64 %d1, tile; cvta.shared.u64 %d2, %d1; st.u32 [%d2+8], 9;"
                        "{ .reg .b32 %r0; mov.u32 %r0, 1; } ld.shared.u32 %r1, [tile+8];"
                        "add.s32 %r0, %r0, %r1;"),
            9);
}

TEST(Ptx, DivergedLanesAreCountedApartAndMeetAgain) {
  // The odd lanes' side comes last in the text, as nvcc places a rare path.
  const SnippetResult result = run_snippet(R"(
      and.b32 %r1, %r9, 1; setp.eq.u32 %p1, %r1, 1; @%p1 bra odd;
      mov.u32 %r0, 10;
    both: shfl.sync.bfly.b32 %r0, %r0, 1, 31, -1; bra.uni end;
    odd: mov.u32 %r0, 20; bra.uni both;
    end: cvt.u64.u32 %d0, %r0;)");
  EXPECT_EQ(result.values[0], 20);
  EXPECT_EQ(result.values[1], 10);
  EXPECT_EQ(result.instructions(), 9);
  const SnippetResult loop = run_snippet(
      "again: add.s64 %d0, %d0, 1; add.s32 %r0, %r0, 1; setp.le.u32 %p1, %r0, %r9; @%p1 bra again;",
      40);
  EXPECT_EQ(loop.values[39], 40);
  EXPECT_EQ(loop.instructions(), 4 * (32 + 40));
}

TEST(Ptx, BankConflictsAndSectorsAreCounted) {
  const auto conflicts = [](const std::string& type, int stride) {
    return run_snippet("mul.lo.u32 %r1, %r9, " + std::to_string(stride) + "; st.shared." + type +
                       " [%r1], 0;"
                       "mov.u32 %r2, tile;")
        .cost.traffic.bank_conflicts;
  };
  EXPECT_EQ(conflicts("u32", 4), 0);
  EXPECT_EQ(conflicts("u32", 8), 1);
  EXPECT_EQ(conflicts("u32", 12), 0);
  EXPECT_EQ(conflicts("u32", 16), 3);
  EXPECT_EQ(conflicts("u8", 1), 0);
  EXPECT_EQ(conflicts("u64", 8), 0);
  EXPECT_EQ(conflicts("u64", 16), 2);
  const auto sectors = [](int stride) {
    constexpr u64 of_the_results = 8;
    return run_snippet("mad.wide.u32 %d1, %r9, " + std::to_string(stride) +
                       ", %d9; ld.global.u32 %r0, [%d1+4];")
               .cost.traffic.global_sectors -
           of_the_results;
  };
  EXPECT_EQ(sectors(0), 1);
  EXPECT_EQ(sectors(4), 5);
  EXPECT_EQ(sectors(16), 16);
}

}  // namespace
}  // namespace linprobe::virtual_gpu
