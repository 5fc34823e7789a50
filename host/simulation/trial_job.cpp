// Cuts the trials into units, and checks what a back end returns for one.
#include "simulation/trial_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/problem.hpp"
#include "core/trials/counter.hpp"
#include "cpu/trials/trials.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"
#include "simulation/request_shape.hpp"
#include "simulation/trial_sums.hpp"

namespace linprobe {
namespace simulation {
namespace {

using kernels::Insertion;
using kernels::Placement;

/// A back end holds one displacement for each trial of a call until they are binned, so this bounds
/// its memory.
constexpr u64 trials_per_call = u64{1} << 24;

Policy policy_named(const std::string& name) {
  for (const Policy policy : {Policy::fcfs, Policy::lcfs, Policy::robin_hood}) {
    if (name == policy_name(policy)) return policy;
  }
  throw InputError("the work folder's manifest is damaged: it has no usable 'policy'");
}

/// Returns the number of units of a job. There are up to 256 units of at least 2^25 items each, and
/// more once a unit would pass 2^33 items. Work folders depend on this number, so it must never
/// change, and it is computed in integers only.
u64 count_units(const SimulationRequest& request) {
  const u128 work = u128{request.trials} * (request.problem.items + 8) *
                    (request.details || request.engine == Engine::literal ? 16 : 1);
  const u128 units =
      std::max(std::clamp<u128>(work >> 25, 1, 256), std::min<u128>(work >> 33, 1 << 17));
  return static_cast<u64>(std::min<u128>(units, request.trials));
}

/// An item probes about 1/(2(1 - load)) cells, and about 0.63 sqrt(m) in a full table.
double twice_the_mean_probes(const kernels::TrialShape& shape) {
  const auto cells = static_cast<double>(shape.room());
  return std::min(cells / double(shape.room() - shape.items + 1), 1.25 * std::sqrt(cells)) /
         double(shape.bucket);
}

}  // namespace

std::string name_of(Engine engine) {
  if (engine == Engine::stream) return "stream";
  if (engine == Engine::counts) return "counts";
  return engine == Engine::fast ? "fast" : "literal";
}

TrialJob::TrialJob(const SimulationRequest& request) : request_(request) {
  shape_ = shape_of(request);
  units_ = count_units(request);
  // The fast engine finds exactly the details of the literal one, so results and manifests name the
  // literal engine.
  if (request.details && request.engine == Engine::fast) request_.engine = Engine::literal;
}

SimulationRequest TrialJob::as_run() const {
  SimulationRequest request = request_;
  if (request.engine == Engine::literal && shape_.placement == Placement::shuffled)
    request.engine = Engine::fast;
  return request;
}

jobs::Identity TrialJob::identity() const {
  jobs::Identity identity{{"kind", "simulate"},
                          {"cells", std::to_string(request_.problem.cells)},
                          {"items", std::to_string(shape_.items)},
                          {"trials", std::to_string(request_.trials)},
                          {"seed", std::to_string(shape_.seed)},
                          {"engine", name_of(request_.engine)},
                          {"policy", policy_name(request_.policy)},
                          {"details", request_.details ? "1" : "0"},
                          {"compare", stored_compare_ ? "1" : "0"}};
  if (request_.bucket) identity["bucket"] = std::to_string(*request_.bucket);
  return identity;
}

void TrialJob::adopt(const jobs::Identity& stored) {
  if (stored.contains("compare")) stored_compare_ = stored.at("compare") == "1";
}

SimulationRequest TrialJob::request_of(const jobs::Identity& identity) {
  const auto number = [&](const char* key) { return jobs::identity_number(identity, key); };
  const auto name = [&](const char* key) { return identity.contains(key) ? identity.at(key) : ""; };
  const Engine engine = parse_engine(name("engine"));
  return {{number("cells"), number("items")},
          number("trials"),
          number("seed"),
          engine == Engine::literal && number("details") != 0 ? Engine::fast : engine,
          policy_named(name("policy")),
          number("details") != 0,
          number("compare") != 0,
          identity.contains("bucket") ? std::optional(number("bucket")) : std::nullopt};
}

u64 TrialJob::first_trial(u64 unit) const {
  return static_cast<u64>(u128{request_.trials} * unit / units_);
}

double TrialJob::weight(u64 unit) const {
  return static_cast<double>(first_trial(unit + 1) - first_trial(unit));
}

double TrialJob::trial_work() const {
  const auto n = static_cast<double>(shape_.items);
  using namespace costs::trials;
  if (shape_.draws_counts) return counted_cell * static_cast<double>(shape_.cells) + start;
  if (shape_.insertion == Insertion::none) return n + start;
  const double probes = twice_the_mean_probes(shape_);
  if (shape_.placement != Placement::plain) {
    const double pushes = shape_.insertion == Insertion::last_come ? pushed_cell * probes : 0;
    const double ordering = shape_.leaves() == 1   ? 0
                            : shape_.needs_ranks() ? ranked_item
                                                   : timed_item;
    return (n + detailed_start) *
           (surveyed_item + (shape_.is_ordered() ? inserted_item + ordering + pushes : 0));
  }
  return (n + start) * (literal_item + literal_probe * probes) *
         (n > most_cached_items ? uncached_factor : 1);
}

/// The run that is timed has the same load as the job, but a table that is small enough to bound
/// its work.
double TrialJob::measured_rate(const Backends& backends) const {
  const bool on_gpus = backends.front()->kind() == kernels::DeviceKind::gpu;
  const double most_work = on_gpus ? costs::trials::gpu_sample : costs::trials::cpu_sample;
  SimulationRequest smaller = as_run();
  // Both sizes are rounded up, so that a dense table stays dense.
  while (TrialJob(smaller).trial_work() > most_work) {
    smaller.problem = {divide_up<u64>(smaller.problem.cells, 2 * shape_.bucket) * shape_.bucket,
                       divide_up<u64>(smaller.problem.items, 2)};
  }
  const TrialJob sample(smaller);
  const double trials = std::ceil(std::min(weight(0), most_work / 2 / sample.trial_work()));
  const auto step = [&](kernels::Backend& backend, const kernels::StopFlag& stop) {
    backend.simulate(sample.shape(), 0, static_cast<u64>(trials), stop);
    return trials * sample.trial_work();
  };
  return jobs::measure_rate(backends, 0.1, step) / trial_work();
}

/// Near full load, a displacement under first come and the length of a cluster are k with a chance
/// of at most about 0.4 k^(-3/2). Of N draws, all values up to K = (0.4 N)^(2/3) therefore occur,
/// and about 2 K larger ones. The other policies keep displacements within a few times sqrt(n).
double TrialJob::detail_bins(double trials) const {
  if (shape_.insertion == Insertion::none) return 0;
  const auto items = static_cast<double>(shape_.items);
  const double longest = kernels::cpu::longest_cluster_bound(shape_, u64(trials));
  const auto distinct = [&](double draws) {
    return std::min(longest, 3 * std::pow(0.4 * draws * trials, 2.0 / 3));
  };
  const double displacements = shape_.insertion == Insertion::first_come
                                   ? distinct(items)
                                   : std::min(longest, 4 * std::sqrt(items));
  const double clusters = distinct(std::min(items, double(shape_.room() - shape_.items)));
  return displacements + clusters + 2 * std::min(longest, trials);
}

double TrialJob::worker_bytes(int threads) const {
  const double bins =
      std::min(weight(0) + 1, static_cast<double>(most_bins)) + detail_bins(weight(0));
  // Each thread counts displacements, clusters and their maxima in four arrays of its own. One
  // that is growing is held twice.
  constexpr double counters = 5;
  const double counter_bytes =
      shape_.insertion == Insertion::none
          ? 0
          : sizeof(u64) *
                std::min<double>(kernels::cpu::longest_cluster_bound(shape_, u64(weight(0))),
                                 kernels::Counter::dense_limit);
  return double(kernels::cpu::trial_workspace_bytes(shape_, u64(weight(0)), threads)) +
         costs::trials::worker_bin_bytes * bins + threads * counters * counter_bytes;
}

std::string TrialJob::reason_against_gpus() const {
  using namespace costs::trials;
  if (shape_.insertion == Insertion::none) return "";
  if (shape_.placement == Placement::plain) {
    return weight(0) < least_trials_for_a_gpu || trial_work() > most_work_of_a_gpu_thread
               ? "a GPU gives each literal trial one thread, which suits only many small tables"
               : "";
  }
  return shape_.is_ordered() && twice_the_mean_probes(shape_) > most_probes_for_a_gpu
             ? "in so full a table a GPU probes cell by cell, where the CPU skips"
             : "";
}

std::string TrialJob::known_answer_failure(kernels::Backend& backend) const {
  const std::string failure = trial_failure(backend);
  if (failure.empty() && shape_.draws_counts) return counts_failure(backend);
  if (failure.empty() && shape_.bucket > 1) return bucket_failure(backend);
  return failure.empty() && shape_.insertion != Insertion::none
             ? detail_failure(backend, shape_.placement)
             : failure;
}

jobs::Part TrialJob::compute(u64 unit, kernels::Backend& backend,
                             const kernels::StopFlag& stop) const {
  TrialSums sums;
  const u64 end = first_trial(unit + 1);
  for (u64 first = first_trial(unit); first < end; first += trials_per_call) {
    kernels::TrialCounts counts =
        backend.simulate(shape_, first, std::min(trials_per_call, end - first), stop);
    if (!request_.details) {
      // The clusters give the cost of a miss, which is reported for buckets.
      counts = {.totals = std::move(counts.totals),
                .clusters = request_.bucket ? std::move(counts.clusters) : kernels::Runs()};
    }
    sums.merge(TrialSums(std::move(counts)));
  }
  return sums.to_part();
}

bool TrialJob::is_sound(u64 unit, const jobs::Part& part) const {
  const TrialSums sums = TrialSums::from_part(part);
  const u64 trials = first_trial(unit + 1) - first_trial(unit);
  const auto moment = [](const kernels::Runs& runs) {
    Integer sum;
    for (const kernels::Run& run : runs) sum += Integer(run.value) * run.count;
    return sum;
  };
  const auto size = [](const kernels::Runs& runs) {
    u128 sum = 0;
    for (const kernels::Run& run : runs) sum += run.count;
    return sum;
  };
  if (sums.power_sum(0) != trials || u128{2} * sums.maximum() > u128{shape_.items} * shape_.items)
    return false;
  if (!request_.details && !request_.bucket) return true;
  const kernels::TrialCounts& counts = sums.counts();
  // An item is outside all clusters only if its bucket has room. Each empty cell accounts for at
  // most one such bucket.
  const Integer outside = Integer(trials) * shape_.items - moment(counts.clusters) * shape_.bucket;
  if (outside < 0 ||
      outside > Integer(trials) * (shape_.room() - shape_.items) * (shape_.bucket - 1) ||
      (!counts.clusters.empty() && counts.clusters.front().value == 0))
    return false;
  if (!request_.details) return true;
  return moment(counts.items) == sums.power_sum(1) &&
         size(counts.items) == u128{trials} * shape_.items && size(counts.largest) == trials &&
         (counts.longest.empty() || size(counts.longest) == trials);
}

}  // namespace simulation

Engine parse_engine(const std::string& name) {
  for (const Engine engine : {Engine::fast, Engine::literal, Engine::stream, Engine::counts}) {
    if (name == simulation::name_of(engine)) return engine;
  }
  throw InputError(
      fmt::format("there is no engine '{}'; use fast, counts, literal or stream", name));
}

}  // namespace linprobe
