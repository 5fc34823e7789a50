// The area-Airy law, which is the limit law of a full table. It is the law of sqrt(8) times the
// area under a Brownian excursion, and its mean is sqrt(pi).
#pragma once

#include "theory/algebra.hpp"

namespace linprobe::theory {

/// Returns P(X <= x), at the precision of x. Near 1 the error is about 2^-precision.
Ball area_airy_cdf(const Ball& x);

/// Returns the mean of X to the power `order`.
Ball area_airy_moment(u64 order, long precision);

}  // namespace linprobe::theory
