// Builds the histogram of the probes of an unsuccessful search. It has a count for every value up
// to the longest cluster, which near full load is most of the table, so it is kept as ranges of
// values.
#pragma once

#include <linprobe/simulation.hpp>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::simulation {

/// Every value from `first` to `last` was seen `count` times.
struct Plateau {
  u64 first;
  u64 last;
  Integer count;
};

/// Returns how many starting cells, over all trials, take each number of probes, in increasing
/// order. There is one plateau for each distinct length of a cluster, and one for the empty cells.
std::vector<Plateau> miss_probes(const SimulationRequest& request, const Histogram& clusters);

/// Returns the mean number of probes over all the searches that the plateaus count.
double mean_probes(const std::vector<Plateau>& plateaus);

/// Returns the count of every value from 0 to the greatest one that was seen.
std::vector<Integer> dense_counts(const std::vector<Plateau>& plateaus);

}  // namespace linprobe::simulation
