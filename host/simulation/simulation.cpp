// Chooses the seed of a simulation, runs its units, adds up their sums, and derives the statistics.
#include "simulation/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "cpu/cpu_backend.hpp"
#include "cpu/trials/trials.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"
#include "simulation/comparison.hpp"
#include "simulation/details.hpp"
#include "simulation/request_shape.hpp"
#include "simulation/statistics.hpp"
#include "theory/special.hpp"

namespace linprobe::simulation {
namespace {

std::optional<u64> seed_in(const std::string& folder) {
  const auto identity = folder.empty() ? std::nullopt : jobs::WorkFolder::identity_in(folder);
  if (!identity || !identity->contains("seed")) return std::nullopt;
  return jobs::identity_number(*identity, "seed");
}

/// Returns the seed of the work folder, or else a new one. That is below 2^53, so no reader of JSON
/// rounds it.
u64 choose_seed(SimulationRequest request, const Context& context) {
  const std::string& folder = context.options.work;
  if (const std::optional<u64> seed = seed_in(folder)) return *seed;
  std::random_device source;
  request.seed = std::uniform_int_distribution<u64>(0, (u64{1} << 53) - 1)(source);
  if (folder.empty()) return *request.seed;
  // Several shards may start at the same time, and then the one that writes the manifest first
  // decides the seed.
  jobs::WorkFolder::claim(folder, TrialJob(request));
  return seed_in(folder).value_or(0);
}

/// Estimates how many bins the histogram of the total displacement has.
double expected_bins(const SimulationRequest& request) {
  const double spread = 1 + 10 * std::sqrt(theory::mean_and_variance(request.problem).variance) /
                                double(request.bucket.value_or(1));
  return std::min({static_cast<double>(request.trials), spread, static_cast<double>(most_bins)});
}

/// A part from version 1.0 lacks the longest clusters. They can be drawn again from the seed, and
/// this returns whether that is quick enough.
bool completes_old_parts(const TrialJob& job) {
  constexpr double affordable_seconds = 60;
  return job.request().details &&
         double(job.request().trials) / job.modelled_rate() <= affordable_seconds;
}

TrialSums completed(const TrialJob& job, u64 unit, const Context& context) {
  return TrialSums::from_part(
      job.compute(unit, *kernels::cpu::make_backend(context.threads), kernels::never_stop));
}

Simulation finish(const TrialJob& job, RunningSums& sums, const jobs::WorkFolder* folder,
                  const Context& context) {
  for (u64 unit = 0; folder != nullptr && unit < job.units(); ++unit) {
    context.poll("merging", double(unit + 1) / double(job.units()));
    const jobs::Part part = folder->read(unit);
    if (!job.is_sound(unit, part))
      throw RunError(fmt::format("unit {} in the work folder is wrong; delete its part", unit));
    TrialSums stored = TrialSums::from_part(part);
    if (stored.counts().longest.empty() && completes_old_parts(job))
      stored = completed(job, unit, context);
    sums.add(std::move(stored));
  }
  const TrialSums total = sums.total();
  Simulation result = summarize(job.request(), total);
  if (job.request().details) result.details = details_of(result, total.counts(), context);
  if (job.request().compare) result.fit = compare(result, context);
  return result;
}

}  // namespace

TrialJob seeded_job(SimulationRequest request, u64 seed) {
  request.seed = request.seed.value_or(seed);
  return TrialJob(request);
}

Simulation run_simulation(const SimulationRequest& request, const Context& context) {
  u64 seed = 0;
  if (!request.seed) seed = context.agree_on(context.is_root() ? choose_seed(request, context) : 0);
  if (!request.seed && context.is_root()) context.log(fmt::format("the seed is {}", seed));
  TrialJob job = seeded_job(request, seed);
  if (const std::string advice = advice_on_engine(request); context.is_root() && !advice.empty())
    context.log(advice);
  if (context.is_root() && !context.options.work.empty()) {
    if (const auto stored = jobs::WorkFolder::identity_in(context.options.work)) job.adopt(*stored);
  }
  RunningSums sums;
  const auto folder = jobs::run_job(
      job, context, [&](u64, jobs::Part&& part) { sums.add(TrialSums::from_part(part)); });
  if (!context.finishes_job()) return {job.request()};
  return finish(job, sums, folder.get(), context);
}

Simulation join_simulation(const TrialJob& job, const jobs::WorkFolder& folder,
                           const Context& context) {
  RunningSums sums;
  return finish(job, sums, &folder, context);
}

double greatest_miss_probes(const TrialJob& job) {
  return 1 + kernels::cpu::longest_cluster_bound(job.shape(), job.request().trials);
}

Plan merge_plan(const SimulationRequest& request, const OutputSize& output,
                const Context& context) {
  const TrialJob job = seeded_job(request, 0);
  const double bins = expected_bins(job.request()) +
                      (request.details ? job.detail_bins(double(request.trials)) : 0);
  // The probes of a miss are written for every value up to the longest cluster, but never held.
  const bool is_full = request.problem.items == request.problem.cells;
  const double written_bins = bins + (request.details && !is_full ? greatest_miss_probes(job) : 0);
  Plan plan{"sums of histograms", "cpu", costs::trials::bin_seconds * bins,
            u64(costs::process_bytes + costs::trials::bin_memory_bytes * bins),
            u64(1000 + (output.lists_details ? written_bins : bins) * output.bytes_per_bin)};
  if (!request.compare || !context.finishes_job()) return plan;
  const Plan comparison = comparison_plan(request.problem, context);
  plan.method += ", compared with " + comparison.method;
  plan.seconds += comparison.seconds;
  plan.memory_bytes =
      std::max(plan.memory_bytes, comparison.memory_bytes + u64(sizeof(Bin) * bins));
  return plan;
}

Plan simulation_plan(const SimulationRequest& request, const OutputSize& output,
                     const Context& context) {
  const TrialJob job = seeded_job(request, 0);
  const kernels::TrialShape& shape = job.shape();
  Plan plan = merge_plan(request, output, context);
  plan.method = (shape.placement == kernels::Placement::plain
                     ? "insertion by probing"
                     : fmt::format("{} and scan, in {} lea{}",
                                   shape.draws_counts ? "draw counts"
                                   : shape.sparse     ? "place"
                                                      : "count",
                                   shape.leaves(), shape.leaves() == 1 ? "f" : "ves")) +
                (shape.is_ordered() && shape.placement != kernels::Placement::plain
                     ? ", then insertion between empty cells; "
                     : "; ") +
                plan.method;
  const int workers = jobs::cpu_workers(job, job.units(), context);
  plan.memory_bytes += u64(workers * job.worker_bytes(context.unit_threads / workers));
  const double part_bins = std::min(expected_bins(request), job.weight(0)) +
                           (request.details || request.bucket ? job.detail_bins(job.weight(0)) : 0);
  plan.work_bytes = job.units() * u64(200 + sizeof(kernels::Run) * part_bins);
  plan.units = job.units();
  return plan;
}

}  // namespace linprobe::simulation
