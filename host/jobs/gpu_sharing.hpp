// Shares out GPUs among the ranks that see them. A launcher may give each rank its own, all of
// them to every rank, or something between, and only a GPU's UUID tells which.
#pragma once

#include "base/context.hpp"

namespace linprobe::jobs {

/// The UUIDs of the GPUs that one rank sees.
using GpuIds = std::vector<std::string>;
/// For each GPU that a rank sees, this has the number of ranks that use it, or 0 if this rank
/// leaves it to others.
using GpuUsers = std::vector<u32>;

/// Every GPU gets a rank, and every rank that sees one gets a GPU. Ranks share a GPU only if
/// there are too few.
std::vector<GpuUsers> share_out_gpus(const std::vector<GpuIds>& ranks);

/// Returns this rank's share, after asking the other ranks what they see. All ranks must call it.
GpuUsers agree_on_gpus(const GpuIds& own, const Context& context);

/// Returns what this rank's share would be if all ranks of its node saw the same GPUs.
GpuUsers guess_gpu_share(const GpuIds& own, const Context& context);

}  // namespace linprobe::jobs
