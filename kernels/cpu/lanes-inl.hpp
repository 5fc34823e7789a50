// Defines `Lanes` for the Highway target that is being compiled, and then the field arithmetic and
// the random sampling on those lanes. core/scalar_lanes.hpp says what each operation does.
//
// Highway includes a source file once for each instruction set, and flips HWY_TARGET_TOGGLE in
// between. The include guard of every -inl.hpp file in cpu/ follows that toggle, so the file is
// read once for each instruction set.
#if defined(LINPROBE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_LANES_INL
#undef LINPROBE_LANES_INL
#else
#define LINPROBE_LANES_INL
#endif

#include <array>

#include "core/modulus.hpp"
#include "core/scalar_lanes.hpp"
#include "core/trials/trial_shape.hpp"
#include "cpu/targets.hpp"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

using Lanes = ScalarLanes;

#else

namespace hn = hwy::HWY_NAMESPACE;

struct Lanes {
  using Tag = hn::ScalableTag<u32>;
  using WideTag = hn::Repartition<u64, Tag>;
  using ByteTag = hn::Repartition<u8, Tag>;
  using Word = hn::Vec<Tag>;
  /// The multiplier takes only the even 32-bit lanes of a vector, and gives 64-bit products. So the
  /// 64-bit values of the even lanes and those of the odd lanes are held in two vectors.
  struct Wide {
    // GCC leaves the target's attribute off a default constructor that it writes itself, and on
    // NEON then cannot inline that of a vector.
    LINPROBE_KERNEL Wide() {}  // NOLINT(modernize-use-equals-default)
    LINPROBE_KERNEL Wide(hn::Vec<WideTag> evens, hn::Vec<WideTag> odds) : even(evens), odd(odds) {}

    hn::Vec<WideTag> even;
    hn::Vec<WideTag> odd;
  };
  /// `even` has the word's even lanes in its even places, and `odd` has the word's odd lanes there.
  struct Factor {
    LINPROBE_KERNEL Factor() {}  // NOLINT(modernize-use-equals-default)
    LINPROBE_KERNEL Factor(Word evens, Word odds) : even(evens), odd(odds) {}

    Word even;
    Word odd;
  };
  static constexpr int width = static_cast<int>(hn::MaxLanes(Tag()));

  LINPROBE_KERNEL static Word splat(u32 a) { return hn::Set(Tag(), a); }
  LINPROBE_KERNEL static Word load(const u32* from) { return hn::LoadU(Tag(), from); }
  LINPROBE_KERNEL static void store(u32* to, Word a) { hn::StoreU(a, Tag(), to); }
  LINPROBE_KERNEL static u32 store_marked(u32* to, Word a, Word marks, Word limit) {
    const auto marked = hn::Gt(marks, limit);
#if HWY_TARGET == HWY_AVX2  // Highway 1.0's Compress copies a table to the stack in each call.
    static constexpr auto marked_lanes = [] {
      std::array<u64, 256> table{};
      for (u32 bits = 0; bits < table.size(); ++bits) {
        for (int lane = 7; lane >= 0; --lane)
          table[bits] = bits >> lane & 1 ? table[bits] << 8 | lane : table[bits];
      }
      return table;
    }();
    const u64 lanes = marked_lanes[_mm256_movemask_ps(_mm256_castsi256_ps(marked.raw))];
    store(to, {_mm256_permutevar8x32_epi32(a.raw, _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(lanes)))});
#else
    store(to, hn::Compress(a, marked));
#endif
    return static_cast<u32>(hn::CountTrue(Tag(), marked));
  }
  LINPROBE_KERNEL static Word max(Word a, Word b) { return hn::Max(a, b); }
  LINPROBE_KERNEL static Word plus(Word a, Word b) { return hn::Add(a, b); }
  LINPROBE_KERNEL static Word minus(Word a, Word b) { return hn::Sub(a, b); }
  LINPROBE_KERNEL static Word min(Word a, Word b) { return hn::Min(a, b); }
  LINPROBE_KERNEL static Word low_product(Word a, Word b) { return hn::Mul(a, b); }

  LINPROBE_KERNEL static Word ascending(u32 first) {
    return plus(splat(first), hn::Iota(Tag(), 0));
  }
  LINPROBE_KERNEL static Word load_bytes(const u8* from) {
    const auto narrow =
        hn::LoadU(hn::Rebind<std::int8_t, Tag>(), reinterpret_cast<const std::int8_t*>(from));
    return hn::BitCast(Tag(), hn::PromoteTo(hn::RebindToSigned<Tag>(), narrow));
  }
  LINPROBE_KERNEL static Word xor3(Word a, Word b, Word c) { return hn::Xor3(a, b, c); }
  LINPROBE_KERNEL static Word majority(Word a, Word b, Word c) {
    return hn::OrAnd(hn::And(a, b), hn::Or(a, b), c);
  }
  LINPROBE_KERNEL static Word and_not(Word mask, Word a) { return hn::AndNot(mask, a); }
  LINPROBE_KERNEL static Word shift_left(Word a, int bits) { return hn::ShiftLeftSame(a, bits); }
  LINPROBE_KERNEL static Word shift_right(Word a, int bits) { return hn::ShiftRightSame(a, bits); }
  LINPROBE_KERNEL static Word positive_part(Word a) {
    const hn::RebindToSigned<Tag> signed_tag;
    return hn::BitCast(Tag(), hn::Max(hn::BitCast(signed_tag, a), hn::Zero(signed_tag)));
  }
  LINPROBE_KERNEL static bool any_below(Word a, Word b) {
    return !hn::AllFalse(Tag(), hn::Lt(a, b));
  }
  LINPROBE_KERNEL static bool all_below(Word a, Word b) { return hn::AllTrue(Tag(), hn::Lt(a, b)); }
  LINPROBE_KERNEL static u32 sum(Word a) { return hn::GetLane(hn::SumOfLanes(Tag(), a)); }
  LINPROBE_KERNEL static Word bit_count(Word a) { return hn::PopulationCount(a); }
  LINPROBE_KERNEL static Word is_above(Word a, Word b) {
    return hn::IfThenElseZero(hn::Gt(a, b), splat(1));
  }

  /// The bytes are first transposed within each block of 128 bits, which gives a word for each
  /// place. Those words are then gathered by their place.
  LINPROBE_KERNEL static Word bytes_by_place(Word a) {
    alignas(16) static constexpr u8 transposed[16]{0, 4, 8,  12, 1, 5, 9,  13,
                                                   2, 6, 10, 14, 3, 7, 11, 15};
    static constexpr auto gathered = [] {
      constexpr u32 blocks = width / 4;
      std::array<u32, width> from{};
      for (u32 i = 0; i < width; ++i) from[i] = i % blocks * 4 + i / blocks;
      return from;
    }();
    const auto by_block = hn::TableLookupBytes(bytes(a), hn::LoadDup128(ByteTag(), transposed));
    return hn::TableLookupLanes(hn::BitCast(Tag(), by_block),
                                hn::SetTableIndices(Tag(), gathered.data()));
  }
  LINPROBE_KERNEL static void store_bytes(u8* to, Word a) { hn::StoreU(bytes(a), ByteTag(), to); }
  LINPROBE_KERNEL static Word bytes_less_one(Word a) {
    return hn::BitCast(Tag(), hn::Sub(bytes(a), hn::Set(ByteTag(), 1)));
  }
  LINPROBE_KERNEL static Word count_bytes_above(Word counts, Word a, Word b) {
    const auto above = hn::Gt(bytes(a), bytes(b));
#if HWY_TARGET == HWY_AVX3  // One masked addition does it, which compilers do not find.
    return Word{_mm512_mask_add_epi8(counts.raw, above.raw, counts.raw, _mm512_set1_epi8(1))};
#else
    return hn::BitCast(Tag(), hn::Sub(bytes(counts), hn::VecFromMask(ByteTag(), above)));
#endif
  }
  LINPROBE_KERNEL static u64 bytes_above(Word a, Word b) {
    u64 bits = 0;
    hn::StoreMaskBits(ByteTag(), hn::Gt(bytes(a), bytes(b)), reinterpret_cast<u8*>(&bits));
    return bits;
  }

  LINPROBE_KERNEL static Wide wide_zero() { return {hn::Zero(WideTag()), hn::Zero(WideTag())}; }
  LINPROBE_KERNEL static Wide product(Word a, Word b) {
    return {hn::MulEven(a, b), hn::MulEven(swapped(a), swapped(b))};
  }
  LINPROBE_KERNEL static Factor load_factor(const u32* from) {
    return {load(from), load_odd(from)};
  }
  LINPROBE_KERNEL static Factor factor(Word a) { return {a, swapped(a)}; }
  LINPROBE_KERNEL static Factor uniform_factor(Word uniform) { return {uniform, uniform}; }
  LINPROBE_KERNEL static Wide factor_product(Factor a, Factor b) {
    return {hn::MulEven(a.even, b.even), hn::MulEven(a.odd, b.odd)};
  }
  LINPROBE_KERNEL static void multiply_add(Wide& sum, Factor a, Factor b) {
    sum = wide_plus(sum, factor_product(a, b));
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    // This keeps compilers from regrouping the sums into trees, which do not fit the registers.
    asm("" : "+v"(sum.even.raw), "+v"(sum.odd.raw));
#endif
  }
  LINPROBE_KERNEL static Wide uniform_product(Word a, Word uniform) {
    return {hn::MulEven(a, uniform), hn::MulEven(swapped(a), uniform)};
  }
  LINPROBE_KERNEL static Word word_of(Factor a) {
    return low({hn::BitCast(WideTag(), a.even), hn::BitCast(WideTag(), a.odd)});
  }
  struct FactorHalves {
    Factor low;
    Factor high;
  };
  LINPROBE_KERNEL static FactorHalves product_as_factors(Factor a, Word uniform) {
    const Factor low{words(hn::MulEven(a.even, uniform)), words(hn::MulEven(a.odd, uniform))};
    return {low, {swapped(low.even), swapped(low.odd)}};
  }
  LINPROBE_KERNEL static Factor factor_xor3(Factor a, Factor b, Word uniform) {
    return {xor3(a.even, b.even, uniform), xor3(a.odd, b.odd, uniform)};
  }
  LINPROBE_KERNEL static Wide times_low(Wide a, Word uniform) {
    return {hn::MulEven(words(a.even), uniform), hn::MulEven(words(a.odd), uniform)};
  }
  LINPROBE_KERNEL static Wide times_high(Wide a, Word uniform) {
    return {hn::MulEven(swapped(words(a.even)), uniform),
            hn::MulEven(swapped(words(a.odd)), uniform)};
  }
  LINPROBE_KERNEL static Wide wide_plus(Wide a, Wide b) {
    return {hn::Add(a.even, b.even), hn::Add(a.odd, b.odd)};
  }
  LINPROBE_KERNEL static Wide wide_minus(Wide a, Wide b) {
    return {hn::Sub(a.even, b.even), hn::Sub(a.odd, b.odd)};
  }
  LINPROBE_KERNEL static Word high(Wide a) {
#if HWY_TARGET == HWY_AVX3  // One masked shuffle does it, which compilers do not find.
    return Word{_mm512_mask_shuffle_epi32(a.odd.raw, 0x5555, a.even.raw, _MM_PERM_CDAB)};
#else
    return hn::OddEven(words(a.odd), swapped(words(a.even)));
#endif
  }
  LINPROBE_KERNEL static Word low(Wide a) {
#if HWY_TARGET == HWY_AVX3
    return Word{_mm512_mask_shuffle_epi32(a.even.raw, 0xAAAA, a.odd.raw, _MM_PERM_CDAB)};
#else
    return hn::OddEven(swapped(words(a.odd)), words(a.even));
#endif
  }

  struct Halves {
    Word low;
    Word high;
  };
  LINPROBE_KERNEL static Halves halves(Wide a) { return {low(a), high(a)}; }

  LINPROBE_KERNEL static Wide trim_high(Wide a, Word bound) {
    const Word high_bound = words(hn::ShiftLeft<32>(hn::BitCast(WideTag(), bound)));
    return {hn::BitCast(WideTag(), min(words(a.even), minus(words(a.even), high_bound))),
            hn::BitCast(WideTag(), min(words(a.odd), minus(words(a.odd), high_bound)))};
  }

  LINPROBE_KERNEL static void spill(Wide& a, Wide& overflow) {
    const auto mask = hn::Set(WideTag(), 0xFFFFFFFFU);
    overflow = wide_plus(overflow, {hn::ShiftRight<32>(a.even), hn::ShiftRight<32>(a.odd)});
    a = {hn::And(a.even, mask), hn::And(a.odd, mask)};
  }

 private:
  LINPROBE_KERNEL static hn::Vec<ByteTag> bytes(Word a) { return hn::BitCast(ByteTag(), a); }
  LINPROBE_KERNEL static Word words(hn::Vec<WideTag> a) { return hn::BitCast(Tag(), a); }
  LINPROBE_KERNEL static Word swapped(Word a) { return hn::Shuffle2301(a); }

  /// Loads the odd lanes into the even places. On x86 the load unit does that at no cost, but
  /// compilers prefer to shuffle a copy, which takes a port from the multiplier.
  LINPROBE_KERNEL static Word load_odd(const u32* from) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    Word odd;
    asm("vmovshdup %1, %0" : "=v"(odd.raw) : "m"(*reinterpret_cast<const u32(*)[width]>(from)));
    return odd;
#else
    return swapped(load(from));
#endif
  }
};

#endif

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE

#define LINPROBE_LANES cpu::HWY_NAMESPACE
#include "core/field-inl.hpp"
#include "core/trials/sampling-inl.hpp"
#undef LINPROBE_LANES

HWY_AFTER_NAMESPACE();

#endif
