// Runs simulated trials on the CPU.
#pragma once

#include "backend.hpp"

namespace linprobe::kernels::cpu {

TrialCounts count_and_scan(const TrialShape& shape, u64 first, u64 count, int threads,
                           const StopFlag& stop);
TrialCounts insert_literally(const TrialShape& shape, u64 first, u64 count, int threads,
                             const StopFlag& stop);

/// Gives the same result as insert_literally(), but far faster.
TrialCounts survey_and_insert(const TrialShape& shape, u64 first, u64 count, int threads,
                              const StopFlag& stop);
/// Returns a length that the longest cluster of so many trials rarely passes.
double longest_cluster_bound(const TrialShape& shape, u64 trials);

/// These return the memory of one call that runs `count` trials on so many threads, without its
/// histograms. The first is for survey_and_insert(), and the second is for whichever of the three
/// functions the shape asks for.
u64 details_workspace_bytes(const TrialShape& shape, u64 count, int threads);
u64 trial_workspace_bytes(const TrialShape& shape, u64 count, int threads);

}  // namespace linprobe::kernels::cpu
