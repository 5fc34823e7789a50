// Recurrence (2.1) at a real point x and on the circle through it, in floating point.
//
// With a_k = F_k(x) / k! and b_j = (1 + x + ... + x^(j-1)) a_(j-1), the recurrence is
//
//   k a_k = sum over j from 1 to k of b_j a_(k-j).
//
// At a real x > 0 all terms are positive, so nothing cancels. Weighting each parking sequence by
// x^d makes its displacement d a random variable, whose law is called tilted. The share W(k, j) of
// term j in the sum is then the chance that the last car parks in place j.
//
// At the point x e^(i angle), the ratios phi_k = a_k(x e^(i angle)) / a_k(x) and psi_j, which is
// the same for b_j, are characteristic functions of tilted laws. They obey
//
//   phi_k = sum of W(k, j) psi_j phi_(k-j),
//
// in which every value is within the unit disc. All angles share W, so they go in SIMD lanes.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "core/portable.hpp"

namespace linprobe::kernels::cpu {

/// This positive number is mantissa 2^exponent. It may be far outside the range of any float.
struct Scaled {
  long double mantissa = 1;
  i64 exponent = 0;

  [[nodiscard]] Scaled times(Scaled other) const;
  [[nodiscard]] Scaled power(i64 count) const;
  [[nodiscard]] long double log() const;
  /// Returns the number itself, which is 0 if it underflows.
  [[nodiscard]] long double value() const;
};

/// These are the terms of a sequence, with the mean and the variance of the tilted law of each.
struct TiltedTerms {
  explicit TiltedTerms(std::size_t size);

  std::vector<double> mantissas;
  std::vector<i64> exponents;
  std::vector<double> means;
  std::vector<double> variances;
};

class TiltedParking {
 public:
  /// The characteristic functions are computed for so many angles at a time.
  static constexpr int angles = 8;
  /// Every array is padded by so many zeros, since the sums run over whole vectors.
  static constexpr int padding = 8;

  struct Term {
    Scaled value;
    double mean;
    double variance;
  };

  /// Computes a_k up to k = `longest`, and b_j up to one more.
  TiltedParking(double point, int longest);

  [[nodiscard]] Term a(int k) const { return term(reversed_a, last - k); }
  [[nodiscard]] Term b(int j) const { return term(forward_b, j); }
  /// Returns the number of terms in the sums up to a_k that are not negligible.
  [[nodiscard]] double kept_terms(int k) const;

  /// For each k, a Ratios has the real parts for all angles and then the imaginary parts.
  struct Ratios {
    std::vector<double> phi;
    std::vector<double> psi;

    static std::complex<double> at(const std::vector<double>& values, int k, int angle) {
      const std::size_t real = std::size_t{2} * angles * k + angle;
      return {values[real], values[real + angles]};
    }
  };
  /// Finds phi_k up to k = `longest`, and psi_j up to one more. `turns` has each e^(i angle).
  void find_ratios(std::span<const std::complex<long double>, angles> turns, int longest,
                   Ratios& ratios) const;

  double x;
  int last;
  /// a_k is at the index last - k, so that a sum reads both sequences forwards.
  TiltedTerms reversed_a;
  TiltedTerms forward_b;
  /// At a large x, the middle of a sum is negligible. Sum k then keeps only ends[k] terms at each
  /// end. A 0 means that it keeps them all.
  std::vector<int> ends;
  /// Entry j is 1 / (1 + x + ... + x^(j-1)).
  std::vector<long double> unmoved;

 private:
  static Term term(const TiltedTerms& terms, int index) {
    return {{terms.mantissas[index], terms.exponents[index]},
            terms.means[index],
            terms.variances[index]};
  }
  [[nodiscard]] int ends_of(int k) const;
};

/// Sets sums[i] to the real part of the polynomial with these coefficients at reals[i] + i
/// imaginaries[i]. The three arrays have the same size, which is a multiple of 32.
void real_parts_of_polynomial(std::span<const std::complex<double>> coefficients,
                              const double* reals, const double* imaginaries,
                              std::span<double> sums);

}  // namespace linprobe::kernels::cpu
