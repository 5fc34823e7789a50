// Searches for a quantile by comparing exact fractions, and widens a tie into a range.
#include "base/quantile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "base/integers.hpp"

namespace linprobe {
namespace {

/// Returns the bounds of the first method that decides whether P(value <= k) >= p, or else the
/// narrowest ones.
Bounds refined_bounds(const std::vector<CdfBounds>& methods, const Fraction& p, u64 k) {
  Bounds best;
  for (const CdfBounds& method : methods) {
    Bounds bounds = method(k);
    if (bounds.least >= p || bounds.greatest < p) return bounds;
    if (&method == &methods.front() || bounds.greatest - bounds.least < best.greatest - best.least)
      best = std::move(bounds);
  }
  return best;
}

/// Returns the number of steps, at most `most`, for which a condition goes on holding. It is meant
/// for a small answer, so it doubles its stride before it bisects.
template <class Condition>
u64 steps_while(u64 most, const Condition& holds) {
  u64 good = 0;
  while (good < most / 2 && holds(2 * good + 1)) good = 2 * good + 1;
  return first_where(good, good < most / 2 ? 2 * good : most,
                     [&](u64 steps) { return !holds(steps + 1); });
}

[[noreturn]] void refuse_level(const std::string& p) {
  throw InputError(fmt::format("there is no quantile {}; give one from 0 to 1, such as 0.99", p));
}

}  // namespace

Bounds bounds_around(const Fraction& value, const Fraction& error) {
  return {value - error, value + error};
}

Bounds bounds_of_log10(double logarithm, double error) {
  // A smaller power of two would take more than half a megabyte, so 0 stands in as its lower bound.
  constexpr long double least_exponent = -(1 << 22);
  // The slack covers the rounding of the product below, and that of exp2() to a double.
  const auto power = [&](long double exponent, int side) {
    exponent *= std::numbers::ln10_v<long double> / std::numbers::ln2_v<long double>;
    if (exponent < least_exponent && side < 0) return Fraction(0);
    exponent = std::clamp(exponent, least_exponent, 0.0L);
    const long double slack = 4e-16L - 2e-19L * exponent;
    const long double whole = std::floor(exponent);
    return Fraction(Fraction(double(std::exp2(exponent - whole + side * slack))) >> u64(-whole));
  };
  const long double centre = logarithm;
  return {power(centre - error, -1), power(centre + error, 1)};
}

Quantile find_quantile(const Fraction& p, u64 low, u64 high, const std::vector<CdfBounds>& methods,
                       const NextTrial& next_trial) {
  require_level(p);
  const auto at = [&](u64 k) { return refined_bounds(methods, p, k); };
  while (low < high && p > 0) {
    const u64 k = next_trial ? next_trial(low, high) : low + (high - low) / 2;
    const Bounds bounds = at(k);
    if (bounds.least >= p) {
      high = k;
    } else if (bounds.greatest < p) {
      low = k + 1;
    } else {
      // The tie at k stays open, and so may those of its neighbours on either side.
      low = k - steps_while(k - low, [&](u64 steps) { return at(k - steps).greatest >= p; });
      high = k + 1 + steps_while(high - k - 1, [&](u64 steps) { return at(k + steps).least < p; });
      const auto midpoint_reaches = [&](u64 trial) {
        const Bounds tied = at(trial);
        return tied.least + tied.greatest >= 2 * p;
      };
      return {first_where(low, high, midpoint_reaches), low, high};
    }
  }
  return {low, low, low};
}

Integer count_at_quantile(const Fraction& p, const Integer& total) {
  require_level(p);
  Integer count = p.get_num() * total;
  mpz_cdiv_q(count.get_mpz_t(), count.get_mpz_t(), p.get_den_mpz_t());
  return std::max<Integer>(count, 1);
}

void require_level(const Fraction& p) {
  if (p < 0 || p > 1) refuse_level(p.get_str());
}

Fraction level_of(double p) {
  if (!(p >= 0 && p <= 1)) refuse_level(fmt::format("{}", p));
  // The text is like 0.25 or 2.5e-07.
  const std::string text = fmt::format("{}", std::abs(p));
  const std::size_t mark = std::min(text.find("e-"), text.size());
  std::string digits = text.substr(0, mark);
  std::erase(digits, '.');
  const u64 exponent = mark < text.size() ? std::stoul(text.substr(mark + 2)) : 0;
  return make_fraction(Integer(digits, 10), integer_power(10, digits.size() - 1 + exponent));
}

}  // namespace linprobe
