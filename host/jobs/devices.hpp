// Chooses the back ends that run a job.
#pragma once

#include "cuda/cuda_backend.hpp"
#include "jobs/job.hpp"

namespace linprobe::jobs {

/// The GPUs of a node that belong to one of its ranks. Ranks share GPUs only if there are too few.
std::vector<kernels::gpu::Gpu> gpus_of_rank(const std::vector<kernels::gpu::Gpu>& gpus,
                                            const Cluster::Place& place);

/// The GPUs that the context asks for, not yet tested. If it insists on CUDA and one is not
/// there, throws RunError.
kernels::gpu::Survey requested_gpus(const Context& context);

/// Independent CPU back ends among which the threads are divided. Many of one thread each are
/// fastest, but need enough units and memory.
int cpu_workers(const Job& job, u64 units, const Context& context);

/// Back ends for `units` units of the job. Each GPU has passed the known-answer test.
Backends open_backends(const Job& job, u64 units, const Context& context);

/// "cpu (2 threads, avx512)", or the names of the GPUs.
std::string describe_backends(const Backends& backends, const Context& context);

/// Units a second: runs `step` on all back ends at once for about `seconds`, after a warm-up.
double measure_rate(const Backends& backends, double seconds,
                    const std::function<void(kernels::Backend&, const kernels::StopFlag&)>& step);

}  // namespace linprobe::jobs
