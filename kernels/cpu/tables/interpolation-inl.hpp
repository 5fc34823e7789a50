// Turns the values of the pieces into the coefficients of the table, modulo one prime.
//
// To interpolate a polynomial P, put y = x^S and write P(x) = sum over t < S of x^t P_t(y). Coset j
// has the points c^(j+1) u for all S-th roots of unity u, so y has one value y_j on all of it.
//
//   1. An inverse transform of the values on coset j gives the remainder of P(c^(j+1) u) modulo
//      u^S - 1, times S. Dividing its term t by c^((j+1) t), which is called a twist, leaves
//      S P_t(y_j). Together those are the remainder of P modulo x^S - y_j.
//   2. Each P_t is now known at y_0, y_1, ... One inverse Vandermonde matrix, which includes the
//      factor 1/S, gives the coefficients of all of them.
//
// For example, let S = 2 and P = a + b x + e x^2 + f x^3. The values at the two points of a coset
// give a + e y_j and b + f y_j, and two cosets then give a, e and b, f.
//
// Each piece is interpolated like that, and added in at its shift. The sum is the table times
// (x-1)^n. That division is cheapest on values, so the sum is evaluated on the table's cosets by
// the same steps in reverse, divided, and interpolated again.
//
// An array has a row for each root or for each t, and a column for each coset or for each power of
// y. Each lane takes one column. Each step is a function object that ThreadGrid applies to all rows
// or bands of rows, and to all columns.
#if defined(LINPROBE_INTERPOLATION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef LINPROBE_INTERPOLATION_INL
#undef LINPROBE_INTERPOLATION_INL
#else
#define LINPROBE_INTERPOLATION_INL
#endif

#include "core/tables/prime_tables.hpp"
#include "cpu/lanes-inl.hpp"
#include "cpu/parallel.hpp"

HWY_BEFORE_NAMESPACE();
namespace linprobe::kernels::cpu::HWY_NAMESPACE {

/// The step is copied, so that the compiler keeps its fields in registers across its stores.
template <class Step>
HWY_NOINLINE void run_row(const Step step, int row, int columns) {
  for (int column = 0; column < columns; column += Lanes::width) step(row, column);
}

struct ThreadGrid {
  int threads;
  const StopFlag& stop;

  /// Calls step(row, column) for every row and for every column that is a multiple of the lane
  /// count. The threads share the rows, and all have finished when this returns.
  template <class Step>
  void each(int rows, int columns, const Step& step) const {
    parallel_for(threads, rows, stop, Schedule::even,
                 [&](std::size_t row, int) { run_row(step, static_cast<int>(row), columns); });
  }
};

/// A two-dimensional array whose rows start `stride` words apart.
struct ArrayView {
  u32* words;
  int stride;

  LINPROBE_KERNEL u32* at(int row, int column) const {
    return words + static_cast<std::ptrdiff_t>(row) * stride + column;
  }
};

/// One level of the transforms of all columns, in the tree of levels-inl.hpp. A butterfly joins two
/// rows that are `half` apart. Values enter and leave in [0, p).
template <bool forward>
struct TransformLevel {
  Modulus modulus;
  ArrayView array;
  const Twiddle* roots;
  int half;

  LINPROBE_KERNEL void operator()(int butterfly, int column) const {
    const Field field = Field::of(modulus);
    const int row = 2 * butterfly - (butterfly & (half - 1));
    Word x = Lanes::load(array.at(row, column));
    Word y = Lanes::load(array.at(row + half, column));
    const Twiddle w = roots[butterfly / half];
    if constexpr (forward) y = field.scale(y, w);
    const Word difference = field.subtract(x, y);
    Lanes::store(array.at(row, column), field.add(x, y));
    Lanes::store(array.at(row + half, column), forward ? difference : field.scale(difference, w));
  }
};

/// Multiplies row t of each column by bases[column]^t, for a band of rows.
struct Twist {
  static constexpr int band = 16;
  Modulus modulus;
  ArrayView array;
  const u32* bases;

  LINPROBE_KERNEL void operator()(int band_index, int column) const {
    const Field field = Field::of(modulus);
    const Word base = Lanes::load(bases + column);
    Word factor = field.power(base, band_index * band);
    for (int row = band_index * band; row < (band_index + 1) * band; ++row) {
      Lanes::store(array.at(row, column),
                   field.multiply(Lanes::load(array.at(row, column)), factor));
      factor = field.multiply(factor, base);
    }
  }
};

/// Multiplies a band of rows of `from` by the matrix. The product replaces those rows of `to`, or
/// is added to them if `accumulate` is set.
struct MatrixProduct {
  static constexpr int band = 4;
  Modulus modulus;
  ArrayView from;
  ArrayView to;
  const u32* matrix;
  int matrix_rows;
  int matrix_columns;
  bool accumulate;

  LINPROBE_KERNEL void operator()(int band_index, int column) const {
    const Field field = Field::of(modulus);
    Wide sums[band];
    LINPROBE_UNROLL
    for (int i = 0; i < band; ++i) sums[i] = Lanes::wide_zero();
    for (int first = 0; first < matrix_rows; first += Field::terms_per_fold) {
      for (int j = first; j < lesser(first + Field::terms_per_fold, matrix_rows); ++j) {
        const Word entry = Lanes::load(matrix + std::ptrdiff_t{j} * matrix_columns + column);
        LINPROBE_UNROLL
        for (int i = 0; i < band; ++i) {
          const Word factor = Lanes::splat(*from.at(band_index * band + i, j));
          sums[i] = Lanes::wide_plus(sums[i], Lanes::uniform_product(entry, factor));
        }
      }
      field.fold_all(sums);
    }
    LINPROBE_UNROLL
    for (int i = 0; i < band; ++i) {
      u32* result = to.at(band_index * band + i, column);
      const Word value = field.reduce(sums[i]);
      Lanes::store(result, accumulate ? field.add(value, Lanes::load(result)) : value);
    }
  }
};

/// Turns values of (x-1)^n F / (r n!) into values of the table, by (2.3) and (1.1). The last item
/// of a full table adds the factor (x^m - 1)/(x - 1), whose denominator is the last of the n
/// factors x - 1. `scale` is a plain residue, so the results are plain too.
///
/// A band of rows shares one inversion, by Montgomery's trick: the product of all their divisors is
/// inverted, and the reciprocal of each is that inverse times the other divisors.
struct Normalize {
  static constexpr int band = 8;
  PrimeView tables;
  ArrayView array;
  u32 items;
  u32 scale;
  bool full;

  LINPROBE_KERNEL void operator()(int band_index, int column) const {
    const Field field = Field::of(tables.modulus);
    Word divisors[band];
    Word earlier[band];
    Word product = field.one;
    LINPROBE_UNROLL
    for (int i = 0; i < band; ++i) {
      const int row = band_index * band + i;
      const Word x =
          field.multiply(Lanes::load(tables.cosets + column), Lanes::splat(tables.unit_roots[row]));
      divisors[i] = field.power(field.subtract(x, field.one), items);
      earlier[i] = field.multiply(product, Lanes::load(array.at(row, column)));
      if (full) {
        earlier[i] = field.multiply(earlier[i], field.subtract(field.power(x, items), field.one));
      }
      product = field.multiply(product, divisors[i]);
    }
    Word inverse = field.multiply(field.power(product, tables.modulus.p - 2), Lanes::splat(scale));
    LINPROBE_UNROLL
    for (int i = band - 1; i >= 0; --i) {
      Lanes::store(array.at(band_index * band + i, column), field.multiply(earlier[i], inverse));
      inverse = field.multiply(inverse, divisors[i]);
    }
  }
};

/// Writes the coefficients in order of degree. For this step alone, `row` is the power of y and
/// `column` the power of x, so that a thread writes consecutive words.
struct Unfold {
  ArrayView array;
  int coset_size;
  u64 coefficients;
  u32* to;

  LINPROBE_KERNEL void operator()(int row, int column) const {
    for (int t = column; t < column + Lanes::width; ++t) {
      const u64 degree = u64(row) * u64(coset_size) + u64(t);
      if (degree < coefficients) to[degree] = *array.at(t, row);
    }
  }
};

/// Replaces the values on each coset by S times the remainder modulo x^S - y_j.
inline void values_to_remainders(const ThreadGrid& grid, const PrimeView& tables, ArrayView array,
                                 int rows, int columns) {
  for (int half = 1; half < rows; half *= 2) {
    grid.each(rows / 2, columns,
              TransformLevel<false>{tables.modulus, array, tables.inverse_roots, half});
  }
  grid.each(rows / Twist::band, columns, Twist{tables.modulus, array, tables.inverse_cosets});
}

/// Replaces each remainder modulo x^S - y_j by its values on coset j.
inline void remainders_to_values(const ThreadGrid& grid, const PrimeView& tables, ArrayView array,
                                 int rows, int columns) {
  grid.each(rows / Twist::band, columns, Twist{tables.modulus, array, tables.cosets});
  for (int half = rows / 2; half > 0; half /= 2) {
    grid.each(rows / 2, columns, TransformLevel<true>{tables.modulus, array, tables.roots, half});
  }
}

inline void multiply_rows(const ThreadGrid& grid, int rows, const MatrixProduct& product) {
  grid.each(rows / MatrixProduct::band, product.matrix_columns, product);
}

/// Applies `normalize` to its array, which has values on so many cosets, and interpolates the table
/// from them with the matrix `interpolation`. `coefficients` is a workspace.
inline void finish_table(const ThreadGrid& grid, const Normalize& normalize, int rows, int cosets,
                         const u32* interpolation, ArrayView coefficients, u32* residues) {
  const int columns = round_up(cosets, row_alignment);
  const PrimeView& tables = normalize.tables;
  grid.each(rows / Normalize::band, columns, normalize);
  values_to_remainders(grid, tables, normalize.array, rows, columns);
  multiply_rows(
      grid, rows,
      {tables.modulus, normalize.array, coefficients, interpolation, cosets, columns, false});
  grid.each(cosets, rows, Unfold{coefficients, rows, pairs(normalize.items) + 1, residues});
}

/// Interpolates the tables of PointFormula::series, each from an array of its own.
inline void interpolate_series(const ThreadGrid& grid, const TableShape& shape,
                               const PrimeView& tables, u32* value_words, ArrayView coefficients,
                               u32* residues) {
  const u32* shorter = tables.shorter_interpolations;
  int columns = row_alignment;
  u32 factorial = 1;
  for (u32 n = 0; n <= shape.problem.items; factorial = tables.modulus.times(factorial, ++n)) {
    if (n < shape.problem.first_items()) continue;
    for (; columns < shape.table_columns(n); columns += row_alignment)
      shorter += std::ptrdiff_t{columns} * columns;
    const bool longest = columns == shape.table_columns();
    finish_table(grid, Normalize{tables, {value_words, columns}, n, factorial, false},
                 shape.coset_size, longest ? shape.table_cosets : columns,
                 longest ? tables.table_interpolation : shorter, coefficients, residues);
    value_words += std::ptrdiff_t{shape.coset_size} * columns;
    residues += pairs(n) + 1;
  }
}

/// Writes the problem's coefficients to `residues`. `value_words` must hold what evaluate_points()
/// left, and `coefficient_words` must be all zero. Both are overwritten.
inline void interpolate_table(const ThreadGrid& grid, const TableShape& shape,
                              const PrimeView& tables, u32* value_words, u32* coefficient_words,
                              u32* residues) {
  const ArrayView coefficients{coefficient_words, shape.coefficient_columns()};
  if (shape.formula == PointFormula::series) {
    return interpolate_series(grid, shape, tables, value_words, coefficients, residues);
  }
  const int rows = shape.coset_size;
  const ArrayView values{value_words, shape.value_columns()};
  for (int i = 0; i < shape.piece_count; ++i) {
    const ArrayView piece{value_words + shape.first_column(i), values.stride};
    const ArrayView shifted{coefficient_words + shape.pieces[i].shift, coefficients.stride};
    values_to_remainders(grid, tables, piece, rows, shape.piece_columns(i));
    multiply_rows(grid, rows,
                  {tables.modulus, piece, shifted,
                   i == 0 ? tables.low_interpolation : tables.high_interpolation,
                   shape.piece_cosets(i), shape.piece_columns(i), true});
  }
  // `coefficients` now has the sum of the pieces, which is evaluated on the table's cosets.
  multiply_rows(grid, rows,
                {tables.modulus, coefficients, values, tables.table_evaluation, shape.joined_rows,
                 shape.table_columns(), false});
  remainders_to_values(grid, tables, values, rows, shape.table_columns());
  const TableProblem& problem = shape.problem;
  finish_table(
      grid,
      Normalize{tables, values, problem.items, tables.table_scale, problem.items == problem.cells},
      rows, shape.table_cosets, tables.table_interpolation, coefficients, residues);
}

}  // namespace linprobe::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
