// Runs a queue of units, on one thread for each back end of this process.
#pragma once

#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <set>
#include <thread>

#include "jobs/job.hpp"

namespace linprobe::jobs {

/// A device that fails or returns a wrong part is named and retired, and its unit goes to
/// another. The job fails only when no device is left.
class Workers {
 public:
  struct Finished {
    u64 unit;
    Part part;
  };

  Workers(const Task& task, Backends backends, const Context& context);
  /// Abandons the units in flight.
  ~Workers();

  [[nodiscard]] u64 size() const { return backends_.size(); }
  void assign(u64 unit, Part input);

  /// Returns the units that have finished, after waiting up to `patience` for the first. Throws
  /// RunError when a unit has thrown one, or when no device is left.
  std::vector<Finished> collect(std::chrono::milliseconds patience);

 private:
  void work(kernels::Backend& backend);
  void halt();

  const Task& task_;
  const Context& context_;
  Backends backends_;
  std::mutex mutex_;
  std::condition_variable work_changed_;
  std::condition_variable results_changed_;
  /// These units wait, with their inputs. The lowest goes first, since others may wait for it.
  std::map<u64, Part> queue_;
  std::vector<Finished> finished_;
  std::vector<std::string> faults_;
  std::exception_ptr failure_;
  std::set<std::string> retired_;
  kernels::StopFlag stop_{false};
  std::vector<std::thread> threads_;
};

}  // namespace linprobe::jobs
