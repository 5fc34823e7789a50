// The means of a table with buckets, as fractions or as correctly rounded decimals.
#pragma once

#include <linprobe/buckets.hpp>

#include "base/context.hpp"

namespace linprobe::theory {

/// Throws InputError for a bad request, or one past a limit.
Plan bucket_moments_plan(const BucketMomentsRequest& request, const Context& context);

/// The request must have passed bucket_moments_plan().
BucketMoments compute_bucket_moments(const BucketMomentsRequest& request, const Context& context);

}  // namespace linprobe::theory
