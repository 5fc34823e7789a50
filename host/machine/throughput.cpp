// The report of `linprobe bench`: what the kernels do in a second on each device.
#include <fmt/format.h>

#include <algorithm>

#include "exact/table_job.hpp"
#include "io/files.hpp"
#include "io/numbers.hpp"
#include "jobs/devices.hpp"
#include "machine/machine.hpp"

namespace linprobe {
namespace {

struct Workload {
  Problem problem;
  bool simulated;
};

std::vector<Workload> workloads(bool on_gpu) {
  const u64 n = on_gpu ? 1000 : 400;
  return {{parking_problem(n), false},
          {{2 * n, n}, false},
          {{64, 48}, true},
          {{1024, 921}, true},
          {{1'000'001, 1'000'000}, true},
          {{1 << 26, 60'397'978}, true},
          {{most_cells, 1'000'000}, true}};
}

Throughput measure_table(const Problem& problem, const jobs::Backends& backends, double seconds) {
  const kernels::TableProblem narrow = exact::kernel_problem(problem);
  const kernels::TableWork work = backends.front()->table_work(narrow);
  const double points = double(work.points) * exact::measure_prime_rate(narrow, backends, seconds);
  const double peak = backends.front()->peak_multiplications();
  return {.points_per_second = points,
          .butterflies_per_second = points * work.per_point.butterflies,
          .share_of_peak = peak > 0 ? points * work.per_point.multiplications() / peak : 0};
}

Throughput measure_trials(const Problem& problem, const jobs::Backends& backends, double seconds) {
  const auto shape =
      kernels::make_trial_shape(problem.cells, problem.items, 1, kernels::Insertion::none);
  const auto rate_of = [&](u64 items, double time) {
    const u64 count = 1 + items / problem.items;
    return jobs::measure_rate(backends, time,
                              [&](kernels::Backend& backend, const kernels::StopFlag& stop) {
                                backend.simulate(shape, 0, count, stop);
                                return static_cast<double>(count);
                              });
  };
  // A fast device needs long calls to hide their start: an eighth of the time, if that is more.
  constexpr double least_items = 1 << 20;
  constexpr double most_items = 1 << 30;
  const jobs::Stopwatch watch;
  double trials = rate_of(least_items, 0);
  if (watch.seconds() < seconds) {
    const double items = trials * double(problem.items) * seconds / 8 / double(backends.size());
    trials = rate_of(static_cast<u64>(std::clamp(items, least_items, most_items)), seconds);
  }
  return {.items_per_second = trials * static_cast<double>(problem.items),
          .trials_per_second = trials};
}

}  // namespace

Benchmark benchmark(double seconds, const RunOptions& options) {
  if (!(seconds > 0)) throw InputError("a benchmark needs some time; give --seconds above 0");
  const jobs::Context context(options);
  Benchmark report{machine_info(options), {}};
  const std::size_t devices = jobs::requested_gpus(context).gpus.size() +
                              (context.device.kind == jobs::DeviceChoice::Kind::cuda
                                   ? 0
                                   : report.machine.instruction_sets.size());
  const auto measurements = static_cast<double>(devices * workloads(false).size());
  machine::for_each_device(context, [&](const std::string& name, const auto& open) {
    const jobs::Backends backends = open();
    const bool on_gpu = name.starts_with("cuda");
    for (const auto& [problem, simulated] : workloads(on_gpu)) {
      context.poll("measuring", static_cast<double>(report.results.size()) / measurements);
      // Warming up takes the rest of the time.
      Throughput result = (simulated ? measure_trials : measure_table)(
          problem, backends, 0.75 * seconds / measurements);
      result.backend = name;
      result.problem = problem;
      report.results.push_back(result);
    }
  });
  context.poll("measuring", 1);
  return report;
}

void write_benchmark(const Benchmark& report, const Output& output) {
  std::string text = machine::info_text(report.machine);
  io::Json list = io::Json::array();
  std::string backend;
  for (const Throughput& result : report.results) {
    const bool simulated = result.trials_per_second > 0;
    const auto& [cells, items, confined] = result.problem;
    io::Json entry = io::Json::object();
    entry.set("backend", result.backend)
        .set("job", simulated ? "simulate" : "exact")
        .set("cells", cells)
        .set("items", items);
    if (backend != result.backend) text += "\n" + (backend = result.backend) + "\n";
    if (simulated) {
      entry.set("items_per_second", result.items_per_second)
          .set("trials_per_second", result.trials_per_second);
      text += fmt::format("  {:<46}{:9.3g} items/s  {:9.3g} trials/s\n",
                          fmt::format("simulate -m {} -n {}", cells, items),
                          result.items_per_second, result.trials_per_second);
    } else {
      entry.set("points_per_second", result.points_per_second)
          .set("butterflies_per_second", result.butterflies_per_second);
      text += fmt::format("  {:<46}{:9.3g} points/s {:9.3g} butterflies/s",
                          fmt::format("exact -m {} -n {}", cells, items), result.points_per_second,
                          result.butterflies_per_second);
      if (result.share_of_peak > 0) {
        entry.set("share_of_peak", result.share_of_peak);
        text += fmt::format(" {:5.1f}% of the peak", 100 * result.share_of_peak);
      }
      text += "\n";
    }
    list.add(entry);
  }
  io::Json json = io::Json::result("bench");
  machine::add_info(report.machine, json);
  const bool as_json = io::resolve_format(output, {Format::text, Format::json}) == Format::json;
  io::publish(output, as_json ? json.set("results", list).document() : text);
}

}  // namespace linprobe
