// Turns what a simulation has counted of single items and clusters into histograms, and sets each
// beside its true law.
#pragma once

#include <linprobe/simulation.hpp>

#include "base/context.hpp"

namespace linprobe::simulation {

/// `result` is what summarize() has made of the same trials.
SimulationDetails details_of(const Simulation& result, const kernels::TrialCounts& counts,
                             const Context& context);

}  // namespace linprobe::simulation
