// The constants of one prime that the CPU's kernels read. table_shape.hpp has the notation. The GPU
// has its own, in cuda/tables/constants.hpp.
#pragma once

#include <list>
#include <vector>

#include "core/tables/sequences.hpp"

namespace linprobe::kernels {

/// Point i of coset j is c^(j+1) unit_roots[i], where c is a primitive root. No point is 1, so
/// x - 1 can be inverted. Residues that are words are in Montgomery form, unless they are called
/// plain. Twiddles and wide factors are plain.
struct PrimeView {
  Modulus modulus;
  u32 block_scale;        ///< The factor 1/2B.
  Twiddle twice_block;    ///< The factor 2B.
  Twiddle square_factor;  ///< The result of square_factor_of().
  u32 table_scale;        ///< The result of table_scale_of(), which is plain.
  /// The twiddle of each node of a transform; see cpu/tables/levels-inl.hpp.
  const Twiddle* roots;
  const Twiddle* inverse_roots;
  const Twiddle* steps;        ///< For each monomial, the factor from one coset to the next.
  const Twiddle* reciprocals;  ///< Entry k is 1/k.
  /// The weights of recurrence (2.4): 1 for j = 0, r/j for 0 < j < n, and 1/n for j = n.
  WideFactors weights;
  /// The weights of the first block of 1/L. They are 1, except that for PointFormula::logarithm the
  /// first is 1/2B.
  WideFactors ones;
  const u32* monomial_factors;    ///< The value of each monomial at x = c.
  const u32* monomial_exponents;  ///< Its power of x, as an integer.
  const u32* unit_roots;  ///< The S-th roots of unity, in the order of a transform's results.
  const u32* cosets;      ///< Entry j is c^(j+1).
  const u32* inverse_cosets;
  /// These two matrices interpolate piece 0 and the other pieces. They have a row for each coset
  /// and a column for each power of y, and their rows are padded to row_alignment.
  const u32* low_interpolation;
  const u32* high_interpolation;
  /// Row k of this matrix has y^k on each of the table's cosets, for k < joined_rows.
  const u32* table_evaluation;
  /// This matrix interpolates the table, and is laid out like low_interpolation.
  const u32* table_interpolation;
  /// For PointFormula::series, the interpolation matrices of 16, 32, 48, ... cosets, one after
  /// another, for the tables with fewer columns than the last.
  const u32* shorter_interpolations;
  /// For PointFormula::series, entry i is the number of columns that the first i tables have
  /// together.
  const u32* series_columns;
};

/// Computes and owns the arrays that a PrimeView points to.
class PrimeTables {
 public:
  PrimeTables(const TableShape& shape, u32 prime);
  PrimeTables(const PrimeTables&) = delete;
  PrimeTables& operator=(const PrimeTables&) = delete;

  [[nodiscard]] const PrimeView& view() const { return view_; }

 private:
  /// These three store an array for as long as this object lives, and return its address.
  const u32* keep(Words words);
  const Twiddle* keep_twiddles(const Words& factors);
  WideFactors keep_wide_factors(const Words& factors);
  void add_roots(const TableShape& shape, u32 generator);
  void add_monomials(const TableShape& shape, u32 generator);
  void add_cosets(const TableShape& shape, u32 generator);

  Modulus modulus_;
  PrimeView view_{};
  std::list<Words> words_;
  std::list<std::vector<Twiddle>> twiddles_;
};

}  // namespace linprobe::kernels
