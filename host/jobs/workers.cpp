// Runs units on this process's back ends, and retires a device that fails.
#include "jobs/workers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <new>
#include <system_error>
#include <utility>

namespace linprobe::jobs {

Workers::Workers(const Task& task, Backends backends, const Context& context)
    : task_(task), context_(context), backends_(std::move(backends)) {
  try {
    for (const auto& backend : backends_)
      threads_.emplace_back(&Workers::work, this, std::ref(*backend));
  } catch (const std::system_error& error) {
    halt();
    throw RunError(fmt::format("cannot start a thread: {}; lower `threads`", error.what()));
  }
}

Workers::~Workers() { halt(); }

void Workers::halt() {
  {
    const std::lock_guard lock(mutex_);
    stop_ = true;
  }
  work_changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void Workers::assign(u64 unit, Part input) {
  {
    const std::lock_guard lock(mutex_);
    queue_.emplace(unit, std::move(input));
    // A retired device's thread would wake only to leave.
    if (retired_.empty()) return work_changed_.notify_one();
  }
  work_changed_.notify_all();
}

void Workers::work(kernels::Backend& backend) {
  const std::string name = backend.name();
  std::unique_lock lock(mutex_);
  while (true) {
    work_changed_.wait(lock, [&] { return stop_ || !queue_.empty(); });
    if (stop_ || retired_.contains(name)) return;
    const u64 unit = queue_.begin()->first;
    Part input = std::move(queue_.extract(queue_.begin()).mapped());
    lock.unlock();
    Part part;
    std::string fault;
    try {
      part = task_.run(unit, input, backend, stop_);
      if (!task_.is_sound(unit, part)) fault = "its result is wrong";
    } catch (const RunError&) {
      lock.lock();
      failure_ = std::current_exception();
      results_changed_.notify_one();
      return;
    } catch (const std::bad_alloc&) {
      fault = "it ran out of memory";
    } catch (const std::exception& error) {
      fault = error.what();
    }
    lock.lock();
    if (fault.empty()) {
      finished_.push_back({unit, std::move(part)});
    } else {
      retired_.insert(name);
      faults_.push_back(fmt::format("device {} failed on unit {}: {}", name, unit, fault));
      queue_.emplace(unit, std::move(input));
      work_changed_.notify_all();
    }
    results_changed_.notify_one();
  }
}

std::vector<Workers::Finished> Workers::collect(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  results_changed_.wait_for(lock, patience,
                            [&] { return !finished_.empty() || !faults_.empty() || failure_; });
  std::vector<Finished> finished = std::exchange(finished_, {});
  if (failure_ && finished.empty()) std::rethrow_exception(failure_);
  const auto is_retired = [&](const auto& backend) { return retired_.contains(backend->name()); };
  if (!faults_.empty() && std::all_of(backends_.begin(), backends_.end(), is_retired)) {
    if (finished.empty()) throw RunError(faults_.back());
    return finished;  // These are stored first, and the next call fails.
  }
  const std::vector<std::string> faults = std::exchange(faults_, {});
  lock.unlock();
  for (const std::string& fault : faults) context_.log(fault + "; the other devices take over");
  return finished;
}

}  // namespace linprobe::jobs
