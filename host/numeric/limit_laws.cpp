// The limit laws of Flajolet, Poblete and Viola (1998) and Janson (2001).
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <linprobe/distribution.hpp>
#include <numbers>
#include <vector>

#include "base/problem.hpp"
#include "theory/area_airy.hpp"
#include "theory/special.hpp"

namespace linprobe {
namespace {

using theory::Ball;

/// A value is computed with each of these numbers of bits in turn, until it is accurate enough.
/// The area-Airy law's upper tail is a difference from 1, so the last gives it down to 1e-100.
constexpr std::array<long, 2> limit_precisions{128, 416};
constexpr long moment_precision = 192;

/// Returns P(X <= d) for a Poisson law with a positive mean, or P(X > d) if `above` is set. Arb's
/// incomplete gamma function loses all its digits near a large mean, so this sums the chances on
/// the side of d that faces away from the mean. They fall at each step.
Ball poisson_side(const Fraction& exact_mean, u64 d, bool above, long precision) {
  // The logarithm of the first chance is a difference of numbers of up to 2^70.
  const long bits = precision + 70;
  const bool upwards = d >= exact_mean;
  const Ball one(1, bits);
  const Ball mean(exact_mean, bits);
  Ball k(Fraction(d) + (upwards ? 1 : 0), bits);
  const Ball first = (k * mean.apply(arb_log) - mean - (k + one).apply(arb_lgamma)).apply(arb_exp);
  Ball term = one;
  Ball sum = one;
  while (arf_cmpabs_2exp_si(arb_midref(term.raw()), -bits) > 0) {
    if (upwards) arb_add_ui(k.raw(), k.raw(), 1, bits);
    arb_mul(term.raw(), term.raw(), (upwards ? mean : k).raw(), bits);
    arb_div(term.raw(), term.raw(), (upwards ? k : mean).raw(), bits);
    if (!upwards) arb_sub_ui(k.raw(), k.raw(), 1, bits);
    arb_add(sum.raw(), sum.raw(), term.raw(), bits);
  }
  // Each later step multiplies by at most mean / (mean + 1), so the rest is at most mean * term.
  arb_add_error(sum.raw(), (mean * term).raw());
  return upwards == above ? first * sum : one - first * sum;
}

/// Returns P(X <= d) for the limit law X of a problem, or P(X > d) if `above` is set. The
/// parameters are those of limit_law(), as fractions.
Ball limit_side(const Problem& problem, u64 d, bool above, long precision) {
  const LimitLaw::Kind kind = limit_law(problem).kind;
  const Fraction m(problem.cells);
  const Fraction n(problem.items);
  if (kind == LimitLaw::Kind::area_airy) {
    const Ball scale = Ball(n * n * n / 8, precision).apply(arb_sqrt);
    const Ball below = theory::area_airy_cdf(Ball(d, precision) / scale);
    return above ? Ball(1, precision) - below : below;
  }
  if (n == 0) return {above ? 0 : 1, precision};
  if (kind == LimitLaw::Kind::poisson) return poisson_side(n * n / (2 * m), d, above, precision);
  const Fraction a = n / m;
  const Fraction room_squared = (1 - a) * (1 - a);
  const Fraction variance =
      n * a * (6 + a * (-6 + a * (4 - a))) / (12 * room_squared * room_squared);
  const Fraction excess = d - n * n / (2 * (m - n));
  const Ball z = Ball(above ? excess : Fraction(-excess), precision) /
                 Ball(2 * variance, precision).apply(arb_sqrt);
  return z.apply(arb_hypgeom_erfc) * Fraction(1, 2);
}

/// Returns the double nearest to the probability that `compute` encloses for a given precision. If
/// no precision gives its digits, the result is 0, provided that the probability is negligible.
template <class Compute>
double accurate_double(const Compute& compute) {
  constexpr long double_bits = 55;
  constexpr double negligible = 1e-90;
  for (const long precision : limit_precisions) {
    const Ball value = compute(precision);
    if (arb_rel_accuracy_bits(value.raw()) > double_bits) return value.midpoint();
    if (precision == limit_precisions.back() && value.bounds().greatest < negligible) return 0;
  }
  throw RunError("rounding hides a probability of the limit law");
}

/// Returns the area-Airy law's central moment of an order, over that power of its deviation.
double standardized_airy_moment(u64 order) {
  const Ball mean = theory::area_airy_moment(1, moment_precision);
  Ball sum(0, moment_precision);
  for (u64 k = 0; k <= order; ++k)
    sum = sum + theory::area_airy_moment(k, moment_precision) *
                    (mean * Fraction(-1)).power(order - k) * Fraction(binomial(order, k));
  const Ball variance = theory::area_airy_moment(2, moment_precision) - mean * mean;
  return (sum / variance.apply(arb_sqrt).power(order)).midpoint();
}

}  // namespace

LimitLaw limit_law(const Problem& problem) {
  validate(problem);
  const auto m = static_cast<double>(problem.cells);
  const auto n = static_cast<double>(problem.items);
  const auto r = static_cast<double>(problem.cells - problem.items);
  if (r * r <= m && n > 0) {
    const double scale = std::pow(n / 2, 1.5);
    return {LimitLaw::Kind::area_airy, std::sqrt(std::numbers::pi) * scale,
            (10.0 / 3 - std::numbers::pi) * scale * scale};
  }
  // Here the Poisson law's error in the mean, and the Gaussian's in the shape, are equal.
  if (n * n * n <= 2 * m * m) return {LimitLaw::Kind::poisson, n * n / (2 * m), n * n / (2 * m)};
  const double a = n / m;
  return {LimitLaw::Kind::gaussian, n * n / (2 * r),
          n * a * (6 + a * (-6 + a * (4 - a))) / (12 * std::pow(r / m, 4))};
}

std::string LimitLaw::name() const {
  if (kind == Kind::area_airy) return "area-Airy";
  return kind == Kind::poisson ? "Poisson" : "Gaussian";
}

double LimitLaw::cdf(double displacement) const {
  if (kind == Kind::gaussian) return std::erfc((mean - displacement) / std::sqrt(2 * variance)) / 2;
  if (kind == Kind::area_airy) {
    const double x = displacement / mean * std::sqrt(std::numbers::pi);
    if (!std::isfinite(x)) return x > 0 ? 1 : 0;
    return accurate_double([&](long bits) { return theory::area_airy_cdf(Ball(x, bits)); });
  }
  if (displacement < 0) return 0;
  if (displacement > mean + 40 * (1 + std::sqrt(mean))) return 1;
  return theory::chi_square_tail(2 * mean, 2 * static_cast<u64>(displacement) + 2);
}

double LimitLaw::moment(u64 order) const {
  constexpr u64 most_order = 1000;
  if (order > most_order)
    throw InputError(fmt::format("a limit law's moments are limited to order {}", most_order));
  const Ball centre(mean, moment_precision);
  if (kind == Kind::area_airy) {
    const Ball scale = centre / theory::area_airy_moment(1, moment_precision);
    return (scale.power(order) * theory::area_airy_moment(order, moment_precision)).midpoint();
  }
  // The moments follow from the cumulants by m_(k+1) = the sum of C(k, j) kappa_(j+1) m_(k-j).
  // Every cumulant of a Poisson law is its mean, and a Gaussian has only the first two.
  std::vector<Ball> moments{Ball(1, moment_precision)};
  for (u64 k = 0; k < order; ++k) {
    Ball sum = moments[k] * centre;
    for (u64 j = 1; j <= k && (j == 1 || kind == Kind::poisson); ++j)
      sum = sum + moments[k - j] * Fraction(Fraction(variance) * binomial(k, j));
    moments.push_back(sum);
  }
  return moments.back().midpoint();
}

double LimitLaw::skewness() const {
  if (kind == Kind::area_airy) return standardized_airy_moment(3);
  return kind == Kind::poisson ? 1 / std::sqrt(mean) : 0;
}

double LimitLaw::excess_kurtosis() const {
  if (kind == Kind::area_airy) return standardized_airy_moment(4) - 3;
  return kind == Kind::poisson ? 1 / mean : 0;
}

double limit_chance(const Problem& problem, u64 first, std::optional<u64> last) {
  if (last && *last < first) return 0;
  // The difference is taken between the smaller tails, which keep their digits.
  const bool above = double(first) > limit_law(problem).mean;
  return accurate_double([&](long precision) {
    const Ball start =
        first > 0 ? limit_side(problem, first - 1, above, precision) : Ball(0, precision);
    const Ball end =
        last ? limit_side(problem, *last, above, precision) : Ball(above ? 0 : 1, precision);
    return above ? start - end : end - start;
  });
}

Quantile limit_quantile(const Problem& problem, const Fraction& p) {
  require_level(p);
  const LimitLaw law = limit_law(problem);
  if (p == 1) throw InputError("a limit law has no greatest value; give a quantile below 1");
  std::vector<CdfBounds> methods;
  methods.reserve(limit_precisions.size());
  for (const long precision : limit_precisions) {
    methods.emplace_back([&, precision](u64 d) {
      const bool above = double(d) > law.mean;
      const Bounds side = limit_side(problem, d, above, precision).bounds();
      return above ? side.complement() : side;
    });
  }
  // Far from the bulk the functions are slow, so the search steps outwards from the mean by
  // doubling distances until it has passed the quantile, and only then bisects.
  const auto next_trial = [&](u64 low, u64 high) {
    const double stride = std::sqrt(law.variance) + 1;
    const double middle = double(low) / 2 + double(high) / 2;
    const double trial =
        std::clamp(middle, std::min(2 * double(high) - law.mean, law.mean) - stride,
                   std::max(2 * double(low) - law.mean, law.mean) + stride);
    return trial == middle ? low + (high - low) / 2 : std::clamp(u64(trial), low, high - 1);
  };
  const Quantile found = find_quantile(p, 0, ~u64{0}, methods, next_trial);
  if (found.least == ~u64{0}) throw InputError("the displacement passes the limit of 1.8e19");
  return found.greatest == ~u64{0} ? Quantile{{}, found.least, found.greatest} : found;
}

double distance(const Distribution& finite, const LimitLaw& limit) {
  constexpr u64 points = 400;
  const double edge = std::min(std::max(1e-6, 10 * finite.error), 0.3);
  const u64 first = finite.quantile(edge);
  const u64 last = finite.quantile(1 - edge);
  const LimitLaw own = limit_law(finite.problem);
  const bool is_own =
      own.kind == limit.kind && own.mean == limit.mean && own.variance == limit.variance;
  double largest = 0;
  for (u64 d = first; d <= last; d += 1 + (last - first) / points) {
    const double continuous = is_own ? limit_chance(finite.problem, 0, d) : limit.cdf(double(d));
    largest = std::max(largest, std::abs(finite.cdf(d) - continuous));
    // Just below d a continuous law has nearly the same value, and the finite one has not jumped.
    if (limit.kind != LimitLaw::Kind::poisson)
      largest = std::max(largest, std::abs(1 - finite.tail(d) - continuous));
  }
  return largest;
}

}  // namespace linprobe
