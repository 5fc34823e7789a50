// The tails of a table's largest displacement and longest cluster, in floating point.
#pragma once

#include <map>
#include <mutex>

#include "probes/cluster_contour.hpp"

namespace linprobe::probes {

/// Maxima computes tails on demand and keeps them. Several threads may call its functions at once.
class Maxima {
 public:
  /// Tails below `least_tail` may come out as 0.
  Maxima(const Problem& problem, Policy policy, double least_tail);

  /// Returns P(value >= k) with nine right digits. Throws RunError if rounding would leave fewer.
  [[nodiscard]] double tail(Figure figure, u64 k) const { return tail_and_error(figure, k).value; }
  /// Returns the same value with an estimate of its whole error, for deciding a quantile.
  [[nodiscard]] Estimate tail_and_error(Figure figure, u64 k) const;

  /// These estimate the time of the constructor, the time of one tail of each maximum, and the
  /// memory.
  static double start_seconds(const Problem& problem, double least_tail);
  static double tail_seconds(const Problem& problem, Policy policy);
  static double bytes(const Problem& problem, double least_tail, int threads);

 private:
  [[nodiscard]] Estimate estimate(Figure figure, u64 k) const;
  /// Entry i is the chance that a cluster of t + 1 + i first-come items has a displacement of t or
  /// more.
  [[nodiscard]] std::vector<double> first_come_chances(u64 t) const;

  Problem problem_;
  Policy policy_;
  double least_tail_;
  ClusterContour contour_;
  std::vector<double> parking_;  ///< Entry k is e^-k F_k(1) / k!.
  mutable std::mutex mutex_;
  mutable std::map<std::pair<Figure, u64>, Estimate> known_;
};

}  // namespace linprobe::probes
