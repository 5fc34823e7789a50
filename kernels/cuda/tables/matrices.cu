// The part of the interpolation that runs across the cosets: the Vandermonde matrices, their
// products with the sheets, and the sum of the pieces. cpu/tables/interpolation-inl.hpp explains
// the method. A sheet has a row of S words for each coset, or for each power of y = x^S. That is
// the transpose of the CPU's arrays, so the last product leaves the coefficients in order of
// degree.
#include <algorithm>

#include "cuda/tables/field.cuh"

namespace linprobe::kernels::gpu {
namespace {

constexpr int band = tuning::product_band;
constexpr int words_per_thread = 4;
static_assert(band == Field::terms_per_fold && row_alignment % words_per_thread == 0);

/// Each thread fills one column of the matrix with the number blockIdx.y. Column j of a matrix that
/// interpolates has the coefficients of the Lagrange polynomial of coset j, which synthetic
/// division gives. Column k of one that evaluates has y^k on each coset.
__global__ void __launch_bounds__(tuning::grid_threads)
    matrix_entries(const __grid_constant__ MatrixArguments arguments) {
  const Matrix matrix = arguments.matrices[blockIdx.y];
  const u32 column = thread_in_grid();
  if (column >= matrix.stride()) return;
  const DeviceField field(arguments.prime);
  const auto entry = [&](u32 row) -> u32& {
    return arguments.entries[matrix.entries + u64{row} * matrix.stride() + column];
  };
  const u32 rows = column < matrix.columns ? matrix.rows : 0;
#pragma unroll 1
  for (u32 row = rows; row < matrix.padded_rows(); ++row) entry(row) = 0;
  if (rows == 0) return;
  if (!matrix.interpolates) {
    const u32 ratio = arguments.nodes[column];
    u32 power = field.one;
#pragma unroll 1
    for (u32 row = 0; row < rows; ++row) entry(row) = power = field.times(power, ratio);
    return;
  }
  const u32* vanishing = arguments.constants + matrix.vanishing;
  const u32 node = arguments.nodes[column + 1];
  const u32 norm = arguments.constants[matrix.norms + column];
  u32 quotient = 0;
#pragma unroll 1
  for (u32 i = 0; i < rows; ++i) {
    quotient = field.times(quotient, node) + __ldg(vanishing + i);
    entry(rows - 1 - i) = field.times(quotient, norm);
  }
}

/// Adds to the sums the product of a square of band by band entries of a matrix with four words
/// from each of `band` rows of values. Only the first `rows` of those rows exist.
__device__ void add_band(const DeviceField& field, u64 (&sums)[band][words_per_thread],
                         const u32* entries, u32 stride, const u32* values, u32 size, u32 rows) {
  uint4 words[band];
#pragma unroll
  for (int j = 0; j < band; ++j)  // A missing row repeats the last; its entries are zero.
    words[j] = __ldg(reinterpret_cast<const uint4*>(values + lesser<u32>(j, rows - 1) * size));
#pragma unroll
  for (int i = 0; i < band; ++i) {
    const auto* line = reinterpret_cast<const uint4*>(entries + i * stride);
    const uint4 left = __ldg(line);
    const uint4 right = __ldg(line + 1);
    const u32 factors[]{left.x, left.y, left.z, left.w, right.x, right.y, right.z, right.w};
#pragma unroll
    for (int j = 0; j < band; ++j) {
      Lanes::multiply_add(sums[i][0], factors[j], words[j].x);
      Lanes::multiply_add(sums[i][1], factors[j], words[j].y);
      Lanes::multiply_add(sums[i][2], factors[j], words[j].z);
      Lanes::multiply_add(sums[i][3], factors[j], words[j].w);
    }
    field.fold_all(sums[i]);
  }
}

/// A warp computes 128 columns of `band` rows of the product of the sheet with the number
/// blockIdx.z. The warps of a block have the same columns and different rows, so they read the same
/// values, and share them in the cache.
__global__ void __launch_bounds__(tuning::grid_threads, 1)
    sheet_products(const __grid_constant__ ProductArguments arguments) {
  const Sheet sheet = arguments.sheets[blockIdx.z];
  const u32 size = 1U << arguments.coset_bits;
  const u32 column = (blockIdx.y * blockDim.x + threadIdx.x) * words_per_thread;
  const u32 first_row = (blockIdx.x * blockDim.y + threadIdx.y) * band;
  if (column >= size || first_row * size >= sheet.product_count) return;
  const DeviceField field(arguments.prime);
  const u32 inner = sheet.value_count >> arguments.coset_bits;
  const u32 stride = round_up<u32>(inner, band);
  const u32* entries = arguments.entries + sheet.matrix + u64{first_row} * stride;
  const u32* values = arguments.values + sheet.values + column;
  u64 sums[band][words_per_thread]{};
#pragma unroll 1
  for (u32 j = 0; j < inner; j += band)
    add_band(field, sums, entries + j, stride, values + j * size, size, inner - j);
#pragma unroll
  for (int i = 0; i < band; ++i) {
#pragma unroll
    for (int k = 0; k < words_per_thread; ++k) {
      const u32 index = (first_row + i) * size + column + k;
      if (index < sheet.product_count)
        arguments.products[sheet.product + index] = field.reduce(sums[i][k]);
    }
  }
}

/// Each thread adds up one coefficient. For a degree below a piece's shift, `index` wraps around,
/// and so fails the same test as one past the piece's end.
__global__ void __launch_bounds__(tuning::grid_threads)
    piece_sums(const __grid_constant__ JoinArguments arguments) {
  const TableShape& shape = arguments.shape;
  const u32 degree = thread_in_grid();
  if (degree >= u32(shape.joined_rows * shape.coset_size)) return;
  const DeviceField field(arguments.prime);
  u32 sum = 0;
#pragma unroll 1
  for (int i = 0; i < shape.piece_count; ++i) {
    const Sheet& sheet = arguments.sheets[i];
    const u32 index = degree - shape.pieces[i].shift * shape.coset_size;
    if (index < sheet.product_count) sum = field.add(sum, arguments.pieces[sheet.product + index]);
  }
  arguments.sum[degree] = sum;
}

}  // namespace

void fill_matrices(Stream& stream, const MatrixArguments& arguments,
                   std::span<const Matrix> matrices) {
  u32 columns = 0;
  for (const Matrix& matrix : matrices) columns = std::max(columns, matrix.stride());
  launch(stream, matrix_entries, {blocks_for(columns), u32(matrices.size())}, tuning::grid_threads,
         0, arguments);
}

void multiply_sheets(Stream& stream, const ProductArguments& arguments,
                     std::span<const Sheet> sheets) {
  constexpr u32 warps = tuning::grid_threads / warp_threads;
  const u32 size = 1U << arguments.coset_bits;
  u32 rows = 0;
  for (const Sheet& sheet : sheets) rows = std::max(rows, divide_up(sheet.product_count, size));
  const dim3 blocks{divide_up(rows, warps * band),
                    divide_up<u32>(size, warp_threads * words_per_thread), u32(sheets.size())};
  launch(stream, sheet_products, blocks, {warp_threads, warps}, 0, arguments);
}

void join_pieces(Stream& stream, const JoinArguments& arguments) {
  const u64 degrees = u64(arguments.shape.joined_rows) * u64(arguments.shape.coset_size);
  launch(stream, piece_sums, blocks_for(degrees), tuning::grid_threads, 0, arguments);
}

}  // namespace linprobe::kernels::gpu
