// Judges an observed displacement by its distribution under random hashing.
#include "hash_test/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/problem.hpp"
#include "numeric/inversion.hpp"
#include "probes/maxima.hpp"
#include "theory/moments.hpp"

namespace linprobe::hash_test {
namespace {

/// The p-value may take this long by the model of one thread, which is the same on any machine.
constexpr double affordable_seconds = 12;
constexpr u64 most_hash_bits = 1024;

double p_value_tolerance(const CheckRequest& request) {
  return std::min(1e-8, 1e-4 * request.alpha);
}

bool is_affordable(const numeric::Inversion& inversion) {
  return inversion.obstacle().empty() && inversion.thread_seconds() <= affordable_seconds;
}

/// Returns the time that the p-values of the two maxima take, or nothing if it is too long.
std::optional<double> seconds_of_maxima(const Problem& problem, Policy policy) {
  if (!probes::is_within_limit(problem)) return std::nullopt;
  const double seconds = probes::Maxima::start_seconds(problem, least_p_of_a_maximum) +
                         probes::Maxima::tail_seconds(problem, policy);
  return seconds <= affordable_seconds / 4 ? std::optional(seconds) : std::nullopt;
}

/// Sets the p-value, and returns P(d <= observed) or a bound on it.
double find_chances(HashCheck& result, const numeric::TailBounds& bounds, const Context& context) {
  const Problem problem{result.request.cells, result.items};
  const long double excess = static_cast<long double>(result.displacement) - bounds.mean;
  const double tolerance = p_value_tolerance(result.request);
  result.p_value = bounds.beyond(excess);
  result.p_is_bound = true;
  double lower = bounds.beyond(-excess);
  if (std::min(result.p_value, lower) < tolerance) return lower;

  const numeric::Inversion inversion(problem, bounds, tolerance, context);
  if (!is_affordable(inversion)) {
    result.remarks.emplace_back(
        "the table is too large and full for a quick p-value, so it is bounded by the moments; "
        "`distribution()` gives its value");
    return lower;
  }
  const Distribution law = inversion.run();
  const double tail = law.tail(result.displacement);
  result.p_is_bound = tail < 10 * law.error;
  result.p_value = result.p_is_bound ? std::min(result.p_value, tail + law.error) : tail;
  return std::min(lower, law.cdf(result.displacement) + law.error);
}

void find_chances_of_maxima(HashCheck& result) {
  const Problem problem{result.request.cells, result.items};
  const Policy policy = result.request.policy;
  result.largest_displacement_p_value = result.longest_cluster_p_value = std::nan("");
  if (!seconds_of_maxima(problem, policy)) {
    result.remarks.emplace_back("the table is too large and full for p-values of its maxima");
    return;
  }
  const probes::Maxima maxima(problem, policy, least_p_of_a_maximum);
  const auto chance = [&](probes::Figure figure, u64 value) {
    return std::max(maxima.tail(figure, value), least_p_of_a_maximum);
  };
  result.longest_cluster_p_value = chance(probes::Figure::longest_cluster, result.longest_cluster);
  if (policy != Policy::lcfs)
    result.largest_displacement_p_value =
        chance(probes::Figure::largest_displacement, result.largest_displacement);
}

void remark_on_width(HashCheck& result) {
  const double values = std::ldexp(1.0, static_cast<int>(std::min<u64>(result.request.bits, 500)));
  const auto n = static_cast<double>(result.items);
  const double chance_repeats = n * n / 2 / values;
  if (static_cast<double>(result.repeated) > chance_repeats + 5 * std::sqrt(chance_repeats)) {
    result.remarks.push_back(
        fmt::format("chance would repeat about {:.2g} values of {} bits; are the keys distinct?",
                    chance_repeats, result.request.bits));
  }
  if (values < static_cast<double>(result.request.cells)) {
    result.remarks.push_back(
        fmt::format("{} bits cannot reach all the cells", result.request.bits));
  }
}

}  // namespace

void validate_request(const CheckRequest& request) {
  validate({request.cells, 0});
  if (!(request.alpha > 0 && request.alpha < 1))
    throw InputError("`alpha` must be between 0 and 1");
  if (request.bits > most_hash_bits)
    throw InputError(fmt::format("`bits` is past the limit of {}", most_hash_bits));
  if (request.base != 0 && request.base != 2 && request.base != 10 && request.base != 16)
    throw InputError("`base` must be 2, 10 or 16");
  if (request.raw_bits != 0 && request.raw_bits != 32 && request.raw_bits != 64)
    throw InputError("`raw` words have 32 or 64 bits");
  if (request.all_fields && !request.column.empty())
    throw InputError("give `column` or `all_fields`, not both");
  if ((request.reduction == Reduction::mask || request.reduction == Reduction::high) &&
      !std::has_single_bit(request.cells)) {
    throw InputError(fmt::format(
        "`reduction` mask and high need a power of two, and m is {}; use mod or fastrange",
        request.cells));
  }
}

double placing_bytes(u64 values, bool are_wide) {
  return double(values) *
         (are_wide ? costs::hashes::bytes_per_wide_value : costs::hashes::bytes_per_value);
}

Plan p_values_plan(u64 items, const CheckRequest& request, const Context& context) {
  const Problem problem{request.cells, items};
  const numeric::TailBounds bounds(problem, context.threads);
  const numeric::Inversion inversion(problem, bounds, p_value_tolerance(request), context);
  Plan plan = is_affordable(inversion) ? inversion.plan() : Plan{};
  plan.seconds += seconds_of_maxima(problem, request.policy).value_or(0);
  return plan;
}

std::string p_text(const HashCheck& result) {
  return fmt::format("p {} {:.3g}", result.p_is_bound ? "<=" : "=", result.p_value);
}

HashCheck judge(HashValues values, const CheckRequest& request, const Context& context) {
  HashCheck result{request};
  result.request.base = values.base;
  result.remarks = std::move(values.remarks);
  result.layout = values.layout;
  result.notation = values.notation;
  context.require_memory(
      costs::process_bytes + placing_bytes(values.magnitudes.size(), !values.wide.empty()),
      "test fewer values");
  if (values.magnitudes.size() >> 32 != 0)
    throw InputError("there are more than 2^32 values; test fewer");
  place_hashes(std::move(values), result, context);
  remark_on_width(result);
  const Problem problem{request.cells, result.items};
  const numeric::TailBounds bounds(problem, context.threads);
  result.expected = static_cast<double>(bounds.mean);
  result.standard_deviation = static_cast<double>(std::sqrt(bounds.variance));
  if (bounds.variance > 0)
    result.z_score =
        (static_cast<double>(result.displacement) - result.expected) / result.standard_deviation;
  result.expected_successful_probes = 1 + result.expected / static_cast<double>(result.items);
  result.expected_unsuccessful_probes =
      theory::compute_moments({problem, 1}, Context({.threads = 1})).unsuccessful_mean.value;
  result.too_even = find_chances(result, bounds, context) < request.alpha;
  find_chances_of_maxima(result);
  result.rejected = result.p_value < request.alpha;
  result.verdict =
      result.rejected
          ? fmt::format("FAIL: these hashes cluster more than random ones ({}, below {:g})",
                        p_text(result), request.alpha)
      : result.too_even ? "PASS: no clustering, but the hashes are far more even than random ones, "
                          "so other keys may behave quite differently"
      : result.p_is_bound
          ? fmt::format("PASS: the bound on p shows no clustering beyond chance ({})",
                        p_text(result))
          : fmt::format("PASS: consistent with random hashing ({})", p_text(result));
  return result;
}

}  // namespace linprobe::hash_test
