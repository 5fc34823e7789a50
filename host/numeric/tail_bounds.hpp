// Proven bounds on the tails of the displacement: Markov's inequality on its central moments.
#pragma once

#include <linprobe/common.hpp>

#include "core/portable.hpp"

namespace linprobe::numeric {

/// Displacements are 64-bit words.
inline constexpr long double most_displacement = 1.8e19L;

class TailBounds {
 public:
  TailBounds(const Problem& problem, int threads);

  long double mean;
  long double variance;
  Fraction precise_mean;  ///< This is the mean to 32 digits.
  /// Entry k is the cumulant of order k over k!, in units of the standard deviation.
  std::vector<long double> cumulant_terms;

  /// Returns a bound on the chance that the displacement is at least this far from its mean.
  [[nodiscard]] double beyond(long double distance) const;
  /// Returns a distance for which beyond(distance) <= chance.
  [[nodiscard]] long double reach(double chance) const;

 private:
  std::vector<long double> central_;
};

}  // namespace linprobe::numeric
