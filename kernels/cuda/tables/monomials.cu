// Fills the two tables of MonomialTables, from which a point kernel gets each monomial by two
// coalesced loads and one product.
//
// If two root numbers have no bit in common, the root of their sum is the product of their roots.
// So a point is the first point of its row times the root of its column, and so is any power of it.
// The row's entry also has the monomial's constant.
#include "cuda/tables/field.cuh"

namespace linprobe::kernels::gpu {
namespace {

/// Each thread fills the entry of one monomial in one line. blockIdx.y numbers the lines of
/// by_column, and after them those of by_row.
__global__ void __launch_bounds__(tuning::grid_threads)
    monomial_tables(const __grid_constant__ MonomialArguments arguments) {
  const PointSet& points = arguments.points;
  const MonomialTables& tables = arguments.tables;
  const u32 i = thread_in_grid();
  if (i >= u32(tables.count)) return;
  const auto root_part = [&](u32 root) {
    return root_power(points, root_exponent(root) * arguments.exponents[i]);
  };
  const u32 columns = 1U << tables.column_bits;
  if (blockIdx.y < columns) {
    tables.by_column[blockIdx.y * tables.count + i] = root_part(blockIdx.y);
    return;
  }
  const DeviceField field(points.prime);
  const u32 row = blockIdx.y - columns;
  const u32 point = arguments.range.first + (row << tables.column_bits);
  const u32 coset_part = field.power(arguments.steps[i], (point >> points.coset_bits) + 1);
  tables.by_row[row * tables.count + i] = field.times(
      field.times_lazy(arguments.factors[i], coset_part), root_part(root_of(points, point)));
}

}  // namespace

void tabulate_monomials(Stream& stream, const MonomialArguments& arguments) {
  const u32 columns = 1U << arguments.tables.column_bits;
  const dim3 blocks{blocks_for(arguments.tables.count),
                    columns + divide_up(arguments.range.count, columns)};
  launch(stream, monomial_tables, blocks, tuning::grid_threads, 0, arguments);
}

cudaError_t probe_kernels() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, monomial_tables);
}

}  // namespace linprobe::kernels::gpu
