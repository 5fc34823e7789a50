// Far from full load, a maximum has nearly Gumbel's law, whose tail T is analytic and flat at both
// ends. For such a function the error of the trapezoid rule falls exponentially with the number of
// points: halving the step squares it. So the change that the last halving made is a very safe
// estimate of the error that remains.
#include "probes/even_steps.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace linprobe::probes {
namespace {

/// The steps end below this tail. The rest of the law is counted as an error.
constexpr double last_stepped_tail = 1e-13;
/// The threads share this many steps at a time.
constexpr u64 steps_in_a_batch = 4;

/// Returns the tails at start, start + step and so on, up to the first for which `is_last` holds.
template <class IsLast>
std::vector<Estimate> walk(const TailFunction& tail, std::int64_t start, std::int64_t step,
                           const IsLast& is_last, const Context& context) {
  std::vector<Estimate> tails;
  while (tails.empty() || !is_last(tails.back().value)) {
    const u64 done = tails.size();
    tails.resize(done + steps_in_a_batch);
    context.parallel("means", steps_in_a_batch, [&](u64 i, int) {
      tails[done + i] = tail(u64(std::max<std::int64_t>(start + step * std::int64_t(done + i), 0)));
    });
  }
  return tails;
}

/// Returns the mean, counted from the first point, and the variance. It takes every `stride`-th of
/// the tails, which start with 1 and are `step` apart.
EstimatedMoments trapezoid_moments(const std::vector<Estimate>& tails, u64 step, u64 stride) {
  const auto h = static_cast<long double>(step * stride);
  long double mean = -(h + 1) / 2;
  // The function i T(i) has the slope 1 at i = 0, which gives one term of Euler and Maclaurin.
  long double weighted = (h * h - 1) / 12;
  for (u64 j = 0; j < tails.size(); j += stride) {
    mean += h * tails[j].value;
    weighted += h * static_cast<long double>(j * step) * tails[j].value;
  }
  return {{double(mean)}, {double(2 * weighted - mean * (mean + 1))}};
}

}  // namespace

EstimatedMoments moments_by_even_steps(const TailFunction& tail, Support support, u64 centre,
                                       u64 step, const Context& context) {
  const auto start = static_cast<std::int64_t>(centre);
  const auto stride = static_cast<std::int64_t>(step);
  std::vector<Estimate> tails = walk(
      tail, start - stride, -stride, [](double value) { return value == 1; }, context);
  const double first = double(centre) - double(step * tails.size());
  std::reverse(tails.begin(), tails.end());
  const std::vector<Estimate> above = walk(
      tail, start, stride, [](double value) { return value < last_stepped_tail; }, context);
  tails.insert(tails.end(), above.begin(), above.end());

  EstimatedMoments result = trapezoid_moments(tails, step, 1);
  const EstimatedMoments coarse = trapezoid_moments(tails, step, 2);
  const double deviation = std::sqrt(std::abs(result.variance.value));
  result.variance.error = std::abs(result.variance.value - coarse.variance.value) +
                          deviation * std::abs(result.mean.value - coarse.mean.value);
  result.mean.error = result.variance.error / deviation;
  result.mean.value += first;
  // Allows for an error in the tails at all values from `from` to `to`.
  const auto allow = [&](double error, double from, double to) {
    const double sum = error * std::max(to - from, 0.0);
    result.mean.error += sum;
    result.variance.error += sum * (std::abs(from + to - 2 * result.mean.value) + double(step));
  };
  double k = first;
  allow(tails.front().error, double(support.least), k);
  for (const Estimate& point : tails) {
    allow(point.error, k, k + double(step));
    k += double(step);
  }
  allow(tails.back().value, k - double(step), double(support.greatest));
  return result;
}

}  // namespace linprobe::probes
