// Evaluates a table's counts at one point modulo a prime, and finds the value that (2.1) and (1.5)
// predict there.
#include "exact/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>

#include "base/integers.hpp"
#include "base/problem.hpp"

namespace linprobe::exact {
namespace {

/// This many products of 61-bit numbers fit in 128 bits with room to spare.
constexpr std::size_t lazy_terms = 32;
/// This many products of a 61-bit and a 32-bit number fit in 128 bits too.
constexpr std::size_t horner_stride = 256;

u64 random_between(u64 low, u64 high) {
  std::random_device source;
  return std::uniform_int_distribution<u64>(low, high)(source);
}

}  // namespace

Integer total_of(const Problem& problem) {
  if (problem.items == 0) return 1;
  return integer_power(problem.cells, problem.items - 1) *
         (problem.confined ? problem.cells - problem.items : problem.cells);
}

RandomPoint::RandomPoint(u64 prime) : RandomPoint(prime, random_between(2, prime - 1)) {}

RandomPoint::RandomPoint(u64 prime, u64 point)
    : prime_(prime),
      point_(point),
      point_powers_(powers(point_)),
      limb_powers_(powers(kernels::cpu::limb_base % prime)) {}

RandomPoint RandomPoint::independent() {
  Integer prime = random_between(u64{1} << 60, (u64{1} << 61) - (u64{1} << 32));
  mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
  return RandomPoint(prime.get_ui());
}

u64 RandomPoint::power(u64 base, u64 exponent) const {
  u64 result = 1;
  for (; exponent != 0; exponent /= 2, base = times(base, base)) {
    if (exponent % 2 == 1) result = times(result, base);
  }
  return result;
}

std::vector<u64> RandomPoint::powers(u64 base) const {
  std::vector<u64> result(horner_stride + 1, 1);
  for (std::size_t i = 1; i < result.size(); ++i) result[i] = times(result[i - 1], base);
  return result;
}

u64 RandomPoint::horner(std::span<const u32> coefficients, const std::vector<u64>& powers) const {
  u64 value = 0;
  for (std::size_t end = coefficients.size(); end > 0;) {
    const std::size_t first = (end - 1) / horner_stride * horner_stride;
    u128 sum = u128{value} * powers[horner_stride];
    for (std::size_t i = first; i < end; ++i) sum += u128{powers[i - first]} * coefficients[i];
    value = static_cast<u64>(sum % prime_);
    end = first;
  }
  return value;
}

u64 RandomPoint::evaluate(std::span<const u32> coefficients) const {
  return horner(coefficients, point_powers_);
}

/// Returns the sum of a[k] b[order - k] for k from 1 to `order`.
u64 RandomPoint::convolve(const std::vector<u64>& a, const std::vector<u64>& b, u64 order) const {
  u128 sum = 0;
  for (u64 k = 1; k <= order; ++k) {
    sum += u128{a[k]} * b[order - k];
    if (k % lazy_terms == 0) sum %= prime_;
  }
  return static_cast<u64>(sum % prime_);
}

u64 RandomPoint::expected(const Problem& problem) const {
  const u64 n = std::min(problem.items, problem.cells - 1);
  if (n == 0) return 1;
  const u64 empty = (problem.cells - n) % prime_;
  // With f_k = F_k/k!, (2.1) says that F'/F has the terms (1 + ... + x^(k-1)) f_(k-1), which are
  // kept in `slopes`. The power in (1.5) then has r times that logarithmic derivative.
  std::vector<u64> inverses(n + 1, 1);
  std::vector<u64> slopes(n + 1);
  std::vector<u64> parking(n + 1, 1);
  std::vector<u64> power_terms(n + 1, 1);
  u64 geometric = 0;
  u64 factorial = 1;  // At the start of step k, this is (k - 1)!.
  for (u64 k = 1; k <= n; ++k) {
    if (k > 1) inverses[k] = times(prime_ - prime_ / k, inverses[prime_ % k]);
    geometric = (times(geometric, point_) + 1) % prime_;
    slopes[k] = times(geometric, parking[k - 1]);
    if (k == n) break;
    parking[k] = times(convolve(slopes, parking, k), inverses[k]);
    power_terms[k] = empty == 1
                         ? parking[k]
                         : times(times(convolve(slopes, power_terms, k), inverses[k]), empty);
    factorial = times(factorial, k);
  }
  u64 value = times(convolve(slopes, power_terms, n), factorial);
  value = times(value, problem.confined ? empty : problem.cells % prime_);
  // The last item of a full table is displaced by 0 to m - 1, each in one way.
  return n == problem.items ? value : times(value, (times(geometric, point_) + 1) % prime_);
}

Fingerprint::Fingerprint(const RandomPoint& point, u64 first_displacement)
    : point_(&point), power_(point.power(point.point(), first_displacement)) {}

void Fingerprint::add(LimbSpan count, u64 residue) {
  value_ = (value_ + point_->times(residue, power_)) % point_->prime();
  reversed_value_ = (point_->times(reversed_value_, point_->point()) + residue) % point_->prime();
  power_ = point_->times(power_, point_->point());
  sum_.add(count);
  ++rows_;
}

void Fingerprint::append(const Fingerprint& later) {
  value_ = (value_ + later.value_) % point_->prime();
  const u64 shift = point_->power(point_->point(), later.rows_);
  reversed_value_ =
      (point_->times(reversed_value_, shift) + later.reversed_value_) % point_->prime();
  power_ = later.power_;
  sum_.add(later.sum());
  rows_ += later.rows_;
}

void Fingerprint::append(u64 rows, LimbSpan sum, u64 value) {
  value_ = (value_ + value) % point_->prime();
  sum_.add(sum);
  rows_ += rows;
}

std::string Fingerprint::failure(const Problem& problem, Order order) const {
  const u64 expected_rows = pairs(problem.items) + 1;
  if (rows_ != expected_rows) {
    return fmt::format("it {}: it has {} counts, and {} has {}",
                       rows_ < expected_rows ? "is cut short" : "is too long", rows_,
                       "the table of " + describe(problem), expected_rows);
  }
  if (to_integer(sum()) != total_of(problem)) {
    return "the sum of its counts is not the number of hash sequences for " + describe(problem);
  }
  if (value(order) != point_->expected(problem)) {
    return "its value at a random point disagrees with recurrence (2.1) for " + describe(problem);
  }
  return {};
}

}  // namespace linprobe::exact
