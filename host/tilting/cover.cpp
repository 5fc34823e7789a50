// Improves the band with the largest error, until all errors together are small enough.
#include "tilting/cover.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace linprobe::tilting {
namespace {

/// A cover should hold for a few standard deviations around its displacement, over which errors
/// grow. So each is held to a tolerance that is smaller by one of these factors. A band that is
/// left out grows fastest, since it is far from its own peak. A window that was just computed grows
/// least.
constexpr double left_out_margin = 1e7;
constexpr double inherited_margin = 100;
constexpr double computed_margin = 4;

long double log_value_of(const Window& window, u64 d) {
  double value = 0;
  window.add_to({&value, 1}, d, window.log_scale(d));
  return value > 0 ? window.log_scale(d) + std::log(value) : -infinity;
}

}  // namespace

ScaledRows Cover::rows(u64 first, u64 count) const {
  ScaledRows result{-infinity, std::vector<double>(count)};
  for (const auto& window : windows)
    result.reference = std::max(result.reference, window->log_scale(first));
  for (const auto& window : windows) window->add_to(result.values, first, result.reference);
  return result;
}

u64 Cover::most_rows() const {
  double widest = 0;
  double steepest = 0;
  for (const auto& window : windows) {
    widest = std::max(widest, window->deviation);
    steepest = std::max(steepest, std::abs(static_cast<double>(window->tilt)));
  }
  return static_cast<u64>(std::clamp(std::min(widest / 2, 200 / steepest), 1.0, 1024.0));
}

double Cover::log_error(u64 d, u64 first) const {
  double sum = -infinity;
  for (const Bound& error : errors) {
    if (first <= error.last) sum = log_sum(sum, error.logarithm(d));
  }
  return sum;
}

double Cover::log_tail_bound(u64 d, int side) const {
  double sum = -infinity;
  for (const auto& [tilted, log_mass] : bands) {
    if (side > 0 && d > tilted.last) continue;
    sum = log_sum(sum, side * tilted.tilt > 0 ? std::min(tilted.logarithm(d), log_mass) : log_mass);
  }
  return sum;
}

CoverFinder::CoverFinder(const Problem& problem, Effort effort, double tolerance)
    : tilts(problem, std::move(effort)), tolerance_(tolerance) {
  const u64 n = problem.items;
  if (tilts.is_one_cluster() || n <= most_table_items) {
    add_leaf({tilts.is_one_cluster() ? n : 1, n}, {});
    return;
  }
  // The clusters of a larger table are mostly far shorter than n. The bands of the longer ones are
  // then settled by their chance alone, and their recurrence never runs.
  u64 shortest = 1;
  for (u64 longest = Tilts::most_cluster / 512; shortest <= std::min(n, Tilts::most_cluster);
       longest = std::min(2 * longest, Tilts::most_cluster)) {
    add_leaf({shortest, std::min(longest, n)}, {});
    shortest = longest + 1;
  }
  if (shortest <= n) add_leaf({shortest, n}, {});
}

void CoverFinder::add_leaf(Band band, const std::optional<TiltedBand>& start) {
  const u64 empty = std::max<u64>(tilts.problem.cells - tilts.problem.items, 1);
  if (band.longest < divide_up(tilts.problem.items, empty)) return;  // No table is in this band.
  const TiltedBand untilted = tilts.untilted(band);
  leaves_.push_back({band, tilts.bound_of(band, untilted).intercept, start.value_or(untilted)});
}

Bound CoverFinder::bound_of(const Leaf& leaf, u64 d) const {
  const Bound tilted = tilts.bound_of(leaf.band, leaf.tilted);
  return tilted.logarithm(d) < leaf.log_mass ? tilted : Bound{leaf.log_mass, 0, tilted.last};
}

bool CoverFinder::uses_window(const Leaf& leaf, u64 d) const {
  const Bound bound = bound_of(leaf, d);
  return leaf.window && d <= bound.last && leaf.window->log_error(d) < bound.logarithm(d);
}

double CoverFinder::log_urgency(const Leaf& leaf, u64 d) const {
  const Bound bound = bound_of(leaf, d);
  if (d > bound.last) return -infinity;
  if (!uses_window(leaf, d)) return bound.logarithm(d) + std::log(left_out_margin);
  return leaf.window->log_error(d) +
         std::log(leaf.stage == Stage::computed ? computed_margin : inherited_margin);
}

void CoverFinder::improve(std::size_t index, u64 d, double log_allowed) {
  Leaf& leaf = leaves_[index];
  const Band band = leaf.band;
  if (band.longest > Tilts::most_cluster)
    throw OutOfReach("it depends on clusters of more than 40,000 items");
  if (leaf.stage == Stage::inherited) {
    // A bound that is e^-10 of what is allowed will not soon be looked at again.
    const double good_enough = log_allowed - std::log(left_out_margin) - 10;
    leaf.tilted = tilts.aim(band, d, leaf.tilted, good_enough);
    leaf.stage = Stage::aimed;
    return;
  }
  const bool may_split = band.shortest < band.longest;
  if (leaf.stage == Stage::aimed) {
    leaf.stage = Stage::computed;
    leaf.window = Window::of(tilts, band, leaf.tilted, may_split);
    if (leaf.window) leaf.log_value = log_value_of(*leaf.window, d);
    if (leaf.window) return;
  }
  if (!may_split) throw OutOfReach("its rounding errors would be too large");
  // The bound of the whole band holds for each half.
  const TiltedBand start = leaf.tilted;
  leaves_.erase(leaves_.begin() + static_cast<std::ptrdiff_t>(index));
  const u64 middle = (band.shortest + band.longest) / 2;
  add_leaf({band.shortest, middle}, start);
  add_leaf({middle + 1, band.longest}, start);
}

std::shared_ptr<const Cover> CoverFinder::cover(u64 d) {
  for (Leaf& leaf : leaves_) {
    leaf.stage = Stage::inherited;
    if (!uses_window(leaf, d)) leaf.window = nullptr;
    if (leaf.window) leaf.log_value = log_value_of(*leaf.window, d);
  }
  while (true) {
    double log_value = -infinity;
    double all_urgency = -infinity;
    std::pair<double, std::size_t> worst{-infinity, 0};
    for (std::size_t i = 0; i < leaves_.size(); ++i) {
      const Leaf& leaf = leaves_[i];
      // A value that is mostly error says nothing of the true one.
      if (uses_window(leaf, d) && leaf.log_value > leaf.window->log_error(d) + 3)
        log_value = log_sum(log_value, static_cast<double>(leaf.log_value));
      const double urgency = log_urgency(leaf, d);
      all_urgency = log_sum(all_urgency, urgency);
      worst = std::max(worst, {urgency, i});
    }
    const double log_allowed = log_value + std::log(tolerance_);
    if (all_urgency <= log_allowed) break;
    improve(worst.second, d, log_allowed);
  }
  const auto result = std::make_shared<Cover>();
  for (const Leaf& leaf : leaves_) {
    result->bands.push_back({tilts.bound_of(leaf.band, leaf.tilted), leaf.log_mass});
    if (uses_window(leaf, d)) {
      result->windows.push_back(leaf.window);
      result->errors.insert(result->errors.end(), leaf.window->errors.begin(),
                            leaf.window->errors.end());
    } else {
      result->errors.push_back(bound_of(leaf, d));
    }
  }
  return result;
}

}  // namespace linprobe::tilting
