// Chooses the back ends that run a job.
#pragma once

#include "cuda/cuda_backend.hpp"
#include "jobs/job.hpp"

namespace linprobe::jobs {

/// Returns the GPUs that the context asks for, without testing them. Throws RunError if the context
/// insists on CUDA and one of them is not there.
kernels::gpu::Survey requested_gpus(const Context& context);

/// Returns the number of independent CPU back ends among which the threads are divided. Many back
/// ends of one thread each are fastest, but they need enough units and memory.
int cpu_workers(const Job& job, u64 units, const Context& context);

/// Opens back ends for `units` units of the job, or none if that is 0. Each GPU among them has
/// passed the known-answer test. All ranks must call this, because it shares out their GPUs.
Backends open_backends(const Job& job, u64 units, const Context& context);

/// Completes a plan with the devices, and with the time of this shard's units from a short run on
/// them. One rank does this alone, and assumes that all ranks of its node see its GPUs.
Plan add_units(Plan plan, const Job& job, const Context& context);

/// Returns the work that the back ends do together in a second. After a warm-up, it repeats `step`
/// on all of them at once for about `seconds`. Each call of `step` returns how much work it did.
double measure_rate(const Backends& backends, double seconds,
                    const std::function<double(kernels::Backend&, const kernels::StopFlag&)>& step);

}  // namespace linprobe::jobs
