// Evaluates the tree function T(z), the solution of T = z e^T, near a point of the positive axis.
#pragma once

#include <complex>
#include <limits>

#include "numeric/complex_functions.hpp"

namespace linprobe::numeric {

/// Returns the w with T(a e^-a z) = a e^w, for a load a below 1 and |z| <= 1. The caller passes
/// `room`, which is 1 - a, because it may know more of its digits than a subtraction would give.
///
/// The equation is (1 - a) w - a (e^w - 1 - w) = ln z, in which no two terms cancel. Newton's
/// method starts from the root of its quadratic part.
template <class Real>
std::complex<Real> tree_logarithm(Real load, Real room, std::complex<Real> log_z) {
  // The limit only ends the loop if a value is not finite.
  constexpr int most_steps = 50;
  // A step squares the relative error. So once the square of a relative correction is this small,
  // the next correction would be lost in rounding.
  constexpr Real last_square = std::numeric_limits<Real>::epsilon() / 256;
  std::complex<Real> w = Real(2) * log_z / (room + std::sqrt(room * room - 2 * load * log_z));
  for (int step = 0; step < most_steps; ++step) {
    const std::complex<Real> rest = exp_remainder(w);
    const std::complex<Real> correction =
        (room * w - load * rest - log_z) / (room - load * (w + rest));
    w -= correction;
    if (std::norm(correction) <= last_square * std::norm(w)) break;
  }
  return w;
}

}  // namespace linprobe::numeric
