// What the three point kernels share: logarithm_points.cu, power_points.cu and series_points.cu.
// core/tables/table_shape.hpp has the notation.
//
// A block of B threads evaluates one point x, where B is also the block length of the series. So a
// thread has one term of each block of a series. The data of a point are in three places.
//
// Global memory has the inputs, which are only read: the monomials, such as the terms of L and H
// (monomials.cu), and the first blocks of 1/L and of the other series that must be solved term by
// term (first_blocks.cu). It receives one word for each piece, or for each table.
//
// Registers have the twiddles, and the windows and sums of the Filter. Loading other windows
// discards the old ones, which fixes the order of the steps in a kernel.
//
// Dynamic shared memory has the series, in the places that SharedLayout names. Each kernel's
// opening comment says which series is where at each step. Static shared memory has the mailboxes
// of the transform, and each warp's sum for each piece.
//
// The functions that write a series end with a barrier, so any thread may read it afterwards. Those
// that only read one, such as dot(), have none. A caller must therefore synchronize the block
// before it overwrites a series that has just been read.
#pragma once

#include <initializer_list>
#include <stdexcept>

#include "cuda/tables/filter.cuh"

namespace linprobe::kernels::gpu {

template <int threads>
class Point {
 public:
  const PointArguments& arguments;
  const TableShape& shape;
  const u32 number;      ///< The number of this point, among all points of the prime.
  const bool with_high;  ///< Whether the pieces with H are evaluated here too.
  Filter<threads> filter;
  const DeviceField field;

  __device__ explicit Point(const PointArguments& given)
      : arguments(given),
        shape(given.shape),
        number(given.range.first + blockIdx.x),
        with_high(number < u32(shape.high_cosets * shape.coset_size)),
        filter(given.prime, given.twiddles),
        field(given.prime) {}

  /// Returns the address of a word of the dynamic shared memory.
  __device__ static u32* shared(int offset) {
    extern __shared__ u32 point_words[];
    return point_words + offset;
  }

  __device__ static int blocks_of(int terms) { return (terms + threads - 1U) / threads; }

  /// Calls visit(i, monomial number first + i) for each i < count that is threadIdx.x
  /// modulo B. A monomial is the lazy product of two residues, so it is below p^2/R + p < 5p/4.
  template <class Visit>
  __device__ void for_each_monomial(int first, int count, Visit visit) const {
    const MonomialTables& tables = arguments.monomials;
    const u32 row = blockIdx.x >> tables.column_bits;
    const u32 column = blockIdx.x - (row << tables.column_bits);
    const u32* by_row = tables.by_row + (row * tables.count + first + threadIdx.x);
    const u32* by_column = tables.by_column + (column * tables.count + first + threadIdx.x);
    constexpr int stride = tuning::monomials_at_once * threads;
#pragma unroll 1
    for (int i = threadIdx.x; i < count; i += stride, by_row += stride, by_column += stride) {
      // These loads may go past `count`; lay_out_monomials() in plan.cpp leaves room for that.
      u32 factors[tuning::monomials_at_once][2];
#pragma unroll
      for (int k = 0; k < tuning::monomials_at_once; ++k) {
        factors[k][0] = __ldg(by_row + k * threads);
        factors[k][1] = __ldg(by_column + k * threads);
      }
#pragma unroll
      for (int k = 0; k < tuning::monomials_at_once; ++k) {
        if (k == 0 || i + k * threads < count)
          visit(i + k * threads, field.times_lazy(factors[k][0], factors[k][1]));
      }
    }
  }

  /// Fills so many blocks of `series` with the monomials from number `first` on.
  __device__ void write_monomials(u32* series, int first, int blocks) const {
    for_each_monomial(first, blocks * threads,
                      [&](int i, u32 term) { series[i] = field.trim(term); });
    synchronize_block<threads>();
  }

  /// Reads this point's first block of a series, in the form that Transform::load() gives. The
  /// constant term is not stored, so the caller supplies it.
  __device__ Pair first_block(FirstBlock which, u32 constant_term) const {
    const u32* terms = arguments.first_blocks.of(blockIdx.x, which);
    const auto term = [&](u32 j) {
      return j == 0 ? constant_term : __ldg(terms + j * warp_threads);
    };
    return {term(filter.number()), term(filter.number() ^ (threads / 2))};
  }

  /// Writes the low_blocks blocks of K / z^B to `taps`, for a division by L (see filter.cuh). Here
  /// and below, `inverse` is the window of the first block of 1/L.
  __device__ void form_divisor(u32* taps, Spectrum inverse) {
    write_monomials(taps, arguments.monomial_layout.negated_low, shape.low_blocks);
    filter.form_divisor(taps, shape.low_blocks, inverse);
  }

  /// Gives the filter the windows of those taps, for quotients of up to `blocks` blocks. The taps
  /// may then be overwritten.
  __device__ void load_divisor(const u32* taps, int blocks) {
    filter.load_windows(taps, shape.low_blocks, 0, blocks - 1);
  }

  /// Writes the first blocks of zL'/L to `series`, and returns their number. They are those to
  /// which the dividend zL' contributes, and Filter::extend() gives the rest. The divisor must be
  /// loaded.
  __device__ int start_logarithmic_derivative(u32* series, Spectrum inverse) {
    write_monomials(series, arguments.monomial_layout.derivative, shape.low_blocks);
    const int driven = lesser(shape.low_blocks + 1, shape.order_blocks);
    filter.divide(series, shape.low_blocks, driven, shape.order_blocks, inverse);
    return driven;
  }

  /// Writes the terms of H/L that enter its square, from order split + 1 on. The divisor must be
  /// loaded.
  __device__ void write_high_quotient(u32* series, Spectrum inverse) {
    const int blocks = blocks_of(shape.square_terms());
    write_monomials(series, arguments.monomial_layout.squared_high, blocks);
    filter.divide(series, blocks, blocks, blocks, inverse);
  }

  /// Adds a b to a folded sum, and folds it again. The product must be below 8p^2, which is below
  /// 2p 2^32.
  __device__ void accumulate(u64& sum, u32 a, u32 b) const {
    Lanes::multiply_add(sum, a, b);
    sum = field.fold(sum);
  }

  /// Returns this thread's share of the sum over i < count of monomial first + i times last[-i].
  __device__ u32 dot(int first, int count, const u32* last) const {
    u64 sum = 0;
    for_each_monomial(first, count, [&](int i, u32 term) { accumulate(sum, term, last[-i]); });
    return field.reduce(sum);
  }

  /// Makes the value of a piece the sum of all threads' shares, each of which is below p. Each warp
  /// adds up its own, and write_pieces() adds up the warps.
  __device__ void set_piece(int piece, u32 share) const {
#pragma unroll
    for (int distance = warp_threads / 2; distance > 0; distance /= 2)
      share = field.add(share, __shfl_xor_sync(whole_warp, share, distance));
    if (threadIdx.x % warp_threads == 0) warp_sum(piece, threadIdx.x / warp_threads) = share;
  }

  /// Sets each linear piece to the coefficient of z^order in `series` times the piece's terms of H.
  __device__ void set_linear_pieces(const u32* series) const {
    const int high = arguments.monomial_layout.high - shape.split - 1;
#pragma unroll 1
    for (int i = first_linear_piece; i < shape.piece_count; ++i) {
      const int first = shape.pieces[i].first_term;
      set_piece(i,
                dot(high + first, shape.pieces[i].end_term - first, series + shape.order - first));
    }
  }

  /// Writes this point's value of each piece to global memory. Thread i does so for piece i.
  __device__ void write_pieces() const {
    synchronize_block<threads>();
    const int piece = threadIdx.x;
    if (piece >= (with_high ? shape.piece_count : 1)) return;
    u32 sum = warp_sum(piece, 0);
#pragma unroll
    for (int warp = 1; warp < warps; ++warp) sum = field.add(sum, warp_sum(piece, warp));
    arguments.values[arguments.sheets[piece].values + number] = sum;
  }

 private:
  static constexpr int warps = threads / warp_threads;

  __device__ static u32& warp_sum(int piece, int warp) {
    __shared__ u32 sums[warps][most_pieces];
    return sums[warp][piece];
  }
};

using PointKernel = void (*)(PointArguments);

/// Launches one block for each point of the range. `kernels` lists the instances of a point kernel
/// for 1, 2, 4, ... warps, and the shape's block length picks one.
inline void launch_points(Stream& stream, std::initializer_list<PointKernel> kernels,
                          const PointArguments& arguments) {
  const int threads = arguments.shape.block;
  const u32 index = std::countr_zero(u32(threads / warp_threads));
  if (index >= kernels.size()) throw std::logic_error("no point kernel has so many threads");
  const PointKernel kernel = kernels.begin()[index];
  // A kernel must opt in to more than 48 KiB of shared memory. That setting is shared by all
  // streams of the device, so each asks for the most that there is, and none can lower another's.
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, kernel), "describe a kernel");
  const int limit = arguments.most_shared_bytes - static_cast<int>(attributes.sharedSizeBytes);
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, limit),
        "reserve shared memory");
  launch(stream, kernel, arguments.range.count, threads, sizeof(u32) * arguments.shared.size,
         arguments);
}

}  // namespace linprobe::kernels::gpu
