// A job is a list of work units. Threads, GPUs, ranks, shards and resuming all rest on that.
#pragma once

#include <map>

#include "base/context.hpp"

namespace linprobe::jobs {

/// A part is the result of one unit.
using Part = std::vector<u32>;

/// A job's identity has every parameter that its parts depend on, and nothing else.
using Identity = std::map<std::string, std::string>;

/// A task is a list of units that the scheduler runs. Its functions are called from several threads
/// at once.
class Task {
 public:
  virtual ~Task() = default;

  /// Returns the name that the progress bar shows.
  [[nodiscard]] virtual std::string stage() const { return "computing"; }
  /// Returns the cost of a unit, on any scale that is the same for all units of the task.
  [[nodiscard]] virtual double weight(u64 unit) const = 0;
  /// Returns the weight that one CPU thread finishes in a second, by the model in base/costs.hpp.
  [[nodiscard]] virtual double modelled_rate() const = 0;
  /// Returns the weight that these back ends finish together in a second, from a short run. It is 0
  /// if the task cannot be timed.
  [[nodiscard]] virtual double measured_rate(const Backends& /*backends*/) const { return 0; }

  /// A unit may take several steps, each of which is a call of run() on the same rank. That lets it
  /// keep its data there, while it waits to learn something about the units before it.
  [[nodiscard]] virtual int steps() const { return 1; }

  /// The scheduler asks whether a unit may start, and then for the input of its first step, which
  /// travels to a worker of `rank`. It asks on rank 0's calling thread, in the order of the units.
  [[nodiscard]] virtual bool is_ready(u64 /*unit*/) const { return true; }
  [[nodiscard]] virtual Part input(u64 /*unit*/, int /*rank*/) const { return {}; }

  /// A RunError ends the whole task. Any other exception counts as a fault of the device.
  [[nodiscard]] virtual Part run(u64 unit, const Part& input, kernels::Backend& backend,
                                 const kernels::StopFlag& stop) const = 0;
  /// Tells whether a part is right, by a check that shares no code with run().
  [[nodiscard]] virtual bool is_sound(u64 unit, const Part& part) const = 0;
};

/// A job is a task whose units need no input, so that they can go to any device, shard or work
/// folder.
class Job : public Task {
 public:
  [[nodiscard]] virtual Identity identity() const = 0;
  [[nodiscard]] virtual u64 units() const = 0;
  /// Returns the bytes of memory that one CPU back end needs for any unit.
  [[nodiscard]] virtual double worker_bytes() const = 0;
  /// Says why the automatic choice of devices should not use a GPU, or returns nothing if it
  /// should.
  [[nodiscard]] virtual std::string reason_against_gpus() const { return {}; }
  /// Throws kernels::NoRoom if a unit would not fit the back end's device.
  virtual void require_room(kernels::Backend& backend) const = 0;
  /// Tests the kernels that this job takes, before a GPU is trusted with it. Returns what went
  /// wrong, or nothing if they pass.
  [[nodiscard]] virtual std::string known_answer_failure(kernels::Backend& backend) const = 0;

  /// Computes a unit's part, which depends only on the identity and the unit, and is the same on
  /// every back end.
  [[nodiscard]] virtual Part compute(u64 unit, kernels::Backend& backend,
                                     const kernels::StopFlag& stop) const = 0;

  [[nodiscard]] Part run(u64 unit, const Part& /*input*/, kernels::Backend& backend,
                         const kernels::StopFlag& stop) const final {
    return compute(unit, backend, stop);
  }
};

using PartSink = std::function<void(u64 unit, Part&& part)>;

/// A StepSink takes the part of one step of a unit, and returns the input of its next step.
using StepSink = std::function<Part(u64 unit, int step, Part&& part)>;

/// Runs `units`, which ascend, on these back ends and on the other ranks. Each part goes to `sink`,
/// on the calling thread of rank 0. If units have several steps, the parts of each step arrive in
/// the order of the units. Other ranks ignore both `units` and `sink`.
void run_units(const Task& task, const std::vector<u64>& units, Backends backends,
               const Context& context, const StepSink& sink);

/// So many units are under way for each worker, if they take several steps.
inline constexpr u64 stepped_units_per_worker = 3;

class WorkFolder;

/// Runs this process's share of the job. With a work folder, the parts that it lacks are added
/// to it and it is returned. Without one, every part goes to `sink`.
std::unique_ptr<WorkFolder> run_job(const Job& job, const Context& context, const PartSink& sink);

}  // namespace linprobe::jobs
