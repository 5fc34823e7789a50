// Counts the operations at one point, for the choice of a split, the planner and reports.
#pragma once

#include "core/tables/table_shape.hpp"

namespace linprobe::kernels {

struct PointWork {
  double butterflies = 0;
  double products = 0;       ///< Modular products outside the transforms.
  double reductions = 0;     ///< Reductions of a 64-bit sum to a word.
  double multiply_adds = 0;  ///< Products that are added to a 64-bit sum without a reduction.

  /// Returns the number of 32-bit multiplications. A modular product takes three, in Shoup's form
  /// as in Montgomery's, and a reduction takes two.
  [[nodiscard]] double multiplications() const {
    return 3 * (butterflies + products) + 2 * reductions + multiply_adds;
  }
  /// Estimates the time on a CPU, in units of one multiply-add. The weights are the ratios of the
  /// operations' counts of vector instructions.
  [[nodiscard]] double cost() const {
    constexpr double butterfly = 3.2;
    constexpr double product = 3;
    constexpr double reduction = 2.5;
    return butterfly * butterflies + product * products + reduction * reductions + multiply_adds;
  }
};

/// Returns the CPU's mean work at a point, if the fraction `high_share` of the points need H.
PointWork point_work(const TableShape& shape, double high_share);

inline PointWork point_work(const TableShape& shape) {
  return point_work(shape, shape.high_share());
}

}  // namespace linprobe::kernels
