// Values of the theory as doubles, for the parts of the library that work in floating point.
#pragma once

#include <linprobe/common.hpp>

#include "core/portable.hpp"

namespace linprobe::theory {

struct MeanAndVariance {
  double mean;
  double variance;
};

/// Returns the mean and the variance of the total displacement, by (5.4) and (5.5).
MeanAndVariance mean_and_variance(const Problem& problem);

/// Returns the chance that a chi-square variable is at least `statistic`.
double chi_square_tail(double statistic, u64 degrees_of_freedom);

}  // namespace linprobe::theory
