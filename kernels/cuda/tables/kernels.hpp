// The kernels of an exact table as the host launches them, in the order in which pipeline.cpp does.
// core/tables/table_shape.hpp has the notation. Point number j S + i is root i of coset j. Every
// residue is in Montgomery form, unless it is called plain, and every offset is in words.
#pragma once

#include <span>

#include "core/modulus.hpp"
#include "core/tables/table_shape.hpp"
#include "cuda/stream.hpp"

namespace linprobe::kernels::gpu {

/// The constants of DeviceField. A kernel reads them from its parameters, and so spends no register
/// on deriving one from another.
struct PrimeWords {
  u32 p;
  u32 twice_p;
  u32 inverse;
  u32 one;
  u32 minus_p;
  u32 minus_inverse;
};

inline PrimeWords prime_words(const Modulus& modulus) {
  return {modulus.p,   2 * modulus.p, modulus.inverse,
          modulus.one, 0 - modulus.p, 0 - modulus.inverse};
}

/// Everything that a kernel needs to find the point x from its number.
struct PointSet {
  PrimeWords prime;
  int coset_bits;             ///< A coset has S = 2^coset_bits points.
  const u32* root_powers;     ///< All powers of a root of unity of order longest_transform.
  const u32* cosets;          ///< The first point of each coset.
  const u32* inverse_cosets;  ///< The reciprocals of those.
};

/// The points of one launch. `first` is a multiple of tuning::monomial_columns.
struct PointRange {
  u32 first;
  u32 count;
};

/// A monomial is a constant times a power of x. Write a point's number as first + row C + column,
/// where C = 2^column_bits and `first` starts the range. Monomial i at that point is then
/// by_row[row count + i] times by_column[column count + i].
struct MonomialTables {
  u32* by_row;
  u32* by_column;
  int column_bits;
  int count;  ///< The number of monomials.
};

struct MonomialArguments {
  PointSet points;
  PointRange range;
  MonomialTables tables;
  const u32* factors;  ///< Monomial i is factors[i] x^exponents[i], and the exponents are integers.
  const u32* exponents;
  const u32* steps;  ///< The step from one coset to the next multiplies monomial i by steps[i].
};

void tabulate_monomials(Stream& stream, const MonomialArguments& arguments);

/// The series whose first B terms first_blocks.cu finds: 1/L, and for PointFormula::power also
/// (U - 1)/r and 1/U, where U = (L(xz)/L(z))^r. `scratch_taps` is that kernel's workspace.
enum FirstBlock { scratch_taps, inverse_low, power_over_r, inverse_power };

/// The recurrences that first_blocks.cu solves for PointFormula::power. The others take only one.
inline constexpr int first_block_passes = 4;

/// The first blocks of a range of points. The terms of 32 consecutive points are interleaved, so
/// that the accesses of a warp with one point in each thread are coalesced.
struct FirstBlocks {
  u32* words;
  int series;  ///< The number of series that each point has.
  int block;

  /// Returns the start of one series of one point. Its term j is 32 j words further on.
  [[nodiscard]] LINPROBE_ANYWHERE u32* of(u32 point_in_range, int which) const {
    const u64 group = point_in_range / warp_threads;
    return words + (group * series + which) * block * warp_threads + point_in_range % warp_threads;
  }
};

struct FirstBlockArguments {
  PointSet points;
  PointRange range;
  FirstBlocks blocks;
  const u32* negated_low;  ///< The constants of the monomials of -L.
  const u32* weights;      ///< The table of first_block_weights() in constants.cpp.
};

void solve_first_blocks(Stream& stream, const FirstBlockArguments& arguments);

/// A sheet describes one polynomial in x during the interpolation: a piece, the sum of the pieces,
/// or a table. Its input is rows of S words, with one row for each coset or for each power of y. A
/// matrix times those rows gives its output, which has the same form.
struct Sheet {
  u64 values;         ///< The offset of the input.
  u64 matrix;         ///< The offset of the matrix's entries.
  u64 product;        ///< The offset of the output.
  u32 value_count;    ///< The words of the input.
  u32 product_count;  ///< The words of the output, whose last row may be cut short.
  u32 items;          ///< If the sheet is a table, its n.
  u32 scale;          ///< If it is a table, the plain factor that turns its values into counts.
};

/// The number of the first monomial of each series. Zeros pad each series to whole blocks.
struct MonomialLayout {
  int negated_low;   ///< The terms of -L, from the constant term on.
  int derivative;    ///< The terms of zL', likewise.
  int high;          ///< The terms of H, each divided by y^shift of its piece.
  int squared_high;  ///< The terms of H that enter H^2, divided by y^(shift/2) of piece 1.
  int powers;        ///< The powers x^0, x^1, ..., only for PointFormula::power.
  int count;
};

/// The offsets in a point's dynamic shared memory. The main series starts at 0. Only
/// power_points.cu needs more than that, and its opening comment says what each place holds at each
/// step.
struct SharedLayout {
  int spare;     ///< The part of the main series past its first rest_blocks blocks.
  int divisor;   ///< The taps of the division by L. Without keeps_divisor(), this is `spare`.
  int quotient;  ///< The terms of H/L that enter its square.
  int scratch;   ///< One block for intermediate results.
  int size;
};

struct PointArguments {
  PrimeWords prime;
  TableShape shape;
  PointRange range;
  MonomialTables monomials;
  MonomialLayout monomial_layout;
  SharedLayout shared;
  FirstBlocks first_blocks;
  const Twiddle* twiddles;  ///< The table that Transform reads.
  const u32* reciprocals;   ///< Entry k is 1/k.
  u32 empty_cells;          ///< The number r.
  u32 square_factor;        ///< The result of square_factor_of().
  const Sheet* sheets;
  u32* values;
  int most_shared_bytes;  ///< The most shared memory that the device gives one block.
};

/// Returns the static shared memory of a point kernel, which it takes beside SharedLayout::size.
/// That is the four mailboxes of a Transform with several warps, and each warp's sum for each
/// piece.
constexpr u64 fixed_point_bytes(int threads) {
  const int exchange_words = threads == warp_threads ? 0 : 4 * threads;
  return sizeof(u32) * (exchange_words + most_pieces * threads / warp_threads);
}

inline constexpr int most_point_threads = tuning::resident_point_threads;
/// Tells whether the taps of the division by L have shared memory of their own. The largest points
/// do without, to fit the 64 KiB of sm_75, and compute the taps a second time.
LINPROBE_ANYWHERE constexpr bool keeps_divisor(int threads) { return threads < most_point_threads; }
/// A run of parking tables ends at n = 1000, and the windows of so many threads cover all of its G.
inline constexpr int most_series_threads = 128;

/// These are the point kernels, one for each PointFormula. Each gives a point shape.block threads.
void evaluate_logarithm(Stream& stream, const PointArguments& arguments);
void evaluate_power(Stream& stream, const PointArguments& arguments);
void evaluate_series(Stream& stream, const PointArguments& arguments);

/// A Vandermonde matrix in y, or its inverse. It is stored by rows, and both its rows and its
/// columns are padded with zeros to a multiple of tuning::product_band.
struct Matrix {
  u64 entries;  ///< The offset of its first entry.
  u32 rows;
  u32 columns;
  /// If this is set, the matrix takes values on the cosets to coefficients of the powers of y.
  /// Otherwise it goes the other way.
  bool interpolates;
  /// For a matrix that interpolates, the offsets of its LagrangeBasis among the constants.
  u64 vanishing;
  u64 norms;

  [[nodiscard]] LINPROBE_ANYWHERE u32 stride() const {
    return round_up<u32>(columns, tuning::product_band);
  }
  [[nodiscard]] LINPROBE_ANYWHERE u32 padded_rows() const {
    return round_up<u32>(rows, tuning::product_band);
  }
};

struct MatrixArguments {
  PrimeWords prime;
  const Matrix* matrices;
  const u32* constants;
  const u32* nodes;  ///< Entry j + 1 is x^S on coset j, and entry 0 is 1.
  u32* entries;
};

void fill_matrices(Stream& stream, const MatrixArguments& arguments,
                   std::span<const Matrix> matrices);

struct CosetArguments {
  PointSet points;
  const Sheet* sheets;
  u32* values;
  bool from_remainders;  ///< The rows hold remainders modulo x^S - y, which are first evaluated.
  bool are_tables;  ///< The values are divided by (x-1)^n, and multiplied by the sheet's scale.
  bool full;        ///< The table has no empty cell.
};

/// Replaces the values on each coset of each sheet by S times the remainder modulo x^S - y. Here
/// and below, `sheets` is the host's copy of arguments.sheets, from which the grid is sized.
void reduce_cosets(Stream& stream, const CosetArguments& arguments, std::span<const Sheet> sheets);

struct ProductArguments {
  PrimeWords prime;
  int coset_bits;
  const Sheet* sheets;
  const u32* entries;
  const u32* values;
  u32* products;
};

/// Multiplies the input of each sheet by its matrix.
void multiply_sheets(Stream& stream, const ProductArguments& arguments,
                     std::span<const Sheet> sheets);

struct JoinArguments {
  PrimeWords prime;
  TableShape shape;
  const Sheet* sheets;
  const u32* pieces;
  u32* sum;
};

/// Adds up the coefficients of the pieces, each multiplied by its y^shift.
void join_pieces(Stream& stream, const JoinArguments& arguments);

/// Returns cudaSuccess if the current device can run this build's kernels.
cudaError_t probe_kernels();

}  // namespace linprobe::kernels::gpu
