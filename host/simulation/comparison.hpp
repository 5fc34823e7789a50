// Tests a simulation against the true distribution, by Pearson's chi-square test.
#pragma once

#include <linprobe/simulation.hpp>

#include "base/context.hpp"

namespace linprobe::simulation {

Plan comparison_plan(const Problem& problem, const Context& context);

/// Tests the histogram against the exact table if that is quick to compute, and else against
/// `distribution()`. If both would take long, it logs a remark and returns nothing.
std::optional<GoodnessOfFit> compare(const Simulation& result, const Context& context);

}  // namespace linprobe::simulation
