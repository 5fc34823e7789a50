// Takes the coefficient of z^n from a band's series at a complex x, as the mean over equally spaced
// nodes on the circle through the saddle point. band.hpp has the notation.
#pragma once

#include "numeric/fft.hpp"
#include "tilting/tilts.hpp"

namespace linprobe::tilting {

/// This is a value of a characteristic function, with the mean size of the terms that gave it.
/// Their rounding errors are in proportion to that size.
struct Harmonic {
  numeric::Complex value;
  double size;
};

class Contour {
 public:
  /// A circle with more nodes than this would take too much time and memory.
  static constexpr u64 most_nodes = u64{1} << 21;

  /// Returns enough nodes to keep the coefficients of z^(n + nodes) and z^(n - nodes) out of the
  /// result.
  static u64 nodes_for(const Problem& problem, Band band, const ClusterWeights& weights,
                       const BandLaw& law);

  Contour(const Problem& problem, Band band, const kernels::cpu::TiltedParking& parking,
          double log_z, u64 nodes);

  /// Returns the coefficient divided by `scale`, for the ratios phi_k of one angle. Several threads
  /// may call this at once.
  [[nodiscard]] Harmonic operator()(const std::vector<double>& phi, int angle) const;

  /// The band's series at the real x and z, divided by z^n, is `scale` times e^log_factor.
  kernels::cpu::Scaled scale;
  long double log_factor = 0;

 private:
  [[nodiscard]] numeric::Complex integrand(numeric::Complex change, numeric::Complex high) const;

  Band band_;
  u64 items_;
  double empty_;
  u64 nodes_;
  numeric::Fft fft_;
  /// These are the terms a_k z^k. Those before the band are divided by A_L, and those in it by
  /// their own sum B.
  std::vector<double> shares_;
  double occupied_ = 0;   ///< This is 1 - 1 / A_L.
  double chance_ = 0;     ///< This is B / A_L, the chance that one cluster is long.
  double some_long_ = 0;  ///< This is 1 - (1 - chance)^r.
  double least_change_;   ///< A node is negligible if |A / A_L|^2 - 1 is below this.
};

}  // namespace linprobe::tilting
