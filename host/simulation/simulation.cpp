// request -> work units -> back ends -> tally -> statistics -> output
#include "simulation/simulation.hpp"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "exact/exact.hpp"
#include "exact/table_job.hpp"
#include "io/files.hpp"
#include "io/numbers.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"
#include "numeric/inversion.hpp"
#include "simulation/report.hpp"
#include "simulation/statistics.hpp"
#include "simulation/trial_job.hpp"
#include "theory/special.hpp"

namespace linprobe {
namespace simulation {
namespace {

using jobs::Context;

/// Multiply-adds of the largest exact table that --compare computes: some seconds on a CPU.
constexpr double affordable_table_work = 1.2e11;
constexpr double affordable_inversion_seconds = 20;

std::optional<u64> seed_in(const std::string& folder) {
  const auto identity = folder.empty() ? std::nullopt : jobs::WorkFolder::identity_in(folder);
  if (!identity || !identity->contains("seed")) return std::nullopt;
  return jobs::identity_number(*identity, "seed");
}

/// The seed of the work folder, or a new one below 2^53, which any JSON reader keeps whole.
u64 choose_seed(SimulationRequest request, const Context& context) {
  const std::string& folder = context.options.work;
  if (const std::optional<u64> seed = seed_in(folder)) return *seed;
  std::random_device source;
  request.seed = std::uniform_int_distribution<u64>(0, (u64{1} << 53) - 1)(source);
  if (folder.empty()) return *request.seed;
  // Shards may start together, and then the first manifest decides.
  jobs::WorkFolder::claim(folder, TrialJob(request));
  return seed_in(folder).value_or(0);
}

TrialJob seeded_job(SimulationRequest request, u64 seed) {
  request.seed = request.seed.value_or(seed);
  return TrialJob(request);
}

/// About how many bins the result has.
double expected_bins(const SimulationRequest& request) {
  const double spread = 1 + 10 * std::sqrt(theory::mean_and_variance(request.problem).variance);
  return std::min({static_cast<double>(request.trials), spread, static_cast<double>(most_bins)});
}

double peak_bytes(const TrialJob& job, const Context& context) {
  return jobs::process_bytes + job.worker_bytes() * jobs::cpu_workers(job, job.units(), context);
}

bool table_is_affordable(const Problem& problem) {
  return problem.items <= most_table_items &&
         exact::work_per_prime(exact::kernel_problem(problem)) *
                 static_cast<double>(exact::bits_needed(problem)) / 30 <=
             affordable_table_work;
}

std::optional<GoodnessOfFit> compare_in_floating_point(const Simulation& result,
                                                       const Context& context) {
  const numeric::TailBounds bounds(result.request.problem, context.threads);
  const numeric::Inversion inversion(result.request.problem, bounds, 0, context);
  if (!inversion.obstacle().empty() || inversion.thread_seconds() > affordable_inversion_seconds) {
    context.log("no goodness-of-fit test: the true distribution would take too long to compute");
    return std::nullopt;
  }
  const Distribution law = inversion.run();
  GoodnessOfFit fit = goodness_of_fit(
      result.histogram, result.bin_width, [&](u64 d) { return law.cdf(d); }, law.high);
  fit.against = "dist";
  return fit;
}

std::optional<GoodnessOfFit> compare(const Simulation& result, const Context& context) {
  const Problem problem{result.request.problem.cells, result.request.problem.items};
  if (!table_is_affordable(problem)) return compare_in_floating_point(result, context);
  const ExactTable table = exact::compute_table(problem, context.alone());
  std::vector<double> cdf;
  Integer through;
  for (const Integer& count : table.counts)
    cdf.push_back(Fraction(through += count, table.total).get_d());
  GoodnessOfFit fit = goodness_of_fit(
      result.histogram, result.bin_width, [&](u64 d) { return cdf[d]; }, cdf.size() - 1);
  fit.against = "exact";
  return fit;
}

Simulation finish(const TrialJob& job, TallySum& tally, const jobs::WorkFolder* folder,
                  const Context& context) {
  for (u64 unit = 0; folder != nullptr && unit < job.units(); ++unit) {
    context.poll("merging", double(unit + 1) / double(job.units()));
    const jobs::Part part = folder->read(unit);
    if (!job.is_sound(unit, part))
      throw RunError(fmt::format("unit {} in the work folder is wrong; delete its part", unit));
    tally.add(Tally::from_part(part));
  }
  Simulation result = summarize(job.request(), tally.total());
  if (job.request().compare) result.fit = compare(result, context);
  return result;
}

void publish(const Simulation& result, const Output& output, io::AtomicFile& file,
             const Context& context) {
  file.write(render(result, output));
  file.commit();
  const Format format = simulation_format(result.request, output);
  if (result.fit && (format == Format::csv || format == Format::bfile)) {
    context.log(
        fmt::format("goodness of fit: chi-square {:.1f} on {} degrees of freedom, p = {:.3g}",
                    result.fit->chi_square, result.fit->degrees_of_freedom, result.fit->p_value));
  }
}

}  // namespace

Simulation run_simulation(const SimulationRequest& request, const Context& context) {
  context.require_memory(peak_bytes(seeded_job(request, 0), context),
                         "the fast engine, without --details, needs the least");
  u64 seed = 0;
  if (!request.seed) seed = context.agree_on(context.is_root() ? choose_seed(request, context) : 0);
  if (!request.seed && context.is_root()) context.log(fmt::format("the seed is {}", seed));
  const TrialJob job = seeded_job(request, seed);
  TallySum tally;
  const auto folder = jobs::run_job(
      job, context, [&](u64, jobs::Part&& part) { tally.add(Tally::from_part(part)); });
  if (!context.finishes_job()) return {job.request()};
  return finish(job, tally, folder.get(), context);
}

void merge_simulation(const std::string& folder, const jobs::Identity& identity,
                      const Output& output, const Context& context) {
  const TrialJob job(TrialJob::request_of(identity));
  simulation_format(job.request(), output);
  const jobs::WorkFolder parts(folder, job, jobs::WorkFolder::Open::existing);
  io::AtomicFile file(output.path);
  parts.require_complete(context);
  TallySum tally;
  publish(finish(job, tally, &parts, context), output, file, context);
}

}  // namespace simulation

Simulation simulate(const SimulationRequest& request, const RunOptions& options) {
  return simulation::run_simulation(request, jobs::Context(options));
}

void write_simulation(const Simulation& simulation, const Output& output) {
  io::publish(output, simulation::render(simulation, output));
}

void write_simulation(const SimulationRequest& request, const Output& output,
                      const RunOptions& options) {
  const jobs::Context context(options);
  simulation::simulation_format(request, output);
  std::optional<io::AtomicFile> file;
  if (context.finishes_job()) file.emplace(output.path);
  const Simulation result = simulation::run_simulation(request, context);
  if (file) simulation::publish(result, output, *file, context);
}

Plan plan_simulation(const SimulationRequest& request, const Output& output,
                     const RunOptions& options) {
  using namespace simulation;
  const jobs::Context context(options);
  const TrialJob job = seeded_job(request, 0);
  const jobs::Backends backends = jobs::open_backends_to_plan(job, context);

  // The trial run has the same load, and at most this much work.
  const double sample_work = backends.front()->name() == "cpu" ? 3e7 : 2e9;
  SimulationRequest smaller = job.request();
  while (TrialJob(smaller).trial_work() > sample_work) {
    smaller.problem = {divide_up<u64>(smaller.problem.cells, 2), smaller.problem.items / 2};
  }
  const TrialJob sample(smaller);
  const double trials = std::ceil(std::min(job.weight(0), sample_work / 2 / sample.trial_work()));
  const double rate = jobs::measure_rate(
      backends, 0.1, [&](kernels::Backend& backend, const kernels::StopFlag& stop) {
        backend.simulate(sample.shape(), 0, static_cast<u64>(trials), stop);
        return trials * sample.trial_work();
      });
  const double bins = expected_bins(request);
  const Format format = simulation_format(request, output);
  const double bin_bytes = format == Format::csv                           ? 45
                           : format == Format::text && output.path.empty() ? 0
                                                                           : 12;
  const kernels::TrialShape& shape = job.shape();
  return {
      .method = shape.insertion != kernels::Insertion::none
                    ? "insertion by probing"
                    : fmt::format("{} and scan, in {} lea{}", shape.sparse ? "sort" : "count",
                                  shape.leaves(), shape.leaves() == 1 ? "f" : "ves"),
      .devices = jobs::describe_backends(backends, context),
      .seconds = job.trial_work() * static_cast<double>(request.trials) / context.shares() / rate,
      .memory_bytes = u64(peak_bytes(job, context) + 150 * bins),
      .output_bytes = u64(1000 + bins * bin_bytes),
      .work_bytes = job.units() * u64(200 + 16 * std::min(bins, job.weight(0))),
      .units = job.units()};
}

}  // namespace linprobe
