// Guides a search for the point at which a tail passes a level.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::probes {

/// A tail can take a second, so the search takes secant steps before it falls back on bisection.
class TailSearch {
 public:
  explicit TailSearch(double level) : target_(straightened(level)) {}

  /// Records the tail that the trial of k gave. In find_quantile(), that is the one at k + 1.
  void record(u64 k, double tail) {
    if (tail > 0 && tail < 1) seen_.emplace_back(k + 1, straightened(tail));
  }

  /// Returns the k from `low` to `high` - 1 to try next.
  u64 next_trial(u64 low, u64 high) {
    constexpr int most_secant_steps = 12;
    if (seen_.size() >= 2 && secant_steps_ < most_secant_steps) {
      ++secant_steps_;
      const auto [x0, y0] = seen_[seen_.size() - 2];
      const auto [x1, y1] = seen_.back();
      const double guess = std::round(x1 + (target_ - y1) * (x1 - x0) / (y1 - y0));
      if (guess >= double(low) && guess <= double(high + 1))
        return std::clamp(u64(guess), low + 1, high) - 1;
    }
    return low + (high - low) / (std::exchange(is_first_, false) && seen_.empty() ? 3 : 2);
  }

 private:
  /// Returns ln(-ln(1 - tail)). That is nearly linear in k, for a geometric tail and for that of a
  /// maximum, so secant steps on it converge quickly.
  static double straightened(double tail) { return std::log(-std::log1p(-tail)); }

  double target_;
  std::vector<std::pair<double, double>> seen_;
  int secant_steps_ = 0;
  bool is_first_ = true;
};

}  // namespace linprobe::probes
