// Number-theoretic transforms of length 2B by a block of B threads, with two values in each thread.
// filter.cuh multiplies series with them, and constants.cpp computes their twiddles.
//
// THE TREE. Let w be a root of unity of order 2B, so w^B = -1. The input is a polynomial P(z) of 2B
// terms. A node of size h and exponent e is the remainder of P modulo z^h - w^e. Cut it into a
// lower and an upper half. Its two children are then lower + w^c upper, for c = e/2 and
// c = e/2 + B, and have the size h/2 and the exponent c. The root is P itself, with e = 0. A node
// of size 1 is the value P(w^e), which is called a frequency.
//
// WHO HOLDS WHAT. join() takes the first step down: the threads t < B/2 get the node z^B - 1, and
// the others the node z^B + 1. Then come the levels, with the distances d = B/2, B/4, ..., 1.
// Before the level with the distance d:
//
//   - Each node has the size 2d, and is held by d consecutive threads.
//   - Thread t has term t mod 2d of its node in `kept`, and term (t mod 2d) xor d in `traded`.
//     So `kept` is from the upper half if t & d is not zero, and from the lower half otherwise.
//
// One butterfly turns these two values into term t mod d of each child. The thread keeps that of
// the child c = e/2 if t & (d/2) is zero, and that of the other child otherwise. It swaps
// its second value with thread t xor d/2, which keeps the other child. That restores the rule above
// for the distance d/2. After the level d = 1 there is no swap, and a thread has two frequencies.
//
// NO SELECTS. Every thread runs the same butterfly, (kept - W traded, kept + W traded), and always
// sends the second result. Its twiddle W alone decides which child stays. A thread whose `kept` is
// from the upper half thus scales the wrong operand, and gets each child times a power of w. That
// is allowed: each value is w^s times the true one, where s is known in advance and is called its
// scale. The next twiddle makes up for a difference between the scales of its operands: if
// `kept` and `traded` have the scales s and s', and the child c stays, then W = -w^(s + c - s') for
// a `kept` from the lower half, and W = -w^(s - c - s') for one from the upper half.
//
// FOUR THREADS. Here w^4 = -1. For the input a0 ... a7, put uj = aj + a(j+4) and vj = aj - a(j+4).
// Each entry shows `kept` above `traded`. (The kernels have at least 32 threads.)
//
//                  thread 0    thread 1     thread 2            thread 3
//   join()         u0          u1           v2                  v3
//                  u2          u3           v0                  v1
//   d = 2, W is    w^4         1            w^2                 w^6
//   butterfly      u0 + u2     u1 - u3      w^6 (v0 + w^2 v2)   w^2 (v1 - w^2 v3)
//                  u0 - u2     u1 + u3      w^2 (v0 - w^2 v2)   w^6 (v1 + w^2 v3)
//   swap with      u0 + u2     u1 - u3      w^6 (v0 + w^2 v2)   w^2 (v1 - w^2 v3)
//   t xor 1        u1 + u3     u0 - u2      w^6 (v1 + w^2 v3)   w^2 (v0 - w^2 v2)
//   d = 1, W is    w^4         w^2          w^5                 w
//   butterfly      P(1)        w^6 P(w^2)   w^6 P(w)            w^7 P(w^3)
//                  P(w^4)      w^2 P(w^6)   w^6 P(w^5)          w^3 P(w^7)
//   factors        1/8         1/8          w^7/8               w^6/8
//   (see below)    w^4/8       1/8          w^3/8               w^6/8
//
// THE WAY BACK. backward() is not the inverse of that network but its transpose, so it uses the
// same twiddles, which stay in registers. It leaves in thread t the sum over all frequencies of
// w^(s + e t) times that frequency's input.
//
// THE FACTORS OF A WINDOW. A product is the backward() of the frequencies of some data times those
// of a window, which is two neighbouring blocks of the other operand (see filter.cuh).
// windows() multiplies each frequency by w^(e - 3s) / 2B:
//
//   w^(-3s)   cancels the scale, which enters three times: with the forward transform of the
//             data, with that of the window, and with backward().
//   w^e       turns w^(e t) into w^(e (t + 1)). An inverse transform finds term j with w^(-e j),
//             so thread t gets term 2B - 1 - t of the cyclic product.
//   1/2B      is the usual factor of an inverse transform.
//
// So the threads get the upper half of the cyclic product, in reverse order. That half is all that
// a blocked convolution needs.
//
// TWIDDLES OF 1 AND -1. At the distance d, the threads t < d hold the node z^2d - 1, and their W is
// 1 or -1. If d is at least 32, these are whole warps, which branch past the product. So the warps
// with a low t multiply least. If they always landed on the same one of a multiprocessor's four
// schedulers, its multiplier would idle while the others were busy. Therefore t is not threadIdx.x:
// number() xors the warp's number with a hash of the block's number.
//
// SHARED MEMORY. A swap within a warp is a shuffle. One between warps goes through a mailbox in
// shared memory, and has a barrier, so all threads of a block must call these functions together.
// The mailboxes hold nothing from one swap to the next.
#pragma once

#include <bit>

#include "cuda/tables/field.cuh"

namespace linprobe::kernels::gpu {

/// The two values of a thread. In the input of a forward transform, `kept` must be in [0, 2p), and
/// `traded` in [0, 4p).
struct Pair {
  u32 kept;
  u32 traded;
};

/// A thread's two frequencies, as signed numbers. Those of data are within p of 0, and those of a
/// window within p/2. The sums of products in filter.cuh rest on these bounds.
struct Spectrum {
  i32 first;
  i32 second;
};

template <int threads>
class Transform {
 public:
  const DeviceField field;

  /// `twiddles` is the table of transform_twiddles() in constants.cpp. It has a line of `threads`
  /// entries for each level, then a line of the factors of a window's first frequencies, and one
  /// for the second ones.
  __device__ Transform(const PrimeWords& prime, const Twiddle* twiddles)
      : field(prime), table_(twiddles + number()), mailbox_(number() * sizeof(u32)) {
#pragma unroll
    for (int level = 0; level < levels; ++level) twiddles_[level] = table_entry(level);
  }

  /// Returns this thread's number t in the transform. The top bits of a multiple of the golden
  /// ratio vary evenly, even among blocks whose numbers differ by a constant stride.
  __device__ static u32 number() {
    if constexpr (threads == warp_threads) return threadIdx.x;
    constexpr u32 golden_ratio = 0x9E3779B9;
    return threadIdx.x ^ (blockIdx.x * golden_ratio >> (32 - levels) & ~(warp_threads - 1U));
  }

  /// Reads this thread's two terms of a block in shared memory. That is already the input of a
  /// transform of the block followed by B zeros, because both nodes of size B then equal the block.
  __device__ static Pair load(const u32* block) {
    return {block[number()], block[number() ^ (threads / 2)]};
  }

  /// Returns the index, within a block, of the term that backward() leaves in this thread.
  __device__ static int term() { return threads - 1 - number(); }

  /// Writes this thread's term() of a block, and waits until all threads have. The block may be one
  /// that the last transform loaded, so those loads must be ordered before the write.
  __device__ static void store(u32* block, u32 value) {
    if (threads == warp_threads) __syncwarp();  // With more warps, backward() had a barrier.
    block[term()] = value;
    synchronize_block<threads>();
  }

  /// Makes the input for 2B terms from their lower and upper block, as load() gives them, with
  /// every term below p. The first half of the threads get lower + upper, and the others
  /// lower - upper + p.
  __device__ Pair join(Pair lower, Pair upper) const {
    // Flipping all bits negates a word and subtracts 1, and leaves the multiplier free.
    const u32 flip = number() < threads / 2 ? 0 : ~0U;
    const u32 offset = flip & (field.p + 1);
    return {(upper.kept ^ flip) + lower.kept + offset,
            (upper.traded ^ flip) + lower.traded + offset};
  }

  /// Transforms one or two blocks of data. Two go together so that they share their barriers and
  /// fill each other's latencies. The last butterfly is written out, to reduce its results to
  /// [-p, p).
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

  /// Transforms one or two windows. This is forward() followed by a window's factors.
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

  /// Takes two frequencies in [0, 2p), and returns this thread's term() in [0, 4p). It runs the
  /// transposed butterfly, (kept + traded, W (traded - kept)), and the swaps in reverse order. The
  /// last swap and the last sum are the transpose of load().
  __device__ u32 backward(Pair frequencies) {
    Pair values[]{frequencies};
    Pair& pair = values[0];
#pragma unroll
    for (int level = levels - 1; level >= 0; --level) {
      if (has_unit_twiddle(level)) {
        const u32 difference = pair.traded - pair.kept;
        pair = {field.trim_twice(pair.kept + pair.traded),
                field.lift_twice(is_one(level) ? difference : 0 - difference)};
      } else {
        pair = {field.trim_twice(pair.kept + pair.traded),
                field.scale_add(pair.traded - pair.kept + field.twice_p, twiddles_[level], 0)};
      }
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

  /// The vote tells ptxas that a warp cannot diverge here. Without it, ptxas predicates both sides
  /// of the branch, and the product takes its turn all the same.
  __device__ static bool has_unit_twiddle(int level) {
    const u32 distance = threads >> (level + 1);
    return distance >= warp_threads && __any_sync(whole_warp, number() < distance);
  }

  __device__ bool is_one(int level) const { return twiddles_[level].value == 1; }

  /// Replaces (x, y) by (x - Wy, x + Wy), given the second of those. The first value is in [0, 2p)
  /// before and after, and the second is below 4p.
  __device__ void complete_butterfly(Pair& pair, u32 sum) const {
    pair = {field.lift_twice(pair.kept + pair.kept - sum), sum};
  }

  __device__ void butterfly(Pair& pair, Twiddle w) const {
    complete_butterfly(pair, field.scale_add(pair.traded, w, pair.kept));
  }

  /// Runs every level but the one with d = 1. Level number l has the distance d = B / 2^(l+1), and
  /// is followed by the swap at d/2.
  template <int count>
  __device__ void forward_but_last(Pair (&values)[count]) {
#pragma unroll
    for (int level = 0; level + 1 < levels; ++level) {
      if (has_unit_twiddle(level)) {
#pragma unroll
        for (Pair& pair : values) {
          const u32 y = field.trim_twice(pair.traded);
          complete_butterfly(pair, pair.kept + (is_one(level) ? y : field.twice_p - y));
        }
      } else {
#pragma unroll
        for (Pair& pair : values) butterfly(pair, twiddles_[level]);
      }
      trade(values, threads >> (level + 2));
    }
  }

  /// Returns value times factor, as the residue that is within p/2 of 0.
  __device__ i32 centred(u32 value, Twiddle factor) const {
    const u32 half = field.p / 2;
    return static_cast<i32>(field.trim(field.trim_twice(field.scale_add(value, factor, half))) -
                            half);
  }

  /// Swaps `traded` with the thread whose number is this one's xor `distance`.
  ///
  /// Swaps between warps use two mailboxes in turn, so one barrier each is enough: a thread can
  /// write to a mailbox again only after the barrier of the next swap, and by then every thread has
  /// read it.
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

  /// Each of the two transforms that may go together has two mailboxes of `threads` words. `place`
  /// is an offset in bytes. fixed_point_bytes() in kernels.hpp must agree with this size.
  __device__ static u32& mail(u32 place, int transform) {
    __shared__ u32 words[2][2 * threads];
    return *reinterpret_cast<u32*>(reinterpret_cast<char*>(words[transform]) + place);
  }

  const Twiddle* table_;  ///< This thread's entry in the first line of the table.
  Twiddle twiddles_[levels];
  u32 mailbox_;  ///< This thread's place, in bytes, in the mailbox whose turn it is.
};

}  // namespace linprobe::kernels::gpu
