// Makes the report of `linprobe bench`, which says what the kernels do in a second on each device.

#include <algorithm>
#include <linprobe/machine.hpp>

#include "api/each_device.hpp"
#include "exact/table_job.hpp"
#include "jobs/devices.hpp"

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

Throughput measure_table(const Problem& problem, const Backends& backends, double seconds) {
  const kernels::TableProblem narrow = exact::kernel_problem(problem);
  const kernels::TableWork work = backends.front()->table_work(narrow);
  const double points = double(work.points) * exact::measure_prime_rate(narrow, backends, seconds);
  const double peak = backends.front()->peak_multiplications();
  return {.points_per_second = points,
          .butterflies_per_second = points * work.per_point.butterflies,
          .share_of_peak = peak > 0 ? points * work.per_point.multiplications() / peak : 0};
}

double trials_per_second(const kernels::TrialShape& shape, const Backends& backends,
                         double seconds) {
  const auto rate_of = [&](u64 items, double time) {
    const u64 count = 1 + items / shape.items;
    return jobs::measure_rate(backends, time,
                              [&](kernels::Backend& backend, const kernels::StopFlag& stop) {
                                backend.simulate(shape, 0, count, stop);
                                return static_cast<double>(count);
                              });
  };
  // A call simulates at least so many items. A fast device needs longer calls to hide their start,
  // and gets as many as take an eighth of the time.
  constexpr double least_items = 1 << 20;
  constexpr double most_items = 1 << 30;
  const Stopwatch watch;
  double trials = rate_of(least_items, 0);
  if (watch.seconds() < seconds) {
    const double items = trials * double(shape.items) * seconds / 8 / double(backends.size());
    trials = rate_of(static_cast<u64>(std::clamp(items, least_items, most_items)), seconds);
  }
  return trials;
}

/// The engines `fast` and `counts` share the time, if the table suits both.
Throughput measure_trials(const Problem& problem, const Backends& backends, double seconds) {
  const auto shape =
      kernels::make_trial_shape(problem.cells, problem.items, 1, kernels::Insertion::none);
  const double fast = trials_per_second(shape, backends, shape.sparse ? seconds : seconds / 2);
  const double counts =
      shape.sparse ? 0
                   : trials_per_second(kernels::with_drawn_counts(shape), backends, seconds / 2);
  const auto items = static_cast<double>(problem.items);
  return {.items_per_second = fast * items,
          .trials_per_second = fast,
          .counts_items_per_second = counts * items,
          .counts_trials_per_second = counts};
}

}  // namespace

Benchmark benchmark(double seconds, const RunOptions& options) {
  if (!(seconds > 0)) throw InputError("a benchmark needs some time; give `seconds` above 0");
  const Context context(options);
  Benchmark report{machine_info(options), {}};
  const std::size_t devices =
      jobs::requested_gpus(context).gpus.size() + (context.device.kind == DeviceChoice::Kind::cuda
                                                       ? 0
                                                       : report.machine.instruction_sets.size());
  const auto measurements = static_cast<double>(devices * workloads(false).size());
  api::for_each_device(context, [&](const std::string& name, const auto& open) {
    const Backends backends = open();
    const bool on_gpu = backends.front()->kind() == kernels::DeviceKind::gpu;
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

}  // namespace linprobe
