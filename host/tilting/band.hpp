// Splits the law of the total displacement by the length of the longest cluster.
//
// By (1.5), the table of n items with r empty cells is [z^n] A^r, where A is the series of the a_k
// of kernels/cpu/tilted.hpp. For r > 1, a large displacement comes from one giant cluster. The
// logarithm of that tail is convex, so every tilted law puts its mass on either side of it and none
// reaches it. But one does within a band, which is the set of tables whose longest cluster is in a
// given range. If A_K is A cut off after order K, the band from K + 1 to L has the series A_L^r -
// A_K^r.
//
// That series has positive coefficients. So its value at any x > 0 and z > 0, divided by x^d z^n,
// bounds what the band adds to displacement d. This file finds the best z for a given x.
#pragma once

#include <linprobe/common.hpp>
#include <vector>

#include "cpu/tilted.hpp"
#include "tilting/convex.hpp"

namespace linprobe::tilting {

struct Band {
  u64 shortest;  ///< The longest cluster has at least so many items, which is at least 1.
  u64 longest;

  /// Returns the greatest displacement in the band, which comes from clusters of the longest kind.
  [[nodiscard]] u64 greatest_displacement(u64 items) const {
    return items / longest * pairs(longest) + pairs(items % longest);
  }
};

/// Entry k of each array describes the clusters of k items at one x. The logarithm is that of a_k.
struct ClusterWeights {
  std::vector<double> logarithms;
  std::vector<double> means;
  std::vector<double> variances;
};

/// Weighting each table of a band by x^d z^(its items) makes a law of the items and of d together.
struct BandLaw {
  double log_z = 0;
  double log_bound = 0;    ///< This is the logarithm of the band's series divided by z^n.
  double extra_items = 0;  ///< The mean of the items is so much more than n.
  double item_variance = 0;
  /// These two are those of d given n items, by linear regression on the items.
  double mean = 0;
  double variance = 0;
  /// This much of the variance is there even if the lengths of all clusters are known.
  double inner_variance = 0;
};

/// The problem must have at least two empty cells.
BandLaw band_law(const Problem& problem, Band band, const ClusterWeights& weights, double log_z);

/// Returns the law at the z that gives the least bound, at which it has n items on average.
BandLaw saddle_law(const Problem& problem, Band band, const ClusterWeights& weights,
                   double first_log_z);

}  // namespace linprobe::tilting
