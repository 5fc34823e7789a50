// Implements the generator Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), and exact binomial
// draws from its bits.
//
// There is no include guard, because cpu/lanes-inl.hpp includes this once for each SIMD target,
// which it names in LINPROBE_LANES. Anywhere else the code has one lane, which is a thread of a GPU
// or scalar code.
#include "core/scalar_lanes.hpp"
#include "core/trials/trial_shape.hpp"

#ifdef LINPROBE_LANES
namespace linprobe::kernels::LINPROBE_LANES {
#else
namespace linprobe::kernels::scalar {
#endif

/// Always initialise these with braces. GCC leaves the target's attribute off a default constructor
/// that it writes itself, and on NEON then cannot inline that of a vector.
struct RandomWords {
  Lanes::Word word[4];
};

/// Replaces each counter by its random words. The rounds of several counters are interleaved, and
/// the words stay laid out as factors from one round to the next.
template <u32 count>
LINPROBE_KERNEL void philox_in_place(RandomWords (&counters)[count], u64 key) {
  Lanes::Factor words[count][4];
  LINPROBE_UNROLL
  for (u32 i = 0; i < 4 * count; ++i)
    words[i / 4][i % 4] = Lanes::factor(counters[i / 4].word[i % 4]);
  auto key_low = static_cast<u32>(key);
  auto key_high = static_cast<u32>(key >> 32);
  LINPROBE_UNROLL
  for (int round = 0; round < 10; ++round, key_low += 0x9E3779B9, key_high += 0xBB67AE85) {
    LINPROBE_UNROLL
    for (u32 i = 0; i < count; ++i) {
      const auto first = Lanes::product_as_factors(words[i][0], Lanes::splat(0xD2511F53));
      const auto second = Lanes::product_as_factors(words[i][2], Lanes::splat(0xCD9E8D57));
      words[i][0] = Lanes::factor_xor3(second.high, words[i][1], Lanes::splat(key_low));
      words[i][1] = second.low;
      words[i][2] = Lanes::factor_xor3(first.high, words[i][3], Lanes::splat(key_high));
      words[i][3] = first.low;
    }
  }
  LINPROBE_UNROLL
  for (u32 i = 0; i < 4 * count; ++i)
    counters[i / 4].word[i % 4] = Lanes::word_of(words[i / 4][i % 4]);
}

LINPROBE_KERNEL RandomWords philox(RandomWords counter, u64 key) {
  RandomWords alone[]{counter};
  philox_in_place(alone, key);
  return alone[0];
}

/// A Source yields the random bits of one node of one trial, for one purpose. A call is one
/// evaluation of Philox, and gives 128 bits. A round asks for fresh bits in place of the same call,
/// as after a rejection. The key is the seed. The four words of the counter are the call, the node,
/// the low word of the trial, and last_word(), which packs the trial's high bits, the round and the
/// purpose.
struct Source {
  /// The counter has room for four purposes. A trial that draws counts draws no times of arrival,
  /// so those two share a value.
  enum Purpose : u32 { hashes, splitting, shuffling, timing, counting = timing };
  static constexpr u32 rounds = 1024;

  u64 seed;
  u64 trial;
  u32 node;
  Purpose purpose;

  LINPROBE_KERNEL u32 last_word(u32 round) const {
    return static_cast<u32>(trial >> 32) | (round % rounds) << 20 | purpose << 30;
  }

  /// Each lane gets its own call of its own trial, of which `low_trials` has the low word. The high
  /// word is that of this source's trial.
  LINPROBE_KERNEL RandomWords counter(Lanes::Word call, Lanes::Word low_trials, u32 round) const {
    return {{call, Lanes::splat(node), low_trials, Lanes::splat(last_word(round))}};
  }
  LINPROBE_KERNEL RandomWords at(Lanes::Word call, Lanes::Word low_trials, u32 round) const {
    return philox(counter(call, low_trials, round), seed);
  }

  /// Lane i gets call first_call + i.
  LINPROBE_KERNEL RandomWords calls(u32 first_call, u32 round) const {
    return at(Lanes::ascending(first_call), Lanes::splat(static_cast<u32>(trial)), round);
  }

  /// Lane i gets this call of trial + i. Those trials must share their high word.
  LINPROBE_KERNEL RandomWords trials(u32 call) const {
    return at(Lanes::splat(call), Lanes::ascending(static_cast<u32>(trial)), 0);
  }
};

/// A Split is a node of the binary tree over the leaves, and sends each of its items left or right.
/// Each item compares an endless random fraction with left_cells / cells, bit by bit. The draw is
/// therefore exact, needs only integers, and costs one bit for each item where the two halves are
/// equal.
struct Split {
  static constexpr u64 items_per_call = 128;
  static constexpr u64 items_per_group = items_per_call * Lanes::width;
  Source source;
  u64 left_cells;
  u64 cells;

  /// Returns the node whose left child is the `span` leaves from leaf `first` on.
  LINPROBE_KERNEL static Split at(const TrialShape& shape, u64 trial, u64 first, u64 span) {
    return {{shape.seed, trial, static_cast<u32>(first + span), Source::splitting},
            shape.cells_in(first, span),
            shape.cells_in(first, 2 * span)};
  }

  /// Cuts the items into `parts` shares, and returns how many of share `part` go left.
  LINPROBE_KERNEL u64 count_left(u64 items, u64 part, u64 parts) const {
    const u64 share = round_up<u64>(divide_up(items, parts), items_per_group);
    const u64 end = lesser(items, (part + 1) * share);
    u64 left = 0;
    for (u64 first = part * share; first < end;) {
      // Taking at most so many items at a time keeps each lane's count below 2^32.
      constexpr u64 items_at_a_time = u64{1} << 30;
      Lanes::Word counts = Lanes::splat(0);
      const u64 stop = lesser(end, first + items_at_a_time);
      if (2 * left_cells == cells) {
        const u64 groups = (stop - first) / items_per_group;
        left +=
            groups * items_per_group - count_ones(static_cast<u32>(first / items_per_call), groups);
        first += groups * items_per_group;
      }
      for (; first < stop; first += items_per_group) {
        counts = Lanes::plus(counts, decide(static_cast<u32>(first / items_per_call), end - first));
      }
      left += Lanes::sum(counts);
    }
    return left;
  }

 private:
  /// Counts the items that go right between equal halves, which are those whose first bit is one.
  /// Full adders (Harley and Seal) reduce the work to one population count for every four words.
  LINPROBE_KERNEL u32 count_ones(u32 first_call, u64 groups) const {
    const auto add = [](Lanes::Word& sum, Lanes::Word a, Lanes::Word b) {
      const Lanes::Word carry = Lanes::majority(sum, a, b);
      sum = Lanes::xor3(sum, a, b);
      return carry;
    };
    Lanes::Word ones = Lanes::splat(0);
    Lanes::Word twos = ones;
    Lanes::Word fours = ones;
    for (u64 group = 0; group < groups; ++group, first_call += Lanes::width) {
      const RandomWords random = source.calls(first_call, 0);
      const Lanes::Word first = add(ones, random.word[0], random.word[1]);
      const Lanes::Word second = add(ones, random.word[2], random.word[3]);
      fours = Lanes::plus(fours, Lanes::bit_count(add(twos, first, second)));
    }
    return 4 * Lanes::sum(fours) + 2 * Lanes::sum(Lanes::bit_count(twos)) +
           Lanes::sum(Lanes::bit_count(ones));
  }

  /// Returns a mask for the calls in the lanes, with a bit set for each of their first `items`
  /// items.
  LINPROBE_KERNEL static RandomWords first_bits(u64 items) {
    const Lanes::Word all = Lanes::splat(~0U);
    RandomWords bits{{all, all, all, all}};
    LINPROBE_UNROLL
    for (u64 w = 0; w < 4; ++w) {
      if (items >= items_per_group) continue;
      u32 masks[Lanes::width];
      for (u64 lane = 0; lane < Lanes::width; ++lane) {
        const u64 before = lane * items_per_call + w * 32;
        masks[lane] =
            static_cast<u32>((u64{1} << lesser<u64>(items - lesser(items, before), 32)) - 1);
      }
      bits.word[w] = Lanes::load(masks);
    }
    return bits;
  }

  LINPROBE_KERNEL Lanes::Word decide(u32 first_call, u64 items) const {
    RandomWords undecided = first_bits(items);
    Lanes::Word left = Lanes::splat(0);
    u64 remainder = left_cells;
    for (u32 round = 0; remainder != 0; ++round) {
      const bool digit = 2 * remainder >= cells;
      remainder = 2 * remainder - (digit ? cells : 0);
      const RandomWords random = source.calls(first_call, round);
      bool any = false;
      LINPROBE_UNROLL
      for (int w = 0; w < 4; ++w) {
        const Lanes::Word zeros = Lanes::and_not(random.word[w], undecided.word[w]);
        if (digit) left = Lanes::plus(left, Lanes::bit_count(zeros));
        undecided.word[w] = digit ? Lanes::and_not(zeros, undecided.word[w]) : zeros;
        any = any || (remainder != 0 && Lanes::any_below(Lanes::splat(0), undecided.word[w]));
      }
      if (!any) break;
    }
    return left;
  }
};
}
