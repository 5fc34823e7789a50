// Takes the expected rate of a job first from its model or from a short run, and later from its
// finished units.
#include "jobs/pace.hpp"

#include <algorithm>

#include "base/interruptible.hpp"

namespace linprobe::jobs {

Pace::Pace(const Task& task, const std::vector<u64>& units, const Backends& backends,
           const Context& context)
    : task_(task) {
  for (const u64 unit : units) total_ += task.weight(unit);
  if (backends.empty()) return;
  const bool on_gpus = backends.front()->kind() == kernels::DeviceKind::gpu;
  const double threads =
      on_gpus ? costs::threads_like_a_gpu_stream * double(backends.size()) : context.unit_threads;
  rate_ = task.modelled_rate() * threads * context.place.ranks;
  if (total_ / rate_ > announced_seconds / 3) {
    if (const double measured = task.measured_rate(backends); measured > 0)
      rate_ = measured * context.place.ranks;
    context.announce(total_ / rate_);
  }
  watch_ = {};
}

void Pace::finish(u64 unit) {
  in_flight_ -= task_.weight(unit);
  finished_ += task_.weight(unit);
  rate_ = finished_ / watch_.seconds();
}

double Pace::share_done() {
  if (total_ == 0) return 1;
  const double expected = std::max(rate_ * watch_.seconds() - finished_, 0.0);
  const double credit = in_flight_ > 0 ? in_flight_ * share_by_time(expected, in_flight_) : 0;
  return shown_ = std::max(shown_, (finished_ + credit) / total_);
}

}  // namespace linprobe::jobs
