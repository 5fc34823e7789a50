// Turns what a simulation has counted of single items and clusters into histograms, and sets each
// beside its true law.
#pragma once

#include <linprobe/simulation.hpp>

#include "base/context.hpp"

namespace linprobe::simulation {

SimulationDetails details_of(const SimulationRequest& request, const kernels::TrialCounts& counts,
                             const Context& context);

}  // namespace linprobe::simulation
