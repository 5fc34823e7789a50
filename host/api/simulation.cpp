// The entry points of simulations.
#include "simulation/simulation.hpp"

#include "api/admission.hpp"
#include "api/jobs.hpp"
#include "formats/writers.hpp"
#include "io/sink.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"
#include "simulation/miss_probes.hpp"

namespace linprobe {
namespace {

void publish_simulation(const Simulation& result, const Output& output, io::Sink& sink,
                        const Context& context) {
  formats::write(result, output, sink);
  sink.commit();
  const Format format = formats::simulation_format(result.request, output);
  if (result.fit && (format == Format::csv || format == Format::bfile ||
                     (format == Format::json && result.fit->degrees_of_freedom == 0)))
    context.log("goodness of fit: " + formats::fit_text(*result.fit));
}

simulation::OutputSize output_size(const SimulationRequest& request, const Output& output) {
  const Format format = formats::simulation_format(request, output);
  if (format == Format::text && formats::is_screen(output)) return {};
  return {format == Format::csv ? costs::trials::csv_bin_bytes : costs::trials::other_bin_bytes,
          format == Format::json};
}

std::string simulation_advice(const SimulationRequest& request) {
  if (request.compare) return "leave out `compare`, which can be added later to a `work` folder";
  if (request.bucket.value_or(1) > 1)
    return "`moments()` with `bucket` gives the means without a simulation";
  return request.details && request.policy != Policy::robin_hood
             ? "the `engine` stream needs less, fewer `threads` may, and the `policy` robin-hood "
               "needs the least"
             : "the `engine` stream needs the least";
}

}  // namespace

Plan api::plan_simulation_merge(const jobs::Identity& identity, const Output& output,
                                const Context& context) {
  const SimulationRequest request = simulation::TrialJob::request_of(identity);
  return simulation::merge_plan(request, output_size(request, output), context);
}

void api::merge_simulation(const std::string& folder, const jobs::Identity& identity,
                           const Output& output, const Context& context) {
  const simulation::TrialJob job(simulation::TrialJob::request_of(identity));
  formats::simulation_format(job.request(), output);
  const jobs::WorkFolder parts(folder, job, jobs::WorkFolder::Open::existing);
  io::Sink sink(output);
  admit(plan_simulation_merge(identity, output, context), context, "raise `memory`", &sink);
  parts.require_complete(context);
  publish_simulation(simulation::join_simulation(job, parts, context), output, sink, context);
}

Simulation simulate(const SimulationRequest& request, const RunOptions& options) {
  const Context context(options);
  const Plan plan = simulation::simulation_plan(request, {}, context);
  api::admit(plan, context, simulation_advice(request));
  if (request.details && context.finishes_job()) {
    // The result has an entry for every number of probes, which a file or a report does without.
    const double entries = simulation::greatest_miss_probes(simulation::seeded_job(request, 0));
    const bool is_full = request.problem.items == request.problem.cells;
    context.require_memory(
        double(plan.memory_bytes) + entries * (is_full ? sizeof(Integer) : costs::held_count_bytes),
        "the result holds a count for every length of a miss; write the simulation to a file "
        "instead");
  }
  Simulation result = simulation::run_simulation(request, context);
  if (result.details)
    result.details->unsuccessful_probes =
        simulation::dense_counts(simulation::miss_probes(request, result.details->cluster_length));
  return result;
}

void write_simulation(const SimulationRequest& request, const Output& output,
                      const RunOptions& options) {
  const Context context(options);
  formats::simulation_format(request, output);
  std::optional<io::Sink> sink;
  if (context.finishes_job()) sink.emplace(output);
  api::admit(simulation::simulation_plan(request, output_size(request, output), context), context,
             simulation_advice(request), sink ? &*sink : nullptr);
  const Simulation result = simulation::run_simulation(request, context);
  if (sink) publish_simulation(result, output, *sink, context);
}

Plan plan_simulation(const SimulationRequest& request, const Output& output,
                     const RunOptions& options) {
  const Context context(options);
  return jobs::add_units(
      simulation::simulation_plan(request, output_size(request, output), context),
      simulation::seeded_job(request, 0), context);
}

}  // namespace linprobe
