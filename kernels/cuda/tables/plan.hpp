// How a device computes a table: the threads of a point, its memory, and the sheets and matrices
// of the interpolation. Nothing here depends on the prime.
#pragma once

#include <vector>

#include "core/tables/point_work.hpp"
#include "cuda/tables/kernels.hpp"

namespace linprobe::kernels::gpu {

struct TablePlan {
  TableShape shape;  ///< Its block length is also the number of threads of a point.
  MonomialLayout monomials;
  SharedLayout shared;
  int first_block_series;  ///< The number of FirstBlock series that each point has.

  std::vector<Matrix> matrices;
  u64 matrix_words = 0;
  /// The sheets that the point kernel fills: the pieces, or for PointFormula::series the tables.
  std::vector<Sheet> sheets;
  /// A single table has two more sheets. `joined` evaluates the sum of the pieces on the table's
  /// cosets, and `table` interpolates the table from them.
  Sheet joined{};
  Sheet table{};
  /// The sheets go back and forth between two buffers of these sizes.
  u64 value_words = 0;
  u64 product_words = 0;

  [[nodiscard]] int coset_bits() const;
  [[nodiscard]] int column_bits() const;
  /// A prime needs fixed_bytes() of device memory, and bytes_per_point() for each point of a
  /// launch.
  [[nodiscard]] u64 fixed_bytes() const;
  [[nodiscard]] u64 bytes_per_point() const;
};

/// Chooses the threads of a point and the split that need the fewest instructions on this device.
TablePlan plan_table(const TableProblem& problem, const DeviceLimits& limits);

/// Returns a GPU's mean work at a point, if the fraction `high_share` of the points need H.
PointWork device_point_work(const TableShape& shape, double high_share);

/// Estimates the warp instructions that this work takes.
double instructions_of(const PointWork& work);

}  // namespace linprobe::kernels::gpu
