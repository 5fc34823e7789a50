// The simulations of the public API, on a context that a caller has already made.
#pragma once

#include <linprobe/simulation.hpp>

#include "jobs/job.hpp"

namespace linprobe::simulation {

Simulation run_simulation(const SimulationRequest& request, const jobs::Context& context);
void merge_simulation(const std::string& folder, const jobs::Identity& identity,
                      const Output& output, const jobs::Context& context);

}  // namespace linprobe::simulation
