// A team draws the Poisson counts of core/trials/counts.hpp into the bytes of byte_counts.cuh.
//
// One call of Philox fills a vector of 16 cells, by looking up its bytes in a table in shared
// memory. Thread r takes the vectors r, r + threads, and so on. It notes which of them hold an
// escape and returns to those afterwards, so that the threads of a warp draw their escapes
// together.
#pragma once

#include "core/trials/counts.hpp"
#include "cuda/trials/team.cuh"

namespace linprobe::kernels::gpu {

template <int threads>
class CountDrawer {
 public:
  /// A thread keeps one bit for each of its vectors, in a single word.
  static constexpr u64 most_cells = u64{threads} * 31 * cells_per_call;

  /// All threads of the block must call this, and then a barrier, before any of them draws.
  __device__ static void tabulate(const CountLaw& law) {
#pragma unroll 1
    for (u32 word = threadIdx.x; word < byte_values / 4; word += Team<threads>::block_threads) {
      const u32 bytes = 0x03020100 + 4 * word * each_byte;
      const auto plus_one_above = [&](u32 counts, u32 k) {
        return ScalarLanes::count_bytes_above(counts, bytes, law.last_byte[k] * each_byte);
      };
      // An escape is above all entries, so the loop adds most_direct_count to it.
      u32 counts = plus_one_above(0, CountLaw::most_direct_count) *
                   (escape_mark - CountLaw::most_direct_count);
#pragma unroll
      for (u32 k = 0; k < CountLaw::most_direct_count; ++k) counts = plus_one_above(counts, k);
      table()[word] = empty_word(1) + counts;
    }
  }

  __device__ CountDrawer(const CountLaw& law, const scalar::Source& source, uint4* memory)
      : law_(law), source_(source), memory_(memory) {}

  /// Draws the counts of this thread's vectors, and returns their sum. The thread that has the last
  /// vector leaves out its `padding` last cells, and the others must pass 0.
  __device__ u32 draw(u32 vectors, u32 padding) {
    const u32 rank = held_in_register(Team<threads>::rank());
    const u32 whole_turns = vectors / threads;
    // The turn t has the bit whole_turns - t. Only some threads have a vector in the last turn.
    u32 with_escapes = 0;
    // The calls of one thread share products in their first rounds, which unrolling lets nvcc see.
#pragma unroll 8
    for (u32 turn = 0; turn < whole_turns; ++turn)
      with_escapes = 2 * with_escapes + (draw_vector(rank + turn * threads) ? 1 : 0);
    const u32 last = rank + whole_turns * threads;
    with_escapes = 2 * with_escapes + (last < vectors && draw_vector(last) ? 1 : 0);
#pragma unroll 1
    while (with_escapes != 0) {
      const u32 bit = highest_bit(with_escapes);
      if (draw_one_escape(last - bit * threads)) with_escapes ^= 1U << bit;
    }
#pragma unroll 1
    for (const u8* end = bytes() + vectors * cells_per_call; padding > 0; --padding)
      sum_ -= *(end - padding) - empty_byte;
    return sum_;
  }

 private:
  static constexpr u32 byte_values = 256;
  /// An escape's cell has this count until it is drawn. It is a single bit, which is above any
  /// count, and above the sum of the counts that the bytes of one vector can give.
  static constexpr u32 escape_mark = 128;
  static constexpr u32 empty_byte = byte_bias - 1;
  static constexpr u32 empty_vector_sum = cells_per_call * empty_byte;
  static_assert(escape_mark > CountLaw::most_count &&
                escape_mark > cells_per_call * CountLaw::most_direct_count);

  /// Byte i of this table is the cell that the random byte i gives.
  __device__ static u32* table() {
    __shared__ __align__(byte_values) u32 cell_of_byte[byte_values / 4];
    return cell_of_byte;
  }

  __device__ u8* bytes() const { return reinterpret_cast<u8*>(memory_); }

  /// The GPU has this instruction, and builds __clz() from it.
  __device__ static u32 highest_bit(u32 word) {
    asm("bfind.u32 %0, %1;" : "=r"(word) : "r"(word));
    return word;
  }

  /// Picks four of the eight bytes of `low` and `high`, by the hexadecimal digits of `places`.
  template <u32 places>
  __device__ static u32 picked(u32 low, u32 high) {
    asm("prmt.b32 %0, %1, %2, %3;" : "=r"(low) : "r"(low), "r"(high), "n"(places));
    return low;
  }

  /// Returns the table's entry for one byte of a word. The table is aligned to its size, so the
  /// address of the entry is that of the table, with the random byte in place of its low byte.
  template <u32 place>
  __device__ u32 looked_up(u32 random) const {
    u32 entry = 0;
    asm volatile("ld.shared.u8 %0, [%1];"
                 : "=r"(entry)
                 : "r"(picked<0x7650 + place>(random, table_address_)));
    return entry;
  }

  /// Returns the four cells that a random word gives.
  __device__ u32 cells_of(u32 random) const {
    return picked<0x5410>(picked<0x40>(looked_up<0>(random), looked_up<1>(random)),
                          picked<0x40>(looked_up<2>(random), looked_up<3>(random)));
  }

  /// Fills a vector, and returns whether it holds an escape.
  __device__ bool draw_vector(u32 vector) {
    const scalar::RandomWords random = source_.calls(vector, 0);
    u32 words[4];
    i32 sum = -static_cast<i32>(empty_vector_sum);
#pragma unroll
    for (int w = 0; w < 4; ++w) {
      words[w] = cells_of(random.word[w]);
      sum = plus_bytes<each_byte>(sum, words[w]);
    }
    memory_[vector] = {words[0], words[1], words[2], words[3]};
    sum_ += sum;
    return sum >= static_cast<i32>(escape_mark);
  }

  /// Draws one of the escapes of a vector, and returns whether that was the only one left.
  __device__ bool draw_one_escape(u32 vector) {
    const uint4 words = memory_[vector];
    const auto marked = [](u32 word) { return (word - empty_word(1)) & escape_mark * each_byte; };
    // Byte j of word w gets the bit 8 j + w.
    const u32 escapes =
        marked(words.x) >> 7 | marked(words.y) >> 6 | marked(words.z) >> 5 | marked(words.w) >> 4;
    const u32 bit = highest_bit(escapes);
    const u32 cell = vector * cells_per_call + bit % 8 * 4 + bit / 8;
    const u32 count = scalar::escaped_count(law_, source_, cell);
    bytes()[cell] = static_cast<u8>(empty_byte + count);
    sum_ += count - escape_mark;
    return escapes == 1U << bit;
  }

  const CountLaw& law_;
  scalar::Source source_;
  uint4* memory_;
  u32 table_address_ = static_cast<u32>(__cvta_generic_to_shared(table()));
  u32 sum_ = 0;
};

}  // namespace linprobe::kernels::gpu
