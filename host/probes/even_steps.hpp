// The mean and the variance of a smooth law on the whole numbers, from tails at even steps.
#pragma once

#include "probes/tail_sums.hpp"

namespace linprobe::probes {

/// The steps start from `centre`, and go both ways until the tail is 1 and until it is negligible.
/// The errors are small only if the law has no kink, and is several steps wide.
EstimatedMoments moments_by_even_steps(const TailFunction& tail, Support support, u64 centre,
                                       u64 step, const Context& context);

}  // namespace linprobe::probes
