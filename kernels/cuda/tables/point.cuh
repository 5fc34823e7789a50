// What the three point kernels share. A block of threads has one point, and as many threads as a
// block of a series has terms. All its data stays in registers and shared memory.
#pragma once

#include <stdexcept>

#include "cuda/tables/filter.cuh"

namespace linprobe::kernels::gpu {

template <int threads>
class Point {
 public:
  const PointArguments& arguments;
  const TableShape& shape;
  const u32 number;
  const bool with_high;  ///< Whether the pieces with H need this point.
  Filter<threads> filter;
  const DeviceField field;

  __device__ explicit Point(const PointArguments& given)
      : arguments(given),
        shape(given.shape),
        number(given.range.first + blockIdx.x),
        with_high(number < u32(shape.high_cosets * shape.coset_size)),
        filter(given.prime, given.twiddles),
        field(given.prime) {}

  __device__ static u32* shared(int offset) {
    extern __shared__ u32 point_words[];
    return point_words + offset;
  }

  __device__ static int blocks_of(int terms) { return (terms + threads - 1U) / threads; }

  /// Calls visit(i, monomial first + i) for this thread's share of i < count. The monomial is
  /// below 5p/4.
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
      u32 terms[tuning::monomials_at_once];  // The tables have room for those past the count.
#pragma unroll
      for (int k = 0; k < tuning::monomials_at_once; ++k)
        terms[k] = field.times_lazy(__ldg(by_row + k * threads), __ldg(by_column + k * threads));
#pragma unroll
      for (int k = 0; k < tuning::monomials_at_once; ++k) {
        if (k == 0 || i + k * threads < count) visit(i + k * threads, terms[k]);
      }
    }
  }

  __device__ void write_monomials(u32* series, int first, int blocks) const {
    for_each_monomial(first, blocks * threads,
                      [&](int i, u32 term) { series[i] = field.trim(term); });
    synchronize_block<threads>();
  }

  /// As Transform::load() would give it.
  __device__ Pair first_block(FirstBlock which, u32 constant_term) const {
    const u32* terms = arguments.first_blocks.of(blockIdx.x, which);
    const auto term = [&](u32 j) {
      return j == 0 ? constant_term : __ldg(terms + j * warp_threads);
    };
    return {term(threadIdx.x), term(threadIdx.x ^ (threads / 2))};
  }

  /// Writes the taps of the division by L.
  __device__ void form_divisor(u32* taps, Spectrum inverse) {
    write_monomials(taps, arguments.monomial_layout.negated_low, shape.low_blocks);
    filter.form_divisor(taps, shape.low_blocks, inverse);
  }

  /// For quotients of up to so many blocks.
  __device__ void load_divisor(const u32* taps, int blocks) {
    filter.load_windows(taps, shape.low_blocks, 0, blocks - 1);
  }

  /// zL'/L, as far as zL' drives it. Returns the number of those blocks.
  __device__ int start_logarithmic_derivative(u32* series, Spectrum inverse) {
    write_monomials(series, arguments.monomial_layout.derivative, shape.low_blocks);
    const int driven = lesser(shape.low_blocks + 1, shape.order_blocks);
    filter.divide(series, shape.low_blocks, driven, inverse);
    return driven;
  }

  /// The terms of H/L that enter its square, from order split + 1 on.
  __device__ void write_high_quotient(u32* series, Spectrum inverse) {
    const int blocks = blocks_of(shape.square_terms());
    write_monomials(series, arguments.monomial_layout.squared_high, blocks);
    filter.divide(series, blocks, blocks, inverse);
  }

  /// Adds a product below 8p^2 to a folded sum.
  __device__ void accumulate(u64& sum, u32 a, u32 b) const {
    Lanes::multiply_add(sum, a, b);
    sum = field.fold(sum);
  }

  /// This thread's share of the sum of monomial first + i times last[-i], for i < count.
  __device__ u32 dot(int first, int count, const u32* last) const {
    u64 sum = 0;
    for_each_monomial(first, count, [&](int i, u32 term) { accumulate(sum, term, last[-i]); });
    return field.reduce(sum);
  }

  /// Sets a piece to the sum of all threads' shares, which are below p.
  __device__ void set_piece(int piece, u32 share) const {
#pragma unroll
    for (int distance = warp_threads / 2; distance > 0; distance /= 2)
      share = field.add(share, __shfl_xor_sync(whole_warp, share, distance));
    if (threadIdx.x % warp_threads == 0) warp_sum(piece, threadIdx.x / warp_threads) = share;
  }

  /// The linear pieces are the terms of H times this series, at the order.
  __device__ void set_linear_pieces(const u32* series) const {
    const int high = arguments.monomial_layout.high - shape.split - 1;
#pragma unroll 1
    for (int i = first_linear_piece; i < shape.piece_count; ++i) {
      const int first = shape.pieces[i].first_term;
      set_piece(i,
                dot(high + first, shape.pieces[i].end_term - first, series + shape.order - first));
    }
  }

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

/// `kernels` are those for 1, 2, 4, ... warps.
inline void launch_points(Stream& stream, std::initializer_list<PointKernel> kernels,
                          const PointArguments& arguments) {
  const int threads = arguments.shape.block;
  const u32 index = std::countr_zero(u32(threads / warp_threads));
  if (index >= kernels.size()) throw std::logic_error("no point kernel has so many threads");
  const PointKernel kernel = kernels.begin()[index];
  // The limit belongs to the device, not to the stream, so every stream sets the same.
  cudaFuncAttributes attributes{};
  check(cudaFuncGetAttributes(&attributes, kernel), "describe a kernel");
  const int limit = arguments.most_shared_bytes - static_cast<int>(attributes.sharedSizeBytes);
  check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize, limit),
        "reserve shared memory");
  launch(stream, kernel, arguments.range.count, threads, sizeof(u32) * arguments.shared.size,
         arguments);
}

}  // namespace linprobe::kernels::gpu
