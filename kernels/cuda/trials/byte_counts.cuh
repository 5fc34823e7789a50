// Draws and scans a dense table that has one byte for each cell, four to a word.
//
// A byte holds 128 plus the surplus of the cell's items over its room. dp4a adds such a byte to the
// carry in one instruction. A surplus above 127 would spill into the next byte, which shows in the
// sum of the surpluses.
#pragma once

#include "core/trials/hashes.hpp"
#include "cuda/launch.cuh"

namespace linprobe::kernels::gpu {

inline constexpr i32 byte_bias = 128;
static_assert(most_scanned_bucket <= byte_bias);

/// Returns a word of four empty cells that each have room for `bucket` items.
__device__ constexpr u32 empty_word(u32 bucket) { return (byte_bias - bucket) * each_byte; }

/// Returns what `items` more items in a cell add to the word of that cell.
__device__ inline u32 in_byte_of(u32 cell, u32 items) {
  return __funnelshift_l(0, items, 8 * cell);
}

/// Keeps the first `cells` cells of a word, fewer than four, and makes padding of the others. Such
/// a cell has a surplus of 0, and so passes any carry on.
__device__ inline u32 padded(u32 word, u32 cells) {
  const u32 padding = ~0U << 8 * cells;
  return (word & ~padding) | (byte_bias * each_byte & padding);
}

/// Adds the bytes of a word to a sum, each times the same byte of `weights`.
template <u32 weights>
__device__ i32 plus_bytes(i32 sum, u32 word) {
  asm("dp4a.u32.u32 %0, %1, %2, %3;" : "=r"(sum) : "r"(word), "n"(weights), "r"(sum));
  return sum;
}

/// Passes a carry through the cells of some words, and calls visit(carry) after each cell. The
/// bytes' bias is taken off only at the end. So after cell i, counted from 1, the carry that
/// `visit` gets is too large by i times the bias, and it must not fall below that.
template <int count, class Visit>
__device__ i32 carried_through(i32 carry, const u32 (&words)[count], Visit visit) {
#pragma unroll
  for (int w = 0; w < count; ++w) {
    visit(carry = max(plus_bytes<0x1>(carry, words[w]), (4 * w + 1) * byte_bias));
    visit(carry = max(plus_bytes<0x100>(carry, words[w]), (4 * w + 2) * byte_bias));
    visit(carry = max(plus_bytes<0x10000>(carry, words[w]), (4 * w + 3) * byte_bias));
    visit(carry = max(plus_bytes<0x1000000>(carry, words[w]), (4 * w + 4) * byte_bias));
  }
  return carry - 4 * count * byte_bias;
}

/// This is a CarryMap in 32 bits, which suffice within a leaf.
struct ShortMap {
  i32 drift;
  i32 carry_out;

  template <int count>
  __device__ void append(const u32 (&words)[count]) {
    drift -= 4 * count * byte_bias;
#pragma unroll
    for (const u32 word : words) drift = plus_bytes<each_byte>(drift, word);
    carry_out = carried_through(carry_out, words, [](i32 /*carry*/) {});
  }
};

/// A StepCount adds up the steps from cell to cell, which are the sum of the carries.
struct StepCount {
  i32 carry;
  u32 steps;

  template <int count>
  __device__ void append(const u32 (&words)[count]) {
    steps -= pairs(4 * count + 1) * byte_bias;
    carry = carried_through(carry, words, [&](i32 biased) { steps += biased; });
  }
};

/// This gives the hashes of DenseHasher where the number of cells is a power of two above 1.
struct TopBits {
  static constexpr u32 items_per_call = 8;

  __device__ static void hash(const scalar::DenseHasher& hasher, u32 call,
                              u32 (&cells)[items_per_call]) {
    const scalar::RandomWords words = hasher.source.calls(call, 0);
    const int shift = __clz(hasher.cells) + 1;
#pragma unroll
    for (int i = 0; i < 4; ++i) {
      cells[i] = words.word[i] >> shift;
      cells[i + 4] = words.word[i] << 16 >> shift;
    }
  }
};

/// This gives them for any other number of cells. One test covers the rare rejection of any of the
/// four words.
struct ScaledWords {
  static constexpr u32 items_per_call = 4;

  __device__ static void hash(const scalar::DenseHasher& hasher, u32 call,
                              u32 (&cells)[items_per_call]) {
    const scalar::RandomWords words = hasher.source.calls(call, 0);
    u32 least = ~0U;
#pragma unroll
    for (int i = 0; i < 4; ++i) {
      const auto [low, high] =
          ScalarLanes::halves(ScalarLanes::product(words.word[i], hasher.cells));
      cells[i] = high;
      least = min(least, low);
    }
    if (least >= hasher.threshold) return;
#pragma unroll 1
    // Rotating the array avoids a variable index, and so keeps it in registers.
    for (u32 i = 0; i < 4; ++i) {
#pragma unroll
      for (int k = 0; k < 3; ++k) cells[k] = cells[k + 1];
      cells[3] = hasher.hash(4 * call + i, words);
    }
  }
};

/// Each of `threads` threads draws its share of the items, and calls add(cell, 1) for each. Only a
/// thread's last call may reach past the items, and it calls add(cell, 0) for those that do not
/// exist.
template <class Hashes, int threads, class Add>
__device__ void draw_with(const scalar::DenseHasher& hasher, u32 items, u32 thread, Add add) {
  constexpr u32 per_call = Hashes::items_per_call;
  const u32 whole_rounds_end = items / (per_call * threads) * threads;
  u32 cells[per_call];
  u32 call = thread;
#pragma unroll 1
  for (; call < whole_rounds_end; call += threads) {
    Hashes::hash(hasher, call, cells);
#pragma unroll
    for (const u32 cell : cells) add(cell, 1);
  }
  if (call * per_call >= items) return;
  Hashes::hash(hasher, call, cells);
#pragma unroll
  for (u32 i = 0; i < per_call; ++i) add(cells[i], i < items - call * per_call ? 1 : 0);
}

template <int threads, class Add>
__device__ void draw(const scalar::DenseHasher& hasher, u32 items, u32 thread, Add add) {
  if (hasher.threshold == 0 && hasher.cells > 1) {
    draw_with<TopBits, threads>(hasher, items, thread, add);
  } else {
    draw_with<ScaledWords, threads>(hasher, items, thread, add);
  }
}

}  // namespace linprobe::kernels::gpu
