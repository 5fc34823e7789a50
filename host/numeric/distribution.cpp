// Sums the trigonometric series of a Distribution.
#include <fmt/format.h>

#include <algorithm>
#include <linprobe/distribution.hpp>

#include "base/integers.hpp"
#include "exact/quick_table.hpp"
#include "numeric/characteristic.hpp"

namespace linprobe {
namespace {

using numeric::Wide;
using numeric::WideComplex;

/// Returns the probability of the `count` displacements from `first` on, which must be in the
/// window.
double mass(const Distribution& law, u64 first, u64 count) {
  const u64 window = law.high - law.low + 1;
  // The sum of e^(-i t d) over them is e^(-i t centre) sin(t count / 2) / sin(t / 2).
  const WideComplex centre_step =
      std::conj(numeric::unit_root(u128{2} * (first - law.low) + count - 1, 2 * window));
  const WideComplex count_step = numeric::unit_root(count, 2 * window);
  const WideComplex single_step = numeric::unit_root(1, 2 * window);
  WideComplex centre = 1;
  WideComplex spread = 1;
  WideComplex single = 1;
  auto sum = static_cast<Wide>(count);
  for (u64 j = 1; j <= law.harmonics.size(); ++j) {
    centre = numeric::times(centre, centre_step);
    spread = numeric::times(spread, count_step);
    single = numeric::times(single, single_step);
    sum += (2 * j == window ? 1 : 2) *
           numeric::times(WideComplex(law.harmonics[j - 1]), centre).real() * spread.imag() /
           single.imag();
  }
  return std::clamp(static_cast<double>(sum / static_cast<Wide>(window)), 0.0, 1.0);
}

CdfBounds cdf_within(const Distribution& law, double error) {
  return [&law, error](u64 d) { return bounds_around(law.cdf(d), error); };
}

/// Within three times the error of 0 or 1, the CDF is too rough to give even an estimate.
bool is_hidden(const Distribution& law, const Fraction& p) {
  if (p == 0 || (p == 1 && law.problem.items < u64{1} << 32)) return false;
  return p < 3 * law.error || 1 - p < 3 * law.error;
}

}  // namespace

double Distribution::probability(u64 displacement) const {
  return displacement < low || displacement > high ? 0 : mass(*this, displacement, 1);
}

double Distribution::cdf(u64 displacement) const {
  if (displacement < low) return 0;
  return displacement >= high ? 1 : mass(*this, low, displacement - low + 1);
}

double Distribution::tail(u64 displacement) const {
  if (displacement > high) return 0;
  return displacement <= low ? 1 : mass(*this, displacement, high - displacement + 1);
}

Quantile Distribution::quantile_of(const Fraction& p) const {
  Quantile found = exact::displacement_quantile(problem, p, cdf_within(*this, error));
  if (!found.is_decided() && is_hidden(*this, p)) found.value.reset();
  return found;
}

bool Distribution::resolves(double p) const { return !is_hidden(*this, level_of(p)); }

u64 Distribution::quantile(double p) const {
  // Where the CDF is exactly p, as in small tables, rounding must not move the quantile on.
  constexpr double rounding = 2e-15;
  if (!resolves(p)) {
    throw InputError(fmt::format(
        "the quantile {} is within the error of 0 or 1; give one at least {:.1g} from both", p,
        4 * error));
  }
  if (p == 0 || p == 1) return p == 0 ? 0 : pairs(problem.items);
  return find_quantile(level_of(p), low, high, {cdf_within(*this, std::min(error, rounding))})
      .least;
}

std::pair<u64, u64> Distribution::quantile_range(double p) const {
  if (resolves(p) && (p == 0 || p == 1)) return {quantile(p), quantile(p)};
  const u64 greatest = greatest_displacement(problem.items);
  const Quantile found = find_quantile(level_of(p), 0, greatest, {cdf_within(*this, error)});
  return {found.least, found.greatest};
}

}  // namespace linprobe
