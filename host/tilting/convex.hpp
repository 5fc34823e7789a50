// Two searches on the logarithm of a moment generating function, which is convex: that for the best
// Chernoff bound, and that for the distance past which a law has no mass to speak of.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

namespace linprobe::tilting {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Returns ln(e^a + e^b).
template <class Real>
Real log_sum(Real a, Real b) {
  const Real larger = std::max(a, b);
  return std::isinf(larger) ? larger : larger + std::log1p(std::exp(std::min(a, b) - larger));
}

/// This is a convex function at one point, with its first two derivatives.
struct Tangent {
  double at;
  double value;
  double slope;
  double curvature;
  /// A far peak of the law can make the curvature large at this point alone. This much of it lasts.
  double lasting_curvature = curvature;
};

struct Search {
  double start;
  double first_step;  ///< A step is at most this long at first, and the limit grows when it is met.
  double precision;   ///< The search ends when it expects to gain less than this.
  double good_enough = -infinity;  ///< It also ends at any value below this.
};

/// Minimises a convex function, and returns f's result at the best point. `tangent_of` takes the
/// Tangent from such a result.
///
/// The steps are Newton's. But for a law with two peaks, the function is nearly two straight lines,
/// and Newton's step overshoots. The tangents on both sides of the minimum then meet close to it.
template <class Function, class TangentOf>
auto minimise(const Function& f, const TangentOf& tangent_of, Search search) {
  constexpr int most_steps = 60;
  auto best = f(search.start);
  Tangent here = tangent_of(best);
  std::optional<Tangent> left;
  std::optional<Tangent> right;
  for (int step = 0; step < most_steps && here.value > search.good_enough; ++step) {
    if (here.slope * here.slope <= 2 * search.precision * here.lasting_curvature) break;
    (here.slope < 0 ? left : right) = here;
    double move = -here.slope / std::max(here.curvature, std::numeric_limits<double>::min());
    if (left && right) {
      const double width = right->at - left->at;
      const double meeting =
          (left->value - right->value + right->slope * width) / (right->slope - left->slope);
      if (tangent_of(best).value - (left->value + left->slope * meeting) < search.precision) break;
      if (!(std::abs(move) < width / 2))
        move = left->at + std::clamp(meeting, 0.01 * width, 0.99 * width) - here.at;
    } else if (std::abs(move) > search.first_step) {
      move = std::copysign(search.first_step, move);
      search.first_step *= 4;
    }
    auto result = f(here.at + move);
    here = tangent_of(result);
    if (here.value < tangent_of(best).value) best = std::move(result);
  }
  return best;
}

struct Reach {
  double distance;
  double shift;   ///< The bound comes from tilting by so much more.
  double growth;  ///< This is growth(shift).
};

/// Returns a distance past which a law has less than e^-exponent of its mass, on one side. For a
/// shift s > 0, growth(s) is the logarithm of the mean of e^(s X), where X is the signed distance.
/// By Chernoff's bound, (growth(s) + exponent) / s is then such a distance.
///
/// The first shift is the best one for a Gaussian law. It is halved for as long as that gains.
template <class Growth>
Reach reach_of(const Growth& growth, double deviation, double exponent) {
  const double gaussian = std::sqrt(2 * exponent);
  // A law on the integers cannot be told apart more finely than this.
  deviation = std::max(deviation, 0.5);
  Reach best{infinity, 0, 0};
  for (double shift = gaussian / deviation;; shift /= 2) {
    const double grown = growth(shift);
    const Reach found{(grown + exponent) / shift, shift, grown};
    if (!(found.distance < best.distance)) return best;
    best = found;
    // Half the shift cannot give less than twice exponent / shift.
    if (best.distance <= 2 * exponent / shift * 1.2) return best;
  }
}

}  // namespace linprobe::tilting
