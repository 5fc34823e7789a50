// Counts the operations at one point, for the choice of a split, the planner and reports.
#pragma once

#include "core/table_shape.hpp"

namespace linprobe::kernels {

struct PointWork {
  double butterflies = 0;
  double products = 0;       ///< Modular products outside the transforms.
  double reductions = 0;     ///< Of lazy sums.
  double multiply_adds = 0;  ///< Terms of lazy sums.

  /// Multiplications of 32 by 32 bits.
  [[nodiscard]] double multiplications() const {
    return 3 * (butterflies + products) + 2 * reductions + multiply_adds;
  }
  /// Time, in multiply-adds, by the instructions of each operation.
  [[nodiscard]] double cost() const {
    return 3.2 * butterflies + 3 * products + 2.5 * reductions + multiply_adds;
  }
};

/// The mean over the points, if the given share of them needs H.
PointWork point_work(const TableShape& shape, double high_share);

inline PointWork point_work(const TableShape& shape) {
  return point_work(shape, shape.high_share());
}

}  // namespace linprobe::kernels
