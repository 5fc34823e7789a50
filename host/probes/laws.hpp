// Plans and computes the result of probe_laws().
#pragma once

#include <linprobe/probes.hpp>

#include "base/context.hpp"

namespace linprobe::probes {

/// Throws InputError for a bad request, or one past a limit.
Plan laws_plan(const ProbesRequest& request, const Context& context);

ProbeLaws compute_laws(const ProbesRequest& request, const Context& context);

}  // namespace linprobe::probes
