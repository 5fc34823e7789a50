// Opens and tests the GPUs that a job may use, or divides the CPU into workers.
#include "jobs/devices.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <omp.h>

#include <algorithm>
#include <future>
#include <iterator>
#include <set>
#include <utility>

#include "cpu/cpu_backend.hpp"
#include "jobs/gpu_sharing.hpp"

namespace linprobe::jobs {
namespace {

namespace gpu = kernels::gpu;
using Kind = DeviceChoice::Kind;

/// With fewer units than this for each worker, the last ones leave too many cores idle.
constexpr u64 units_per_worker = 8;

/// Runs the job's known-answer test, and returns its failure or nothing. The test has a back end of
/// its own, so that its memory is free again for the job.
std::string test_gpu(const Job& job, const gpu::Gpu& device) {
  return job.known_answer_failure(*gpu::make_backend(device, {.sharers = 1}));
}

/// Opens a back end on each of as many streams of the GPU as have room for the job.
Backends open_streams(const Job& job, const gpu::Gpu& device, int users) {
  for (int count = gpu::streams_per_device;; --count) {
    Backends streams;
    for (int i = 0; i < count; ++i)
      streams.push_back(gpu::make_backend(device, {.sharers = users * count}));
    try {
      for (const auto& stream : streams) job.require_room(*stream);
      return streams;
    } catch (const kernels::NoRoom&) {
      if (count == 1) throw;
    }
  }
}

/// Adds the back ends of a GPU that `users` processes share. If it cannot be used, returns the
/// reason.
std::string open_gpu(const Job& job, const gpu::Gpu& device, int users, Backends& backends) {
  try {
    if (std::string obstacle = gpu::obstacle(device); !obstacle.empty()) return obstacle;
    // The streams are opened before the test, while no rank on this GPU can have taken its share of
    // the memory.
    Backends streams = open_streams(job, device, users);
    const std::string failure = test_gpu(job, device);
    if (!failure.empty()) return "it failed the known-answer test: " + failure;
    std::move(streams.begin(), streams.end(), std::back_inserter(backends));
    return {};
  } catch (const std::exception& error) {
    return error.what();
  }
}

Backends open_gpus(const Job& job, const gpu::Survey& survey, const GpuUsers& users,
                   const Context& context) {
  Backends backends;
  for (std::size_t i = 0; i < survey.gpus.size(); ++i) {
    const gpu::Gpu& device = survey.gpus[i];
    const std::string failure = users[i] == 0 ? "" : open_gpu(job, device, int(users[i]), backends);
    if (failure.empty()) continue;
    const std::string message =
        fmt::format("cannot use cuda:{} ({}): {}", device.index, device.name, failure);
    if (context.device.kind == Kind::cuda) throw RunError(message);
    context.log(message);
  }
  if (backends.empty() && context.place.rank_on_node == 0) {
    context.log("using the CPU: " + (survey.gpus.empty() ? survey.obstacle : "no GPU is usable"));
  }
  return backends;
}

Backends open_devices(const Job& job, u64 units, const Context& context,
                      GpuUsers (*share_out)(const GpuIds&, const Context&)) {
  const std::string reason =
      context.device.kind == Kind::automatic ? job.reason_against_gpus() : "";
  const bool wants_gpus =
      units > 0 && !context.backends && context.device.kind != Kind::cpu && reason.empty();
  const gpu::Survey survey = wants_gpus ? requested_gpus(context) : gpu::Survey{};
  GpuIds ids;
  for (const gpu::Gpu& device : survey.gpus) ids.push_back(device.uuid);
  const GpuUsers users = share_out(ids, context);
  if (units == 0) return {};
  if (context.backends) return context.backends();
  if (!reason.empty()) context.log("using the CPU: " + reason);
  Backends backends = wants_gpus ? open_gpus(job, survey, users, context) : Backends();
  const int workers = backends.empty() ? cpu_workers(job, units, context) : 0;
  for (int i = 0; i < workers; ++i) {
    backends.push_back(kernels::cpu::make_backend(context.unit_threads / workers));
  }
  return backends;
}

std::string describe_backends(const Backends& backends, const Context& context) {
  if (backends.front()->kind() == kernels::DeviceKind::gpu) {
    std::set<std::string> names;
    for (const auto& backend : backends) names.insert(backend->name());
    return fmt::format("{}", fmt::join(names, ", "));
  }
  return fmt::format("cpu ({} thread{}, {})", context.unit_threads,
                     context.unit_threads == 1 ? "" : "s", kernels::cpu::current_instruction_set());
}

}  // namespace

gpu::Survey requested_gpus(const Context& context) {
  if (context.device.kind == Kind::cpu) return {};
  gpu::Survey survey = gpu::survey();
  if (context.device.kind == Kind::cuda && survey.gpus.empty()) {
    throw RunError("cannot use CUDA: " + survey.obstacle + " (`device` cpu needs no GPU)");
  }
  if (context.device.indices.empty()) return survey;
  gpu::Survey chosen;
  for (const int index : context.device.indices) {
    if (index >= std::ssize(survey.gpus)) {
      throw RunError(fmt::format("there is no device cuda:{}: {} visible; see `machine_info()`",
                                 index, survey.gpus.size()));
    }
    chosen.gpus.push_back(survey.gpus[index]);
  }
  return chosen;
}

int cpu_workers(const Job& job, u64 units, const Context& context) {
  // Under OMP_PROC_BIND new threads inherit one core, and only an OpenMP team spreads out.
  if (omp_get_proc_bind() != omp_proc_bind_false) return 1;
  int workers = context.unit_threads;
  while (workers > 1 && (context.unit_threads % workers != 0 ||
                         units < units_per_worker * workers * context.place.ranks ||
                         workers * job.worker_bytes() > static_cast<double>(context.memory) / 4)) {
    --workers;
  }
  return workers;
}

Backends open_backends(const Job& job, u64 units, const Context& context) {
  return open_devices(job, units, context, agree_on_gpus);
}

Plan add_units(Plan plan, const Job& job, const Context& context) {
  const Backends backends = open_devices(job, job.units(), context, guess_gpu_share);
  const Shard shard = context.options.shard.value_or(Shard{});
  double weight = 0;
  for (u64 unit = 0; unit < job.units(); ++unit)
    weight += unit % shard.count == shard.index ? job.weight(unit) : 0;
  plan.devices = describe_backends(backends, context);
  plan.seconds += weight / context.place.ranks / job.measured_rate(backends);
  return plan;
}

double measure_rate(
    const Backends& backends, double seconds,
    const std::function<double(kernels::Backend&, const kernels::StopFlag&)>& step) {
  const kernels::StopFlag never{false};
  std::vector<std::future<double>> rates;
  for (const auto& backend : backends) {
    rates.push_back(std::async(std::launch::async, [&] {
      const Stopwatch warm_up;
      const double first = step(*backend, never);
      if (warm_up.seconds() > seconds) return first / warm_up.seconds();
      const Stopwatch watch;
      double work = 0;
      while (watch.seconds() < seconds) work += step(*backend, never);
      return work / watch.seconds();
    }));
  }
  double total = 0;
  for (auto& rate : rates) total += rate.get();
  return total;
}

}  // namespace linprobe::jobs
