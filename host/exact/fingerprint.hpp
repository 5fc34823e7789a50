// A table's fingerprint is the sum of its counts and the value of its polynomial at a random point
// modulo a prime q. Equations (2.1) and (1.5) predict that value, by scalar code that shares
// nothing with the kernels. A table of degree N that is wrong modulo q has the right value at no
// more than N of the q points.
#pragma once

#include "exact/decimal.hpp"

namespace linprobe::exact {

/// Returns the number of hash sequences, which is m^n, or (m - n) m^(n-1) if the problem is
/// confined.
Integer total_of(const Problem& problem);

/// A RandomPoint is a value of x modulo a prime below 2^61, at which tables are evaluated.
class RandomPoint {
 public:
  explicit RandomPoint(u64 prime);
  RandomPoint(u64 prime, u64 point);
  /// Returns a random point modulo a random prime of 61 bits, which is none of the kernels' primes.
  static RandomPoint independent();

  /// Returns the value that the problem's polynomial must have at this point.
  [[nodiscard]] u64 expected(const Problem& problem) const;
  /// Returns the value at this point of the polynomial with these coefficients.
  [[nodiscard]] u64 evaluate(std::span<const u32> coefficients) const;

  [[nodiscard]] u64 residue(LimbSpan number) const { return horner(number, limb_powers_); }

  [[nodiscard]] u64 prime() const { return prime_; }
  [[nodiscard]] u64 point() const { return point_; }
  [[nodiscard]] u64 times(u64 a, u64 b) const { return static_cast<u64>(u128{a} * b % prime_); }
  [[nodiscard]] u64 power(u64 base, u64 exponent) const;

 private:
  [[nodiscard]] std::vector<u64> powers(u64 base) const;
  [[nodiscard]] u64 horner(std::span<const u32> coefficients, const std::vector<u64>& powers) const;
  [[nodiscard]] u64 convolve(const std::vector<u64>& a, const std::vector<u64>& b, u64 order) const;

  u64 prime_;
  u64 point_;
  std::vector<u64> point_powers_;
  std::vector<u64> limb_powers_;
};

/// A list of counts runs by ascending or by descending displacement, which is the power of x.
enum class Order { ascending, descending };

/// A Fingerprint keeps the sum of consecutive counts of a table, and their value at a point for
/// both orders of the counts.
class Fingerprint {
 public:
  Fingerprint(const RandomPoint& point, u64 first_displacement);

  void add(LimbSpan count) { add(count, point_->residue(count)); }
  void add(LimbSpan count, u64 residue);
  /// Adds the fingerprint of the counts that come directly after these.
  void append(const Fingerprint& later);

  /// Does the same for `rows` counts of which only the sum and the value in ascending order are
  /// known.
  void append(u64 rows, LimbSpan sum, u64 value);

  [[nodiscard]] u64 rows() const { return rows_; }
  [[nodiscard]] Limbs sum() const { return sum_.total(); }

  [[nodiscard]] u64 value(Order order) const {
    return order == Order::ascending ? value_ : reversed_value_;
  }

  /// Says why these are not the problem's counts in this order. The text is empty if they are.
  [[nodiscard]] std::string failure(const Problem& problem, Order order = Order::ascending) const;

 private:
  const RandomPoint* point_;
  u64 power_;
  u64 value_ = 0;
  u64 reversed_value_ = 0;
  u64 rows_ = 0;
  ColumnSum sum_;
};

}  // namespace linprobe::exact
