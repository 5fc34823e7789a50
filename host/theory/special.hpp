// Values of the theory as doubles, for the parts of the library that work in floating point.
#pragma once

#include <linprobe/common.hpp>

#include "core/portable.hpp"

namespace linprobe::theory {

struct MeanAndVariance {
  double mean;
  double variance;
};

/// From (5.4) and (5.5).
MeanAndVariance mean_and_variance(const Problem& problem);

double chi_square_tail(double statistic, u64 degrees_of_freedom);

/// The law of sqrt(8) times the area under a Brownian excursion; its mean is sqrt(pi).
double area_airy_cdf(double x);

}  // namespace linprobe::theory
