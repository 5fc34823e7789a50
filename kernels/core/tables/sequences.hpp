// The constants of a prime that both back ends start from. They are computed on the host, as plain
// residues. table_shape.hpp has the notation.
#pragma once

#include <vector>

#include "core/modulus.hpp"
#include "core/tables/table_shape.hpp"

namespace linprobe::kernels {

using Words = std::vector<u32>;

/// Returns the first `count` terms of the sequence first, first ratio, first ratio^2, ...
Words geometric(const Modulus& modulus, u32 first, u32 ratio, std::size_t count);

/// Returns an array whose entry k is 1/k, for k from 1 to last + 1. Entry 0 is 1.
Words reciprocals(const Modulus& modulus, int last);

/// Returns the twiddles of the first `count` nodes of a transform. `root` has the order 4096, and
/// entry k is its power whose exponent is k with its 11 bits reversed. So the same table serves
/// every level, and every length of transform.
Words split_roots(const Modulus& modulus, u32 root, std::size_t count);

/// Describes the Lagrange polynomials of the nodes y_j = ratio^(j+1), for j < count. The one that
/// is 1 at y_j is norms[j] V(y) / (y - y_j), where V is the product of all y - y_j.
struct LagrangeBasis {
  Words vanishing;  ///< The coefficients of V, with that of the highest power first.
  Words norms;
};

/// Computes that basis in linear time, and multiplies its norms by `scale`.
LagrangeBasis lagrange_basis(const Modulus& modulus, u32 ratio, std::size_t count, u32 scale);

/// Returns the constant in the formula of piece 1: -order/2 for one empty cell, and (r - 1)/2 for
/// several.
u32 square_factor_of(const TableShape& shape, const Modulus& modulus);

/// Returns the factor that turns F / (r n!) into the table: n! r for a confined table, and by (1.1)
/// n! m otherwise. Here n is shape.items.
u32 table_scale_of(const TableShape& shape, const Modulus& modulus);

/// Lists the inputs of the series at a point x. Slot i stands for factors[i] x^exponents[i], and is
/// zero until a function below sets it. Their arguments name the first slot of a series, and a
/// `gain` by which the series is multiplied.
class Monomials {
 public:
  Monomials(const TableShape& shape, const Modulus& modulus, u32 generator, int slots);

  Words factors;
  Words exponents;
  Words steps;  ///< Entry i is generator^exponents[i].

  /// Sets the terms of -L and of gain zL'. The term of order k gets the slot k after the first, and
  /// the constant terms are left at zero.
  void set_low(int negated_low, int derivative, u32 gain);
  /// Sets the terms of gain H from order split + 1 on, each divided by y^shift of its piece.
  void set_high(int first, u32 gain);
  /// Sets the terms of gain H that enter H^2, divided by y^(shift/2) of piece 1, so that their
  /// square is divided by y^shift.
  void set_squared_high(int first, u32 gain);
  /// Sets x^0 to x^(count-1).
  void set_powers(int first, int count);

 private:
  /// Sets the slots from `slot` on to the terms of gain G / x^shift with the orders [first, end).
  void set_terms(int slot, int first, int end, u32 gain, u64 shift);

  const TableShape& shape_;
  Modulus modulus_;
  u32 generator_;
  Words inverse_factorials_;
  Words term_steps_;  ///< Entry k is generator^C(k,2).
};

}  // namespace linprobe::kernels
