// The point kernel for one empty cell. With h = H/L, it finds the pieces of the coefficient of
// z^order in z d/dz (ln L + h - h^2/2). Piece 0 is a sum of products of zL' and 1/L, the linear
// pieces are such sums of H and 1/L, and piece 1 is a term of h^2.
//
// Shared memory has a single series. It holds in turn:
//
//   1. -L, and then the taps K / z^B of the division by L, which go into the filter's windows.
//   2. 1/L, from which piece 0 and the linear pieces are summed.
//   3. The terms of H that enter H^2, and then their quotient h.
#include "cuda/tables/point.cuh"

namespace linprobe::kernels::gpu {
namespace {

/// Returns this thread's share of piece 1, which is -order/2 times [z^order] h^2. It overwrites
/// `quotient`.
template <int threads>
__device__ u32 square_share(Point<threads>& point, u32* quotient, Spectrum inverse) {
  const int terms = point.shape.square_terms();
  if (terms == 0) return 0;
  synchronize_block<threads>();
  point.write_high_quotient(quotient, inverse);
  u64 sum = 0;
#pragma unroll 1
  for (int i = threadIdx.x; i < terms; i += threads)
    point.accumulate(sum, quotient[i], quotient[terms - 1 - i]);
  return point.field.times(point.field.reduce(sum), point.arguments.square_factor);
}

template <int threads>
__global__ void __launch_bounds__(threads, tuning::resident_point_threads / threads)
    logarithm_points(const __grid_constant__ PointArguments arguments) {
  Point<threads> point(arguments);
  const TableShape& shape = arguments.shape;
  u32* series = point.shared(0);
  const Pair first_block = point.first_block(inverse_low, point.field.one);
  const Spectrum inverse = point.filter.window_of(first_block);
  point.form_divisor(series, inverse);

  const int blocks = point.blocks_of(shape.order);  // zL' has no constant term.
  point.load_divisor(series, blocks);
  // 1/L = E + K/L. Its first block is E, and each block that is fed to the filter gives the next.
  series[point.filter.number()] = first_block.kept;
  synchronize_block<threads>();
  point.filter.start(blocks - 1);
  point.filter.extend(series, 1, blocks);

  const int derivative = arguments.monomial_layout.derivative;
  point.set_piece(0, point.dot(derivative + 1, shape.split, series + shape.order - 1));
  if (point.with_high) {
    point.set_linear_pieces(series);
    point.set_piece(square_piece, square_share(point, series, inverse));
  }
  point.write_pieces();
}

}  // namespace

void evaluate_logarithm(Stream& stream, const PointArguments& arguments) {
  launch_points(stream,
                {logarithm_points<32>, logarithm_points<64>, logarithm_points<128>,
                 logarithm_points<256>, logarithm_points<most_point_threads>},
                arguments);
}

}  // namespace linprobe::kernels::gpu
