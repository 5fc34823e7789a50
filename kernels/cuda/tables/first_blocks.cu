// Finds the first B terms of 1/L at each point, and for several empty cells also those of (U - 1)/r
// and 1/U, where U = (L(xz)/L(z))^r.
//
// In a first block each term depends on the one before it, so the threads of a point kernel could
// not share the work. Here one thread takes a whole point instead. It makes up to four passes,
// which all solve the recurrence
//
//   y_j = u_j taps_j + v_j sum_{0<k<j} taps_k y_{j-k}
//
// for 0 < j < B. The constant term enters through u_j, and is stored as 0. With the taps of
// recurrence (2.4), a_k = (x^k - 1) [z^k] zL'/L, the passes are:
//
//   pass   y            taps   u_j    v_j
//   0      1/L          -L     1      1
//   1      zL'/L        -L     -j     1
//   2      (U - 1)/r    a      1/j    r/j
//   3      1/U          a      -r/j   -r/j
#include "cuda/tables/field.cuh"

namespace linprobe::kernels::gpu {
namespace {

constexpr int band = tuning::first_block_band;

/// One point's terms in FirstBlocks, where they are interleaved with those of 31 other points.
struct Series {
  u32* words;

  __device__ u32& operator[](int j) const { return words[j * warp_threads]; }
  __device__ Series from(int j) const { return {&(*this)[j]}; }
};

__device__ void fold_band(const DeviceField& field, u64 (&sums)[band]) {
#pragma unroll
  for (u64& sum : sums) sum = field.fold(sum);
}

/// Adds y[i] taps[j - i] to sums[j], for all i and j below `band`. The index of `taps` may be
/// negative.
__device__ void add_earlier_band(const DeviceField& field, u64 (&sums)[band], Series y,
                                 Series taps) {
  u32 near[2 * band];
#pragma unroll
  for (int k = 1; k < 2 * band; ++k) near[k] = taps[k - band];
#pragma unroll
  for (int i = 0; i < band; ++i) {
    const u32 term = y[i];
#pragma unroll
    for (int j = 0; j < band; ++j) Lanes::multiply_add(sums[j], term, near[band + j - i]);
    if ((i + 1) % Field::terms_per_fold == 0) fold_band(field, sums);
  }
}

/// Finds the band of terms from `first` on. The sums already hold what the earlier bands
/// contribute, and each new term is added to the sums after it.
__device__ void finish_band(const DeviceField& field, u64 (&sums)[band], int first, Series y,
                            Series taps, const uint2* weights) {
  u32 near[band];
  u32 own[band];
#pragma unroll
  for (int k = 0; k < band; ++k) {
    near[k] = taps[k];
    own[k] = taps[first + k];
  }
#pragma unroll
  for (int j = 0; j < band; ++j) {
    const uint2 weight = __ldg(weights + first + j);
    u64 total = Lanes::product(own[j], weight.x);
    Lanes::multiply_add(total, field.shift_down(field.fold(sums[j])), weight.y);
    const u32 term = y[first + j] = field.trim(field.shift_down(total));
#pragma unroll
    for (int later = j + 1; later < band; ++later)
      Lanes::multiply_add(sums[later], term, near[later - j]);
    if ((j + 1) % Field::terms_per_fold == 0) fold_band(field, sums);
  }
}

__device__ void solve(const DeviceField& field, Series y, Series taps, const uint2* weights,
                      int terms) {
#pragma unroll 1
  for (int first = 0; first < terms; first += band) {
    u64 sums[band]{};
#pragma unroll 1
    for (int earlier = 0; earlier < first; earlier += band)
      add_earlier_band(field, sums, y.from(earlier), taps.from(first - earlier));
    finish_band(field, sums, first, y, taps, weights);
  }
}

__global__ void __launch_bounds__(tuning::grid_threads)
    first_blocks(const __grid_constant__ FirstBlockArguments arguments) {
  const u32 point = thread_in_grid();
  if (point >= arguments.range.count) return;
  const DeviceField field(arguments.points.prime);
  const FirstBlocks& blocks = arguments.blocks;
  const int terms = blocks.block;
  const u32 x = point_at(arguments.points, arguments.range.first + point);
  const Series taps{blocks.of(point, scratch_taps)};
  // The taps of -L are constants times x^C(k,2), and C(k+1,2) = C(k,2) + k.
  u32 power = field.one;
  u32 monomial = field.one;
#pragma unroll 1
  for (int k = 0; k < terms; ++k, power = field.times_lazy(power, x)) {
    taps[k] = field.times(__ldg(arguments.negated_low + k), monomial);
    monomial = field.times_lazy(monomial, power);
  }

  // Pass 1 borrows the place of 1/U. Its result only serves to replace the taps by the a_k.
  const int passes = blocks.series > power_over_r ? first_block_passes : 1;
#pragma unroll 1
  for (int pass = 0; pass < passes; ++pass) {
    const Series y{blocks.of(point, pass == 0   ? inverse_low
                                    : pass == 2 ? power_over_r
                                                : inverse_power)};
    solve(field, y, taps, reinterpret_cast<const uint2*>(arguments.weights) + pass * terms, terms);
    if (pass != 1) continue;
    power = field.one;
#pragma unroll 1
    for (int k = 0; k < terms; ++k, power = field.times(power, x))
      taps[k] = field.times(y[k], field.subtract(power, field.one));
  }
}

}  // namespace

void solve_first_blocks(Stream& stream, const FirstBlockArguments& arguments) {
  launch(stream, first_blocks, blocks_for(arguments.range.count), tuning::grid_threads, 0,
         arguments);
}

}  // namespace linprobe::kernels::gpu
