// From a tally to the figures that are reported.
#pragma once

#include <linprobe/simulation.hpp>

#include "io/chart.hpp"
#include "simulation/tally.hpp"

namespace linprobe::simulation {

Simulation summarize(const SimulationRequest& request, const Tally& tally);

/// Pearson's test. The cells are fixed by the true law and the sample's size alone: they cut it
/// at its quantiles, and each expects at least 10 observations.
GoodnessOfFit goodness_of_fit(const Histogram& histogram, u64 bin_width, const io::Cdf& cdf,
                              u64 highest);

}  // namespace linprobe::simulation
