// The whole distribution in floating point, for real table sizes.
#pragma once

#include <complex>
#include <linprobe/common.hpp>
#include <linprobe/quantile.hpp>
#include <utility>

namespace linprobe {
#pragma GCC visibility push(default)

/// A trigonometric series on a window that holds all but a negligible part of the mass.
/// Errors are absolute, so a value below them says only that the truth is small.
struct Distribution {
  Problem problem;
  double mean = 0;  ///< From moments(), not from the series.
  double variance = 0;
  double error = 0;              ///< Estimated, of cdf() and tail().
  double probability_error = 0;  ///< Estimated, of probability().
  std::uint64_t low = 0;         ///< The window.
  std::uint64_t high = 0;
  /// Entry j - 1 is the characteristic function of d - low at 2 pi j / (high - low + 1).
  std::vector<std::complex<double>> harmonics{};

  /// P(d = displacement), P(d <= displacement) and P(d >= displacement), each from 0 to 1.
  [[nodiscard]] double probability(std::uint64_t displacement) const;
  [[nodiscard]] double cdf(std::uint64_t displacement) const;
  [[nodiscard]] double tail(std::uint64_t displacement) const;

  /// Returns the least d with P(displacement <= d) >= p, for an exact p. If the error leaves a tie
  /// open, a small problem's exact table is computed to decide it. Otherwise the result is a range.
  [[nodiscard]] Quantile quantile_of(const Fraction& p) const;

  /// Returns the best estimate of the least d with cdf(d) >= p. A CDF within rounding of p counts
  /// as a tie, so quantile(cdf(d)) is d. Throws InputError unless resolves(p).
  [[nodiscard]] std::uint64_t quantile(double p) const;
  /// Returns the least and the greatest value that the error allows for that quantile.
  [[nodiscard]] std::pair<std::uint64_t, std::uint64_t> quantile_range(double p) const;
  /// False if p is so near to 0 or 1, without being either, that the error hides its quantile.
  [[nodiscard]] bool resolves(double p) const;
};

Distribution distribution(const Problem& problem, const RunOptions& options = {});
Plan plan_distribution(const Problem& problem, const RunOptions& options = {});

/// An asymptotic law with the parameters of a finite problem. It is an approximation only.
struct LimitLaw {
  enum class Kind { poisson, gaussian, area_airy } kind = Kind::gaussian;
  double mean = 0;
  double variance = 0;

  [[nodiscard]] std::string name() const;
  [[nodiscard]] double cdf(double displacement) const;
  /// These three come from closed forms. moment() is the mean of d to the power `order`. It is
  /// infinite past the range of a double, and throws InputError past order 1000.
  [[nodiscard]] double moment(std::uint64_t order) const;
  [[nodiscard]] double skewness() const;
  [[nodiscard]] double excess_kurtosis() const;
};

/// Area-Airy if (m - n)^2 <= m, Poisson if n^3 <= 2 m^2, and else Gaussian.
LimitLaw limit_law(const Problem& problem);

/// These two functions round the problem's limit law up to a whole number from 0, and use its exact
/// parameters. They therefore tell neighbouring displacements apart where doubles cannot.
///
/// limit_chance() is the chance of a displacement from `first` to `last`, or from `first` on. It
/// has all the digits of a double in both tails, except that it is 0 where the area-Airy law's
/// upper tail is below about 1e-100.
double limit_chance(const Problem& problem, std::uint64_t first, std::optional<std::uint64_t> last);
/// limit_quantile() takes a p below 1, since the law has no greatest value.
Quantile limit_quantile(const Problem& problem, const Fraction& p);

/// The largest difference of the two CDFs, over 400 points in the bulk (Kolmogorov's distance).
double distance(const Distribution& finite, const LimitLaw& limit);

/// What to print. Without `at` and `quantiles`, it is a grid over the bulk.
struct DistributionQuery {
  std::vector<std::uint64_t> at{};
  std::vector<double> quantiles{};
  std::uint64_t points = 0;  ///< The most rows of the grid; 0 for a readable number.
  bool limit = false;
  /// These levels follow those of `quantiles`, and may be as near to 0 or 1 as 1 - 1e-50.
  std::vector<Fraction> exact_quantiles{};
};

/// Computes and writes. It refuses a bad query or output before any work.
void compute_and_write_distribution(const Problem& problem, const DistributionQuery& query,
                                    const Output& output, const RunOptions& options = {});

void write_distribution(const Distribution& distribution, const DistributionQuery& query,
                        const Output& output);

#pragma GCC visibility pop
}  // namespace linprobe
