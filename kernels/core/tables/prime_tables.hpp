// The constants of one prime, built on the host and read by the kernels of the CPU.
#pragma once

#include <list>
#include <vector>

#include "core/tables/sequences.hpp"

namespace linprobe::kernels {

/// Point i of coset j is c^(j+1) unit_root[i], where c is a primitive root, so no point is 1.
/// Words are in Montgomery form; twiddles are plain factors.
struct PrimeView {
  Modulus modulus;
  u32 block_scale;  ///< 1 / (2 block).
  Twiddle twice_block;
  Twiddle square_factor;  ///< -order/2 for one empty cell, and (r - 1)/2 for several.
  u32 table_scale;        ///< n! times m or m - n; plain, so that it ends the Montgomery form.
  const Twiddle* roots;   ///< Node k of a transform splits by roots[k].
  const Twiddle* inverse_roots;
  const Twiddle* steps;         ///< Carries each monomial to the next coset.
  const Twiddle* reciprocals;   ///< 1/k.
  WideFactors weights;          ///< r/j in recurrence (2.4), but 1/n for j = n.
  WideFactors ones;             ///< For one block; for PointFormula::logarithm the first is 1/2B.
  const u32* monomial_factors;  ///< The monomials at x = c.
  const u32* monomial_exponents;
  const u32* unit_roots;  ///< In the order in which a transform leaves its values.
  const u32* cosets;
  const u32* inverse_cosets;
  const u32* low_interpolation;    ///< cosets rows of piece_columns(0).
  const u32* high_interpolation;   ///< high_cosets rows, for the other pieces.
  const u32* table_evaluation;     ///< joined_rows rows of table_columns.
  const u32* table_interpolation;  ///< table_cosets rows of table_columns.
  /// For PointFormula::series: square matrices for each multiple of 16 below table_columns, in a
  /// row.
  const u32* shorter_interpolations;
  /// For PointFormula::series: the columns before each table, and after the last.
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
