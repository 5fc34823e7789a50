// The point kernel for r > 1 empty cells. It finds the pieces of [z^n] (G(xz)/G(z))^r / r, which
// docs/algorithms.md derives.
//
// U = (L(xz)/L(z))^r solves recurrence (2.4) in the form j U_j = r sum a_k U_{j-k}, with the taps
// a_k = (x^k - 1) [z^k] zL'/L. The weights 1/j differ from term to term, so this is no division,
// but a whole block can still be found at once. Let V be the block of U at the offset o, let s be
// the sums that it gets from the blocks before it, and let P be the first block of U. Up to order
// B,
//
//   o V + z V' = r (a V + s)   and   z P' = r a P.
//
// So V = r P W, where W_i = (s/P)_i / (o + i). That takes two products, with the first blocks of
// 1/U and of U.
//
// This table shows what each step leaves in the filter's windows and in shared memory. `spare` is
// the upper part of `series`, and a blank means no change. K stands for the taps of the division by
// L.
//
//   step                       windows   series               spare      quotient      divisor
//   form_divisor                                                                       K
//   load_divisor               K
//   write_high_quotient                                                  h = H/L
//   write_taps                           zL'/L, then a        the same
//   solve_recurrence           a         U, over tap_blocks
//   square_share               d                              d          (r-1)d/2 - h
//   divide_for_linear_pieces   K         a quotient by L
//
// Where `divisor` has no memory of its own, it is `spare`, and the last step forms K there again.
#include "cuda/tables/point.cuh"

namespace linprobe::kernels::gpu {
namespace {

/// The steps of the kernel, in the order in which it takes them.
template <int threads>
struct PowerSteps {
  Point<threads>& point;
  const PointArguments& arguments = point.arguments;
  const TableShape& shape = point.shape;
  const DeviceField& field = point.field;
  Filter<threads>& filter = point.filter;
  u32* const series = point.shared(0);
  /// Only so many blocks of taps go through the recurrence, and only so many blocks of U are kept.
  /// The later taps are past order n/2, so no product of two of them reaches order n. They enter
  /// U_n linearly, in linear_taps_share().
  const int tap_blocks = shape.reach_blocks(point.with_high);

  /// Calls visit(i, x^(first + i) - 1) for this thread's share of i < count, and ends with a
  /// barrier. The second argument is below 5p/4 + p.
  template <class Visit>
  __device__ void for_each_power_less_one(int first, int count, Visit visit) const {
    point.for_each_monomial(arguments.monomial_layout.powers + first, count,
                            [&](int i, u32 power) { visit(i, power + (field.p - field.one)); });
    synchronize_block<threads>();
  }

  /// Fills `series` with the taps a_k, up to order n.
  __device__ void write_taps(Spectrum inverse) const {
    filter.extend(series, point.start_logarithmic_derivative(series, inverse), shape.order_blocks);
    for_each_power_less_one(0, shape.order_blocks * threads,
                            [&](int k, u32 factor) { series[k] = field.times(series[k], factor); });
  }

  /// Solves the recurrence with the first tap_blocks blocks of taps, and overwrites those with U.
  /// The later blocks of U only pass through `scratch`. Returns U_n / r in one thread, and 0 in the
  /// others. It never divides by r, which may be a multiple of p.
  __device__ u32 solve_recurrence() const {
    filter.load_windows(series, tap_blocks, 1, shape.order_blocks - 1);
    const Pair over_r = point.first_block(power_over_r, 0);
    const auto power_term = [&](u32 term, u32 j) {
      return j == 0 ? field.one : field.times(term, arguments.empty_cells);
    };
    const Pair first_block{power_term(over_r.kept, filter.number()),
                           power_term(over_r.traded, filter.number() ^ (threads / 2))};
    const Spectrum first_window = filter.window_of(first_block);
    const Spectrum inverse_window = filter.window_of(point.first_block(inverse_power, field.one));
    series[filter.number()] = first_block.kept;
    synchronize_block<threads>();

    u32 last = filter.number() == u32(shape.order) ? over_r.kept : 0;
    u32* block = series;
    filter.start(shape.order_blocks - 1);
#pragma unroll 1
    for (int t = 1; t < shape.order_blocks; ++t) {
      const int order = t * threads + filter.term();
      const u32 weight = __ldg(arguments.reciprocals + order);
      // The three products give s, W and V/r in turn. Each passes through shared memory, because a
      // transform leaves its terms in other threads than the next one reads them from.
      u32 term = filter.step(block);
      block = t < tap_blocks ? block + threads : point.shared(arguments.shared.scratch);
      filter.store(block, term);
      filter.store(
          block, field.times_lazy(filter.times_window(filter.load(block), inverse_window), weight));
      term = filter.times_window(filter.load(block), first_window);
      if (order == shape.order) last = term;
      filter.store(block, field.times(term, arguments.empty_cells));
    }
    return filter.reduced(last);
  }

  /// Returns this thread's share of what the later taps add to U_n / r: the sum of (a_k / k)
  /// U_{n-k}.
  __device__ u32 linear_taps_share() const {
    u64 sum = 0;
#pragma unroll 1
    for (int k = tap_blocks * threads + threadIdx.x; k <= shape.order; k += threads) {
      point.accumulate(sum, field.times_lazy(series[k], __ldg(arguments.reciprocals + k)),
                       series[shape.order - k]);
    }
    return field.reduce(sum);
  }

  /// Returns this thread's share of piece 1. With h = H/L and d = h(xz) - h(z), that is [z^n] U d
  /// ((r - 1) d / 2 - h). The filter forms U d, and each of its terms is used at once.
  __device__ u32 square_share() const {
    const int terms = shape.square_terms();
    if (terms == 0) return 0;
    const int blocks = point.blocks_of(terms);
    u32* quotient = point.shared(arguments.shared.quotient);
    u32* difference = point.shared(arguments.shared.spare);
    synchronize_block<threads>();
    for_each_power_less_one(shape.split + 1, blocks * threads, [&](int i, u32 factor) {
      const u32 term = difference[i] = field.times(quotient[i], factor);
      quotient[i] = field.subtract(field.times(term, arguments.square_factor), quotient[i]);
    });
    filter.load_windows(difference, blocks, 0, blocks);
    filter.start(blocks);
    u64 sum = 0;
#pragma unroll 1
    for (int t = 0; t < blocks; ++t) {
      const u32 term = filter.step(series + t * threads);
      const int opposite = terms - 1 - t * threads - filter.term();
      if (opposite >= 0) point.accumulate(sum, term, quotient[opposite]);
    }
    return field.reduce(sum);
  }

  /// Replaces U by (x^n U(z/x) - U(z)) / L(z), below the order n - split. Term j of that dividend
  /// is (x^(n-j) - 1) U_j.
  __device__ void divide_for_linear_pieces(Spectrum inverse) const {
    const int terms = shape.order - shape.split;
    if (terms == 0) return;
    synchronize_block<threads>();
    for_each_power_less_one(shape.split + 1, terms, [&](int i, u32 factor) {
      series[terms - 1 - i] = field.times(series[terms - 1 - i], factor);
    });
    u32* divisor = point.shared(arguments.shared.divisor);
    if (!keeps_divisor(threads)) point.form_divisor(divisor, inverse);
    const int blocks = point.blocks_of(terms);
    point.load_divisor(divisor, blocks);
    filter.divide(series, blocks, blocks, blocks, inverse);
  }
};

template <int threads>
__global__ void __launch_bounds__(threads, tuning::resident_point_threads / threads)
    power_points(const __grid_constant__ PointArguments arguments) {
  Point<threads> point(arguments);
  const PowerSteps<threads> steps{point};
  const TableShape& shape = arguments.shape;
  const Spectrum inverse = point.filter.window_of(point.first_block(inverse_low, point.field.one));
  u32* divisor = point.shared(arguments.shared.divisor);
  point.form_divisor(divisor, inverse);
  point.load_divisor(divisor, shape.order_blocks);
  if (point.with_high && shape.square_terms() > 0)
    point.write_high_quotient(point.shared(arguments.shared.quotient), inverse);
  steps.write_taps(inverse);
  const u32 last = steps.solve_recurrence();
  point.set_piece(0, point.field.add(last, steps.linear_taps_share()));
  if (point.with_high) {
    point.set_piece(square_piece, steps.square_share());
    steps.divide_for_linear_pieces(inverse);
    point.set_linear_pieces(steps.series);
  }
  point.write_pieces();
}

}  // namespace

void evaluate_power(Stream& stream, const PointArguments& arguments) {
  launch_points(stream,
                {power_points<32>, power_points<64>, power_points<128>, power_points<256>,
                 power_points<most_point_threads>},
                arguments);
}

}  // namespace linprobe::kernels::gpu
