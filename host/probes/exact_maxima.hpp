// The tails of a table's largest displacement and longest cluster, as fractions.
#pragma once

#include "probes/figures.hpp"

namespace linprobe::probes {

/// Returns P(value >= k). The value k must be above the figure's least value, and at most its
/// greatest.
Fraction exact_maximum_tail(const Problem& problem, Policy policy, Figure figure, u64 k);

/// Returns the same tail if the table has few items or the fraction is short, and else nothing.
std::optional<Fraction> affordable_maximum_tail(const Problem& problem, Policy policy,
                                                Figure figure, u64 k);

/// Estimates the time of one such tail of each figure.
double exact_tail_seconds(const Problem& problem);

}  // namespace linprobe::probes
