// The characteristic function of a large table below full load, from its exact cumulants:
// ln phi(t) is the sum of kappa_k (it)^k / k!. Where the law is nearly Gaussian, the first 24 terms
// give it to rounding until it has died away, however large the mean is beside the deviation.
#pragma once

#include <linprobe/distribution.hpp>

#include "numeric/tail_bounds.hpp"

namespace linprobe::numeric {

/// Estimates the error of each harmonic from the last terms of the series, or returns 1 if those
/// are not small.
double cumulant_series_error(const TailBounds& bounds);

/// Fills in the harmonics of the law's window, down to `cutoff`.
void add_cumulant_harmonics(const TailBounds& bounds, double cutoff, Distribution& law);

}  // namespace linprobe::numeric
