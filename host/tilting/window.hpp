// A window gives the probabilities of one band near one displacement, with a small relative error.
//
// The band is tilted until its mean is there. Its tilted law is then nearly Gaussian, and a few
// dozen values of its characteristic function determine it. They are the harmonics of that law
// wrapped round a period of some standard deviations. Their sum has an absolute error near the
// rounding of the law's peak, and undoing the tilt turns that into a relative error.
#pragma once

#include <array>
#include <span>

#include "numeric/fft.hpp"
#include "tilting/tilts.hpp"

namespace linprobe::tilting {

struct Window {
  /// Returns null if the tilted law is far from Gaussian, and `may_refuse` is set. The band should
  /// then be split. Throws OutOfReach if it cannot be computed.
  static std::shared_ptr<const Window> of(Tilts& tilts, Band band, const TiltedBand& tilted,
                                          bool may_refuse);

  /// Returns the logarithm of the factor that turns the sum of the harmonics into a probability.
  [[nodiscard]] long double log_scale(u64 d) const {
    return log_scale_at_centre - tilt * static_cast<long double>(i64(d - centre));
  }
  [[nodiscard]] double log_error(u64 d) const;
  /// Adds the probabilities from `first` on, divided by e^reference, to `sums`.
  void add_to(std::span<double> sums, u64 first, long double reference) const;

  long double tilt;
  u64 centre;
  long double log_scale_at_centre;
  double deviation;  ///< This is the standard deviation of the tilted law.
  u64 period;
  /// The tilted law at d is the real part of the sum of entry h times e^(-2 pi i h d / period).
  std::vector<numeric::Complex> coefficients;
  /// The error is the sum of that from rounding and from cutting off the harmonics, and of what is
  /// wrapped round from below and from above.
  std::array<Bound, 3> errors;
};

}  // namespace linprobe::tilting
