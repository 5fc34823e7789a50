// Transforms of length 2B by a block of B threads, with two values in each thread.
//
// A level is one butterfly and one exchange: a thread keeps its first value and trades its second.
// No thread selects which value to send or to scale. Instead its twiddles absorb the difference,
// so each frequency comes out times some root of unity (constants.cpp tracks which). The way
// back is the transposed network, with the same twiddles, and leaves a block in reverse order.
// The windows carry the factor that cancels those roots and the 2B.
#pragma once

#include <bit>

#include "cuda/tables/field.cuh"

namespace linprobe::kernels::gpu {

/// Two values of a thread. Before a transform they are its own term of a block, in [0, 2p), and
/// the term half a block away.
struct Pair {
  u32 kept;
  u32 traded;
};

/// Two frequencies: within p of 0 for data, and within p/2 for a window.
struct Spectrum {
  i32 first;
  i32 second;
};

template <int threads>
class Transform {
 public:
  const DeviceField field;

  /// `twiddles` has a line of `threads` entries for each level, and then two of windows' factors.
  __device__ Transform(const PrimeWords& prime, const Twiddle* twiddles)
      : field(prime), table_(twiddles + threadIdx.x), mailbox_(threadIdx.x * sizeof(u32)) {
#pragma unroll
    for (int level = 0; level < levels; ++level) twiddles_[level] = table_entry(level);
  }

  /// From a block in shared memory.
  __device__ static Pair load(const u32* block) {
    return {block[threadIdx.x], block[threadIdx.x ^ (threads / 2)]};
  }

  /// The term of a block that backward() leaves in this thread.
  __device__ static int term() { return threads - 1 - threadIdx.x; }

  /// Writes this thread's term(), over a block that the last transform may have read.
  __device__ static void store(u32* block, u32 value) {
    if (threads == warp_threads) __syncwarp();  // With more warps, backward() had a barrier.
    block[term()] = value;
    synchronize_block<threads>();
  }

  /// The input for the 2B terms `lower` and `upper`, which are below p. A block and zeros need
  /// no such step.
  __device__ Pair join(Pair lower, Pair upper) const {
    const u32 sign = threadIdx.x < threads / 2 ? 1 : -1;
    const u32 offset = threadIdx.x < threads / 2 ? 0 : field.p;
    return {upper.kept * sign + lower.kept + offset, upper.traded * sign + lower.traded + offset};
  }

  /// Several transforms go together to share their barriers and to fill each other's waits.
  template <int count>
  __device__ void forward(Pair (&values)[count], Spectrum (&spectra)[count]) {
    forward_but_last(values);
#pragma unroll
    for (int i = 0; i < count; ++i) {
      const u32 x = field.trim(values[i].kept);
      const u32 y = field.trim(field.scale_add(values[i].traded, twiddles_[levels - 1], 0));
      spectra[i] = {static_cast<i32>(x - y), static_cast<i32>(x + y + field.minus_p)};
    }
  }

  __device__ Spectrum forward(Pair input) {
    Pair values[]{input};
    Spectrum spectra[1];
    forward(values, spectra);
    return spectra[0];
  }

  template <int count>
  __device__ void windows(Pair (&values)[count], Spectrum* spectra) {
    forward_but_last(values);
    const Twiddle first = table_entry(levels);
    const Twiddle second = table_entry(levels + 1);
#pragma unroll
    for (int i = 0; i < count; ++i) {
      butterfly(values[i], twiddles_[levels - 1]);
      spectra[i] = {centred(values[i].kept, first), centred(values[i].traded, second)};
    }
  }

  /// Frequencies in [0, 2p) to this thread's term(), in [0, 4p).
  __device__ u32 backward(Pair frequencies) {
    Pair values[]{frequencies};
    Pair& pair = values[0];
#pragma unroll
    for (int level = levels - 1; level >= 0; --level) {
      const u32 difference = pair.traded - pair.kept + field.twice_p;
      pair = {field.trim_twice(pair.kept + pair.traded),
              field.scale_add(difference, twiddles_[level], 0)};
      trade(values, threads >> (level + 1));
    }
    return pair.kept + pair.traded;
  }

 private:
  static constexpr int levels = std::countr_zero(unsigned{threads});

  __device__ Twiddle table_entry(int line) const {
    const uint2 words = __ldg(reinterpret_cast<const uint2*>(table_ + line * threads));
    return {words.x, words.y};
  }

  /// (x, y) to (x - wy, x + wy). The first stays in [0, 2p), and the second may be any word.
  __device__ void butterfly(Pair& pair, Twiddle w) const {
    const u32 sum = field.scale_add(pair.traded, w, pair.kept);
    pair = {field.lift_twice(pair.kept + pair.kept - sum), sum};
  }

  template <int count>
  __device__ void forward_but_last(Pair (&values)[count]) {
#pragma unroll
    for (int level = 0; level + 1 < levels; ++level) {
#pragma unroll
      for (Pair& pair : values) butterfly(pair, twiddles_[level]);
      trade(values, threads >> (level + 2));
    }
  }

  __device__ i32 centred(u32 value, Twiddle factor) const {
    const u32 half = field.p / 2;
    return static_cast<i32>(field.trim(field.trim_twice(field.scale_add(value, factor, half))) -
                            half);
  }

  /// Between warps the values go through two mailboxes in turn, so one barrier is enough.
  template <int count>
  __device__ void trade(Pair (&values)[count], int distance) {
    if (distance < warp_threads) {
#pragma unroll
      for (Pair& pair : values) pair.traded = __shfl_xor_sync(whole_warp, pair.traded, distance);
    } else if constexpr (threads > warp_threads) {
      static_assert(count <= 2);
#pragma unroll
      for (int i = 0; i < count; ++i) mail(mailbox_, i) = values[i].traded;
      __syncthreads();
#pragma unroll
      for (int i = 0; i < count; ++i) values[i].traded = mail(mailbox_ ^ distance * sizeof(u32), i);
      mailbox_ ^= threads * sizeof(u32);
    }
  }

  __device__ static u32& mail(u32 place, int transform) {
    __shared__ u32 words[2][2 * threads];
    return *reinterpret_cast<u32*>(reinterpret_cast<char*>(words[transform]) + place);
  }

  const Twiddle* table_;
  Twiddle twiddles_[levels];
  u32 mailbox_;  ///< This thread's place in the mailbox whose turn it is, in bytes.
};

}  // namespace linprobe::kernels::gpu
