// A search that starts in an empty cell takes one probe. A cluster of L cells has one starting cell
// for each number of probes from 2 to L + 1, so as many searches take k >= 2 probes as there are
// clusters of at least k - 1 cells. In a full table, every search takes m probes. The same holds
// for buckets, where one with room takes the place of an empty cell.
#include "simulation/miss_probes.hpp"

#include <algorithm>
#include <cstddef>

#include "base/integers.hpp"

namespace linprobe::simulation {

std::vector<Plateau> miss_probes(const SimulationRequest& request, const Histogram& clusters) {
  const u64 starts = request.problem.cells / request.bucket.value_or(1);
  Integer outside_clusters = Integer(request.trials) * starts;
  if (request.problem.items == request.problem.cells) return {{starts, starts, outside_clusters}};
  Integer at_least_as_long;
  for (const Bin& bin : clusters) {
    at_least_as_long += bin.count;
    outside_clusters -= Integer(bin.count) * bin.value;
  }
  std::vector<Plateau> plateaus{{1, 1, outside_clusters}};
  for (const Bin& bin : clusters) {
    plateaus.push_back({plateaus.back().last + 1, bin.value + 1, at_least_as_long});
    at_least_as_long -= bin.count;
  }
  return plateaus;
}

double mean_probes(const std::vector<Plateau>& plateaus) {
  Integer searches;
  Integer probes;
  for (const auto& [first, last, count] : plateaus) {
    const Integer on_plateau = count * (last - first + 1);
    searches += on_plateau;
    probes += on_plateau * (Integer(first) + last) / 2;
  }
  return nearest_double(probes, searches);
}

std::vector<Integer> dense_counts(const std::vector<Plateau>& plateaus) {
  std::vector<Integer> counts(plateaus.back().last + 1);
  for (const auto& [first, last, count] : plateaus)
    std::fill_n(counts.begin() + std::ptrdiff_t(first), last - first + 1, count);
  return counts;
}

}  // namespace linprobe::simulation
