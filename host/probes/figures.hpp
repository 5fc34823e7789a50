// The figures of single searches, the values that each can take, and how far its tail reaches.
#pragma once

#include <linprobe/probes.hpp>

#include "core/portable.hpp"

namespace linprobe::probes {

enum class Figure {
  item_displacement,
  largest_displacement,
  cluster_length,
  longest_cluster,
  unsuccessful_probes,
  early_stop_probes
};

/// Returns the figures that a policy has. Only Robin Hood has early_stop_probes.
std::vector<Figure> figures_under(Policy policy);
/// Throws InputError for a policy whose laws are not known.
void require_known_laws(Policy policy);
/// Returns the figure's key in JSON.
const char* key_of(Figure figure);
bool is_maximum(Figure figure);

/// Returns the field of `laws` that holds a figure, which its policy must have.
template <class Laws>
auto& law_of(Laws& laws, Figure figure) {
  switch (figure) {
    case Figure::item_displacement:
      return laws.item_displacement;
    case Figure::largest_displacement:
      return laws.largest_displacement;
    case Figure::cluster_length:
      return laws.cluster_length;
    case Figure::longest_cluster:
      return laws.longest_cluster;
    case Figure::unsuccessful_probes:
      return laws.unsuccessful_probes;
    default:
      return laws.early_stop_probes.value();
  }
}

/// This bounds the relative error of a sum of positive binomial probabilities in doubles. Each is
/// exp(-x) with x below 300 where it matters, and x has a relative error of a few times 1.1e-16.
inline constexpr double term_error = 1e-12;

/// A figure takes only values from `least` to `greatest`.
struct Support {
  u64 least;
  u64 greatest;
};

Support support_of(Figure figure, const Problem& problem);

/// At load a, clusters of k items get rarer at least like exp(-k decay), where decay = a - 1 - ln
/// a. This returns the k, at most n, by which that bound has fallen to exp(-logarithm).
u64 cluster_reach(const Problem& problem, double logarithm);

/// A sum over the lengths of clusters stops once its terms have fallen by e^-38, which is 3e-17.
inline constexpr double window_exponent = 38;
/// Returns how many terms after its first such a sum needs.
inline u64 cluster_window(const Problem& problem) {
  return cluster_reach(problem, window_exponent);
}

/// Clusters and carries beyond these two results change no digit of a tail above `least_tail`.
u64 longest_relevant_cluster(const Problem& problem, double least_tail);
u64 largest_relevant_carry(const Problem& problem, double least_tail);

/// Returns true if the clusters that matter are short enough for the laws to be computed.
inline bool is_within_limit(const Problem& problem) {
  return cluster_window(problem) <= most_crowded_probe_items;
}

}  // namespace linprobe::probes
