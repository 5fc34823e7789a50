// Derives the reported statistics from the sums of all trials.
#pragma once

#include <linprobe/simulation.hpp>

#include "base/quantile.hpp"
#include "simulation/trial_sums.hpp"

namespace linprobe::simulation {

Histogram histogram_of(const kernels::Runs& runs, u64 bin_bits = 0);

/// Returns the result of a simulation without its details and its fit.
Simulation summarize(const SimulationRequest& request, const TrialSums& sums);

/// Runs Pearson's test. Its cells depend only on the true law and on the size of the sample: they
/// are cut at quantiles of the law, and each expects at least 10 observations.
GoodnessOfFit goodness_of_fit(const Histogram& histogram, u64 bin_width, const Cdf& cdf,
                              u64 highest);

}  // namespace linprobe::simulation
