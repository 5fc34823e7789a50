// Runs the job of a simulation, and predicts what it will take.
#pragma once

#include "simulation/trial_job.hpp"

namespace linprobe::simulation {

/// Returns the job of a request. It has this seed, unless the request has its own.
TrialJob seeded_job(SimulationRequest request, u64 seed);

/// The details of the result lack `unsuccessful_probes`; miss_probes.hpp gives that histogram.
Simulation run_simulation(const SimulationRequest& request, const Context& context);

/// Does the same for a work folder that already has every part.
Simulation join_simulation(const TrialJob& job, const jobs::WorkFolder& folder,
                           const Context& context);

/// Returns a number of probes that no miss of the job is likely to pass.
double greatest_miss_probes(const TrialJob& job);

/// This says how the size of an output follows from the histograms.
struct OutputSize {
  double bytes_per_bin = 0;
  bool lists_details = false;
};

/// Plans what follows the trials: their sums, their statistics, the comparison and the output.
Plan merge_plan(const SimulationRequest& request, const OutputSize& output, const Context& context);
/// Plans the whole job, except for the seconds of the trials, which jobs::add_units() adds.
Plan simulation_plan(const SimulationRequest& request, const OutputSize& output,
                     const Context& context);

}  // namespace linprobe::simulation
