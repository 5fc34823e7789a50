// The mean and the variance of a law on the whole numbers, from its tail at a few hundred points.
// The law may have kinks.
#pragma once

#include <functional>

#include "base/context.hpp"
#include "probes/cluster_contour.hpp"

namespace linprobe::probes {

struct EstimatedMoments {
  Estimate mean;
  Estimate variance;
};

/// This returns P(value >= k), and several threads may call it at once.
using TailFunction = std::function<Estimate(u64 k)>;

/// The law must lie within `support`, but for a negligible part. The work ends when the relative
/// error of the variance is down to `wanted_error`, or when it has taken `most_points` tails. The
/// errors of the result cover those of the tails and of their sums.
EstimatedMoments moments_by_ranges(const TailFunction& tail, Support support, double wanted_error,
                                   u64 most_points, const Context& context);

}  // namespace linprobe::probes
