// The constants that the host prepares for one prime. That takes time only in proportion to n and
// to the number of cosets, because the device itself fills the matrices and the monomials' tables.
#pragma once

#include "cuda/tables/plan.hpp"

namespace linprobe::kernels::gpu {

struct PrimeConstants {
  PrimeConstants(const TablePlan& plan, u32 prime);

  Modulus modulus;
  u32 generator;      ///< The primitive root from which the points are made.
  u32 empty_cells;    ///< The number r, in Montgomery form.
  u32 square_factor;  ///< The result of square_factor_of(), in Montgomery form.
  /// The plan's `sheets`, followed by its `joined` and its `table`. Each table has its scale set.
  std::vector<Sheet> sheets;
  /// The plan's matrices, with the offsets of their Lagrange bases set.
  std::vector<Matrix> matrices;
  std::vector<Twiddle> twiddles;  ///< The table that Transform reads.
  /// All other constants are in this one array, so that one transfer is enough. `offset` says where
  /// each part starts, and the field of the same name in kernels.hpp says what it holds.
  std::vector<u32> words;
  struct {
    u64 root_powers, cosets, inverse_cosets, nodes, factors, exponents, steps, reciprocals, weights;
  } offset{};

  /// Returns the point with the number `root` in a coset, as a plain residue.
  [[nodiscard]] u32 point(u32 coset, u32 root) const;
};

}  // namespace linprobe::kernels::gpu
