// Poisson and binomial probabilities with nearly all the digits of a double, at any size.
#pragma once

#include "core/portable.hpp"

namespace linprobe::numeric {

/// Returns x ln(x / mean) + mean - x. The caller passes `excess`, which is x - mean, because it may
/// know more of its digits than a subtraction would give.
double deviance(double x, double mean, double excess);

/// Returns the chance that a Poisson variable equals `count`. `excess` is count - mean.
double poisson_chance(u64 count, double mean, double excess);

/// Returns the chance that exactly `count` of `trials` hashes fall into `part` of `whole` cells.
double binomial_chance(u64 count, u64 trials, u64 part, u64 whole);

}  // namespace linprobe::numeric
