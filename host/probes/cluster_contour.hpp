// The chance that a table has a bad cluster, from the chance that a cluster of each length is bad.
#pragma once

#include <mutex>
#include <optional>

#include "numeric/fft.hpp"
#include "probes/figures.hpp"

namespace linprobe::probes {

struct Estimate {
  double value = 0;
  double error = 0;  ///< This estimates how far rounding may have moved the value.
};

class ClusterContour {
 public:
  /// The table must have an empty cell.
  ClusterContour(const Problem& problem, double least_tail);

  [[nodiscard]] u64 longest() const { return clusters_.size() - 1; }
  /// Returns how many lengths from `first` on matter to a tail, or 0 if the tail is below
  /// `least_tail`.
  [[nodiscard]] u64 window_from(u64 first) const;

  /// Returns the chance that a table has a bad cluster, if a cluster of the length first + i is bad
  /// with the chance chances[i], and no other is. Several threads may call it at once.
  [[nodiscard]] Estimate any_bad_cluster(u64 first, const std::vector<double>& chances) const;

  /// These estimate the number of nodes, the time of one tail, and the memory, for a plan.
  static double nodes(const Problem& problem);
  static double tail_seconds(const Problem& problem);
  static double bytes(const Problem& problem, int threads);

 private:
  /// The nodes of the contour are z = exp(-damping + 2 pi i j / length), for whole numbers j.
  struct Circle {
    explicit Circle(const Problem& problem);
    u64 length;
    double damping = 0;
  };
  struct Node {
    numeric::Complex log_weight;  ///< This is ln(P^r / z^n).
    numeric::Complex inverse;     ///< This is 1/P.
  };

  void find_nodes() const;
  /// Returns the sum of terms[i] z^(first + i) at each node z.
  [[nodiscard]] std::vector<numeric::Complex> at_nodes(u64 first, std::vector<double> terms) const;

  Problem problem_;
  double least_tail_;
  Circle circle_;
  /// Entry k is the expected number of clusters of the length k, which is m g(k).
  std::vector<double> clusters_;
  std::vector<double> borel_;  ///< Entry k is the coefficient of z^k in P.
  mutable std::once_flag once_;
  /// These are the nodes from j = 0 on, as far as their terms matter.
  mutable std::vector<Node> nodes_;
  mutable std::optional<numeric::Fft> fft_;
};

}  // namespace linprobe::probes
