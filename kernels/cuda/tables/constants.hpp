// What the host prepares for one prime. It takes time in proportion to n or to the cosets, since
// the device fills the matrices and the monomials' tables from it.
#pragma once

#include "cuda/tables/plan.hpp"

namespace linprobe::kernels::gpu {

struct PrimeConstants {
  PrimeConstants(const TablePlan& plan, u32 prime);

  Modulus modulus;
  u32 generator;
  u32 empty_cells;
  u32 square_factor;
  /// The plan's, and then its joined sheet and its table, with their scales.
  std::vector<Sheet> sheets;
  std::vector<Matrix> matrices;
  std::vector<Twiddle> twiddles;
  /// One array, for one transfer. kernels.hpp says what each part is.
  std::vector<u32> words;
  struct {
    u64 root_powers, cosets, inverse_cosets, nodes, factors, exponents, steps, reciprocals, weights;
  } offset{};

  /// As a plain residue.
  [[nodiscard]] u32 point(u32 coset, u32 root) const;
};

}  // namespace linprobe::kernels::gpu
