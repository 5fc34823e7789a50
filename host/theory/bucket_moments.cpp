// Sums the terms of bucket_windows.hpp one by one, in integers or in ball arithmetic. Buckets of
// one cell have the closed forms of (5.1) instead.
#include "theory/bucket_moments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/problem.hpp"
#include "theory/bucket_windows.hpp"
#include "theory/buckets.hpp"
#include "theory/moments.hpp"
#include "theory/q_functions.hpp"

namespace linprobe::theory {
namespace {

/// These limit counting_work() and enclosing_steps(), to a quarter of an hour or so on one thread.
constexpr double most_counting_work = 2e13;
constexpr double most_enclosing_steps = 3e9;
/// MPFR, which rounds the decimals, has no numbers below 1e-323228496.
constexpr double least_mean_exponent = -3e8;
/// Up to this counting_work(), decimals come from fractions, which are then quicker than balls.
constexpr double quick_counting_work = 1e7;
/// Each operation on a ball widens it by its last bit, and a sum has fewer than 2^32 of them.
constexpr long rounding_bits = 32;

BucketTable table_of(const BucketMomentsRequest& request) {
  return {request.problem.cells, request.problem.items, request.bucket};
}

MomentsRequest without_buckets(const BucketMomentsRequest& request) {
  return {request.problem, 1, request.exact, request.digits};
}

/// Returns the bits of M^n, which is the denominator of the fractions.
double sequence_bits(const BucketTable& table) {
  return double(table.items) * std::log2(double(table.buckets()));
}

/// Each window adds up to n integers of that many bits.
double counting_work(const BucketTable& table) {
  return double(table.longest_window()) * double(table.items) * sequence_bits(table);
}

/// Returns the bits that the digits and a double need, and 16 more, so that only one attempt in
/// thousands is too near to a tie.
long bits_for(u64 digits) {
  return 16 + std::max(60L, std::lround(double(digits) * std::log2(10)));
}

/// A long window has small terms, which need fewer bits. Its ball is valid whatever this returns.
long bits_of_window(double decay, u64 length, long bits) {
  constexpr double spare_bits = 12;
  const double lost = decay * double(length - 1) / std::numbers::ln2 - spare_bits;
  return std::lround(std::max(double(bits) - std::max(lost, 0.0), spare_bits));
}

/// Estimates the levels of all continued fractions from a sample of the windows. A level with more
/// bits counts for more.
double enclosing_steps(const BucketTable& table, long bits) {
  using namespace costs::buckets;
  const u64 last = last_relevant_window(table, bits);
  if (last == 0) return 0;
  const double decay = window_decay(table);
  const u64 samples = std::min<u64>(last, 64);
  double steps = 0;
  for (u64 i = 0; i < samples; ++i) {
    const u64 length = 1 + u64(u128{last} * (2 * i + 1) / (u128{2} * samples));
    steps += steps_like_a_window + window_steps(table, length, bits_of_window(decay, length, bits));
  }
  return steps * double(last) / double(samples) * (1 + double(bits) / bits_that_double_a_step);
}

/// Sums terms(l) for l from 1 to `last`, in an order that does not depend on the threads.
template <class Sum, class TermsOf>
Sum sum_in_parts(u64 last, const Sum& zero, const Context& context, const TermsOf& terms) {
  constexpr u64 most_parts = 1024;
  std::vector<Sum> parts(std::min(last, most_parts), zero);
  context.parallel("summing", parts.size(), [&](u64 i, int) {
    for (u64 length = i + 1; length <= last; length += parts.size())
      parts[i] = parts[i] + terms(length);
  });
  return std::accumulate(parts.begin(), parts.end(), zero);
}

BucketMoments counted_moments(const BucketMomentsRequest& request, const Context& context) {
  const BucketTable table = table_of(request);
  const u64 last = table.longest_window();
  const auto sum = sum_in_parts(last, WindowTerms<Integer>{0, 0}, context,
                                [&](u64 length) { return count_window_terms(table, length); });
  const Integer sequences = integer_power(table.buckets(), last == 0 ? 0 : table.items);
  const auto number = [&](const Fraction& value) {
    return request.exact ? exact_number(value) : decimal_number(value, request.digits);
  };
  const Fraction mean = make_fraction(sum.displacement, sequences);
  BucketMoments result{request, number(mean)};
  if (table.items > 0) result.successful_mean = number(1 + mean / table.items);
  result.unsuccessful_mean =
      number(table.items == table.cells ? Fraction(table.buckets())
                                        : make_fraction(sequences + sum.filled, sequences));
  return result;
}

/// Returns nothing if so many bits do not decide every digit. The table must have items.
std::optional<BucketMoments> enclosed_moments(const BucketMomentsRequest& request, long bits,
                                              const Context& context) {
  const BucketTable table = table_of(request);
  const long precision = bits + rounding_bits;
  const double decay = window_decay(table);
  const Ball one(1, precision);
  const WindowTerms<Ball> sum = sum_in_parts(
      last_relevant_window(table, bits), WindowTerms<Ball>{{0, precision}, {0, precision}}, context,
      [&](u64 length) {
        return enclose_window_terms(table, length, bits_of_window(decay, length, bits), precision);
      });
  Ball with_the_rest = one;  // This factor allows for the windows that were left out.
  arb_add_error_2exp_si(with_the_rest.raw(), -bits);
  const Ball displacement = sum.displacement * with_the_rest;
  const std::optional<Number> mean = displacement.decimal(request.digits);
  const std::optional<Number> hit =
      (one + displacement / Ball(table.items, precision)).decimal(request.digits);
  const std::optional<Number> miss =
      table.items == table.cells ? decimal_number(table.buckets(), request.digits)
                                 : (one + sum.filled * with_the_rest).decimal(request.digits);
  if (!mean || !hit || !miss) return std::nullopt;
  return BucketMoments{request, *mean, hit, *miss};
}

bool is_counted(const BucketMomentsRequest& request) {
  return request.exact || counting_work(table_of(request)) <= quick_counting_work;
}

Plan counting_plan(const BucketMomentsRequest& request, const Context& context) {
  using namespace costs::buckets;
  const BucketTable table = table_of(request);
  const double work = counting_work(table);
  if (work > most_counting_work) {
    throw InputError(
        fmt::format("exact means with buckets are limited to n^3 log2(m/b) / b = {:.0e}, and these "
                    "have {:.2g}; leave out `exact` for decimals",
                    most_counting_work, work));
  }
  const auto windows = static_cast<double>(table.longest_window());
  const double bits = windows > 0 ? sequence_bits(table) : 0;
  return {"sums over windows of buckets, in integers", "cpu",
          counted_bit_seconds * work / std::clamp(windows, 1.0, double(context.threads)),
          u64(costs::process_bytes + bits * (fraction_bytes + std::min(windows, 1024.0) / 4)),
          u64(300 + (request.exact ? 6 * std::log10(2) * bits : 3 * double(request.digits)))};
}

Plan enclosing_plan(const BucketMomentsRequest& request, const Context& context) {
  const BucketTable table = table_of(request);
  if (table.items > table.bucket &&
      log_first_overflow(table) < least_mean_exponent * std::numbers::ln10) {
    throw InputError(
        "a bucket overflows with a chance near or below 1e-300000000, which is past the limit; a "
        "search reads one bucket");
  }
  const double steps = enclosing_steps(table, bits_for(request.digits));
  if (steps > most_enclosing_steps) {
    throw InputError(
        fmt::format("the means with buckets are limited to {:.0e} steps, and these need {:.2g}; "
                    "lower the load, the cells or `digits`",
                    most_enclosing_steps, steps));
  }
  return {"sums over windows of buckets, in ball arithmetic", "cpu",
          costs::buckets::step_seconds * steps / context.threads, u64(costs::process_bytes),
          300 + 3 * request.digits};
}

}  // namespace

Plan bucket_moments_plan(const BucketMomentsRequest& request, const Context& context) {
  if (request.problem.confined) throw InputError("give `bucket` or `confined`, not both");
  validate(request.problem);
  require_whole_buckets(request.problem.cells, request.bucket);
  require_digits(request.digits);
  if (request.bucket == 1) return moments_plan(without_buckets(request), context);
  return is_counted(request) ? counting_plan(request, context) : enclosing_plan(request, context);
}

BucketMoments compute_bucket_moments(const BucketMomentsRequest& request, const Context& context) {
  if (request.bucket == 1) {
    const Moments moments = compute_moments(without_buckets(request), context);
    return {request, moments.mean, moments.successful_mean, moments.unsuccessful_mean};
  }
  if (is_counted(request)) return counted_moments(request, context);
  // No ball settles an exact tie, but only a fraction about as short as the digits can end in one.
  return with_enough_precision(bits_for(request.digits), [&](long bits) {
    const bool may_tie =
        bits > bits_for(request.digits) && double(bits) > sequence_bits(table_of(request));
    return may_tie ? counted_moments(request, context) : enclosed_moments(request, bits, context);
  });
}

}  // namespace linprobe::theory
