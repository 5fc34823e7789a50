// The part of the interpolation that stays within a coset. cpu/tables/interpolation-inl.hpp
// explains the method. One block of threads holds the S words of one coset in shared memory, from
// the first transform through the division by (x-1)^n to the last transform.
#include <algorithm>

#include "cuda/tables/field.cuh"

namespace linprobe::kernels::gpu {
namespace {

constexpr int threads = tuning::coset_threads;

/// The steps on one coset, whose words are at `values`. Each step takes and leaves them below p,
/// and ends with a barrier.
struct Coset {
  const PointSet& points;
  u32* values;
  DeviceField field{points.prime};
  u32 size = 1U << points.coset_bits;

  /// Sets to[t] = from[t] base^t, which substitutes base x for x in a polynomial.
  __device__ void twist(u32* to, const u32* from, u32 base) const {
    u32 factor = field.power(base, threadIdx.x);
    const u32 step = field.power(base, threads);
#pragma unroll 1
    for (u32 t = threadIdx.x; t < size; t += threads, factor = field.times(factor, step))
      to[t] = field.times(from[t], factor);
    __syncthreads();
  }

  /// The forward transform takes coefficients to the values at the S-th roots of unity, in the
  /// order of root_exponent(). The other direction takes those values to S times the coefficients.
  template <bool forward>
  __device__ void transform() const {
#pragma unroll 1
    for (int i = 0; i < points.coset_bits; ++i) {
      const int level = forward ? points.coset_bits - 1 - i : i;
      const u32 half = 1U << level;
#pragma unroll 1
      for (u32 butterfly = threadIdx.x; butterfly < size / 2; butterfly += threads) {
        u32* low = values + 2 * butterfly - (butterfly & (half - 1));
        const u32 exponent = root_exponent(butterfly >> level << 1);
        const u32 w = root_power(points, forward ? exponent : 0 - exponent);
        const u32 x = low[0];
        const u32 y = forward ? field.times(low[half], w) : low[half];
        low[0] = field.add(x, y);
        low[half] = forward ? field.subtract(x, y) : field.times(x - y + field.p, w);
      }
      __syncthreads();
    }
  }

  /// Turns values of (x-1)^n F / (r n!) into values of the table, by (2.3) and (1.1). Fermat's
  /// theorem gives (x-1)^-n as a power. The last item of a full table adds the factor
  /// (x^m - 1)/(x - 1), whose denominator is the last of those n. The scale is plain, so the
  /// results are plain too.
  __device__ void normalize(const Sheet& sheet, bool full) const {
#pragma unroll 1
    for (u32 root = threadIdx.x; root < size; root += threads) {
      const u32 x = point_at(points, blockIdx.x * size + root);
      u32 factor = field.power(field.subtract(x, field.one), field.p - 1 - sheet.items);
      if (full)
        factor = field.times(factor, field.subtract(field.power(x, sheet.items), field.one));
      values[root] = field.times(field.times(values[root], factor), sheet.scale);
    }
    __syncthreads();
  }
};

/// blockIdx.x is the coset, and blockIdx.y the sheet.
__global__ void __launch_bounds__(threads)
    coset_remainders(const __grid_constant__ CosetArguments arguments) {
  extern __shared__ u32 coset_words[];
  const Coset coset{arguments.points, coset_words};
  const Sheet& sheet = arguments.sheets[blockIdx.y];
  if (blockIdx.x * coset.size >= sheet.value_count) return;
  u32* row = arguments.values + sheet.values + blockIdx.x * coset.size;
  if (arguments.from_remainders) {
    coset.twist(coset.values, row, arguments.points.cosets[blockIdx.x]);
    coset.transform<true>();
  } else {
    for (u32 root = threadIdx.x; root < coset.size; root += threads) coset.values[root] = row[root];
    __syncthreads();
  }
  if (arguments.are_tables) coset.normalize(sheet, arguments.full);
  coset.transform<false>();
  coset.twist(row, coset.values, arguments.points.inverse_cosets[blockIdx.x]);
}

}  // namespace

void reduce_cosets(Stream& stream, const CosetArguments& arguments, std::span<const Sheet> sheets) {
  const int bits = arguments.points.coset_bits;
  u32 cosets = 0;
  for (const Sheet& sheet : sheets) cosets = std::max(cosets, sheet.value_count >> bits);
  launch(stream, coset_remainders, {cosets, u32(sheets.size())}, threads, sizeof(u32) << bits,
         arguments);
}

}  // namespace linprobe::kernels::gpu
