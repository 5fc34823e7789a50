// The four formats of a simulation.
#pragma once

#include <linprobe/simulation.hpp>

namespace linprobe::simulation {

/// Throws InputError if the format cannot hold what the request asks for.
Format simulation_format(const SimulationRequest& request, const Output& output);

std::string render(const Simulation& simulation, const Output& output);

}  // namespace linprobe::simulation
