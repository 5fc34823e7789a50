// Sums a smooth function over a range of whole numbers, from only some of its values.
//
// By the Euler-Maclaurin formula, the trapezoid rule with the step h follows a series in h^2.
// Romberg's method extrapolates that series to h = 0 for an integral. Here it extrapolates to
// h = 1, which gives the sum with half the weight at both ends.
#pragma once

#include <utility>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::theory {

/// Values can be added, and multiplied by a Real.
template <class Value, class Real>
class RombergSum {
 public:
  /// The range's width is a power of two, and `ends` is the sum of the values at its two ends.
  RombergSum(u64 width, const Value& ends)
      : width_(width), step_(width), points_(ends * Real(0.5)), row_{points_ * Real(width)} {}

  /// Returns the distance between the points so far. Once that is 1, sum() is exact.
  [[nodiscard]] u64 step() const { return step_; }
  [[nodiscard]] const Value& sum() const { return row_.back(); }

  /// Adds the points halfway between those so far. value(i) is the value at the distance i from
  /// the range's start.
  template <class Function>
  void halve_step(const Function& value) {
    step_ /= 2;
    for (u64 i = step_; i < width_; i += 2 * step_) points_ = points_ + value(i);
    // This is Neville's scheme. Entry j of a row extrapolates from the last j + 1 steps.
    std::vector<Value> next{points_ * Real(step_)};
    const Real square = Real(step_) * Real(step_);
    Real coarser = square;
    for (const Value& above : row_) {
      coarser *= 4;
      const Real weight = (square - 1) / (coarser - square);
      next.push_back(next.back() * Real(1 + weight) + above * Real(-weight));
    }
    row_ = std::move(next);
  }

 private:
  u64 width_;
  u64 step_;
  Value points_;
  std::vector<Value> row_;
};

}  // namespace linprobe::theory
