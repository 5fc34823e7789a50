// A search that starts in an empty cell takes one probe. A cluster of L cells has one starting cell
// for each number of probes from 2 to L + 1, so as many searches take k >= 2 probes as there are
// clusters of at least k - 1 cells. In a full table, every search takes m probes.
#include "simulation/miss_probes.hpp"

#include <algorithm>
#include <cstddef>

namespace linprobe::simulation {

std::vector<Plateau> miss_probes(const SimulationRequest& request, const Histogram& clusters) {
  const auto& [cells, items, confined] = request.problem;
  if (items == cells) return {{cells, cells, Integer(request.trials) * cells}};
  std::vector<Plateau> plateaus{{1, 1, Integer(request.trials) * (cells - items)}};
  Integer at_least_as_long;
  for (const Bin& bin : clusters) at_least_as_long += bin.count;
  for (const Bin& bin : clusters) {
    plateaus.push_back({plateaus.back().last + 1, bin.value + 1, at_least_as_long});
    at_least_as_long -= bin.count;
  }
  return plateaus;
}

std::vector<Integer> dense_counts(const std::vector<Plateau>& plateaus) {
  std::vector<Integer> counts(plateaus.back().last + 1);
  for (const auto& [first, last, count] : plateaus)
    std::fill_n(counts.begin() + std::ptrdiff_t(first), last - first + 1, count);
  return counts;
}

}  // namespace linprobe::simulation
