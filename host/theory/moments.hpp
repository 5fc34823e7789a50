// Moments of the total displacement by (5.1).
#pragma once

#include "base/context.hpp"
#include "theory/algebra.hpp"

namespace linprobe::theory {

Moments compute_moments(const MomentsRequest& request, const Context& context);
Plan moments_plan(const MomentsRequest& request, const Context& context);

/// Returns the means of C(d, k) for k from 0 to `order`, each as a polynomial a Q_0(m, n) + b. The
/// table must have an empty cell.
std::vector<Polynomial> binomial_moments(u64 cells, u64 items, u64 order, const Context& context);

/// Returns the mean of C(d, k) alone, for a table with one empty cell. That needs no power of f.
Polynomial parking_binomial_moment(u64 items, u64 k, const Context& context);

}  // namespace linprobe::theory
