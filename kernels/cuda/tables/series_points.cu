// The point kernel for a run of parking tables. By (2.17), term n + 1 of zG'/G is (x-1)^n F_n(x) /
// n!, so one division gives the value of every table.
//
// Here L is all of G. Shared memory has a single series, which holds in turn -G, the taps of the
// division by G, zG', and zG'/G.
#include "cuda/tables/point.cuh"

namespace linprobe::kernels::gpu {
namespace {

template <int threads>
__global__ void __launch_bounds__(threads, tuning::resident_point_threads / threads)
    series_points(const __grid_constant__ PointArguments arguments) {
  Point<threads> point(arguments);
  const TableShape& shape = arguments.shape;
  u32* series = point.shared(0);
  const Spectrum inverse = point.filter.window_of(point.first_block(inverse_low, point.field.one));
  point.form_divisor(series, inverse);
  point.load_divisor(series, shape.order_blocks);
  point.start_logarithmic_derivative(series, inverse);  // As L is G, that is the whole series.

  // A smaller table has a lower degree, and takes only the first value_count points.
  const u32 tables = shape.problem.earlier_tables + 1;
#pragma unroll 1
  for (u32 i = threadIdx.x; i < tables; i += threads) {
    const Sheet& sheet = arguments.sheets[i];
    if (point.number < sheet.value_count)
      arguments.values[sheet.values + point.number] = series[shape.order + 1 - tables + i];
  }
}

}  // namespace

void evaluate_series(Stream& stream, const PointArguments& arguments) {
  launch_points(stream, {series_points<32>, series_points<64>, series_points<most_series_threads>},
                arguments);
}

}  // namespace linprobe::kernels::gpu
