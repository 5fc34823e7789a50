// One empty cell: the pieces of [z^order] z d/dz (ln L + h - h^2/2), where h = H/L.
// All of them are sums of products with 1/L, or with H/L.
#include "cuda/tables/point.cuh"

namespace linprobe::kernels::gpu {
namespace {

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
  series[threadIdx.x] = first_block.kept;
  synchronize_block<threads>();
  point.filter.clear();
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
