// Names and bounds of the figures of single searches.
#include "probes/figures.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numeric/point_chances.hpp"

namespace linprobe::probes {

std::vector<Figure> figures_under(Policy policy) {
  std::vector figures{Figure::item_displacement, Figure::largest_displacement,
                      Figure::cluster_length, Figure::longest_cluster, Figure::unsuccessful_probes};
  if (policy == Policy::robin_hood) figures.push_back(Figure::early_stop_probes);
  return figures;
}

void require_known_laws(Policy policy) {
  if (policy == Policy::lcfs)
    throw InputError(
        "the laws are known for the `policy` fcfs or robin-hood; `simulate()` samples lcfs");
}

const char* key_of(Figure figure) {
  constexpr std::array keys{"item_displacement", "largest_displacement", "cluster_length",
                            "longest_cluster",   "unsuccessful_probes",  "early_stop_probes"};
  return keys.at(static_cast<std::size_t>(figure));
}

bool is_maximum(Figure figure) {
  return figure == Figure::largest_displacement || figure == Figure::longest_cluster;
}

Support support_of(Figure figure, const Problem& problem) {
  const u64 n = problem.items;
  const u64 empty = problem.cells - n;
  switch (figure) {
    case Figure::cluster_length:
      return {empty <= 1 ? n : std::min<u64>(n, 1), n};
    case Figure::longest_cluster:
      return {divide_up(n, std::max<u64>(empty, 1)), n};
    case Figure::unsuccessful_probes:
      return empty == 0 ? Support{n, n} : Support{1, n + 1};
    case Figure::early_stop_probes:
      return {empty == 0 ? 2U : 1U, n + 1};
    default:
      return {0, std::max<u64>(n, 1) - 1};
  }
}

u64 cluster_reach(const Problem& problem, double logarithm) {
  if (problem.items == 0 || problem.items == problem.cells) return problem.items;
  const auto m = static_cast<double>(problem.cells);
  const double decay =
      numeric::deviance(1, double(problem.items) / m, double(problem.cells - problem.items) / m);
  // At a tiny load the quotient is below 1, while the shortest cluster that matters to a figure has
  // up to two items. The spare lengths cover that, and the rounding down.
  constexpr double spare_lengths = 5;
  const double reach = spare_lengths + logarithm / decay;
  return reach < double(problem.items) ? static_cast<u64>(reach) : problem.items;
}

u64 longest_relevant_cluster(const Problem& problem, double least_tail) {
  // A cluster can start at any of m cells. Those left out are expected about e^-40 times the least
  // tail, which is 4e-18 of it.
  constexpr double spare_exponent = 40;
  return cluster_reach(problem, std::log(double(problem.cells) / least_tail) + spare_exponent);
}

/// At load a, the carry out of a given cell reaches t with a chance below both exp(-2 t (1 - a))
/// and exp(-2 t^2 / m). The result is the t at which m times the smaller bound is e^-5 of the least
/// tail.
u64 largest_relevant_carry(const Problem& problem, double least_tail) {
  const auto m = static_cast<double>(problem.cells);
  constexpr double spare_exponent = 5;
  const double half = m * (std::log(m / least_tail) + spare_exponent) / 2;
  const auto empty = static_cast<double>(problem.cells - problem.items);
  const double carry = empty > 0 ? std::min(std::sqrt(half), half / empty) : std::sqrt(half);
  return std::min(static_cast<u64>(carry) + 1, longest_relevant_cluster(problem, least_tail));
}

}  // namespace linprobe::probes
