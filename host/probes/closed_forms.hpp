// The mean and the variance of one item, one miss and one cluster.
#pragma once

#include "base/context.hpp"
#include "probes/figures.hpp"

namespace linprobe::probes {

struct TwoMoments {
  Number mean;
  Number variance;
};

/// Returns the mean and the variance of a figure that is not a maximum. A decimal is correctly
/// rounded to 20 digits.
TwoMoments moments_of(Figure figure, const Problem& problem, Policy policy, bool exact);

/// Turns a mean and a mean square into a mean and a variance, as fractions or with 20 digits.
TwoMoments two_moments(const Fraction& mean, const Fraction& square, bool exact);

}  // namespace linprobe::probes
