// The law of the total displacement d in floating point, for tables too large for exact counts, and
// the limit laws that approximate it.
#pragma once

#include <complex>
#include <linprobe/common.hpp>
#include <linprobe/quantile.hpp>
#include <memory>
#include <utility>

namespace linprobe {
#pragma GCC visibility push(default)

/// A Distribution is a trigonometric series on a window of displacements, which holds all but a
/// negligible part of the probability. Its errors are absolute, so a value below them says only
/// that the true value is small.
struct Distribution {
  Problem problem;
  double mean = 0;  ///< The mean and the variance come from moments(), and not from the series.
  double variance = 0;
  double error = 0;              ///< This is an estimate of the largest error of cdf() and tail().
  double probability_error = 0;  ///< This is an estimate of the largest error of probability().
  std::uint64_t low = 0;         ///< The window runs from `low` to `high`, both included.
  std::uint64_t high = 0;
  /// Entry j - 1 is the characteristic function of d - low at 2 pi j / (high - low + 1).
  std::vector<std::complex<double>> harmonics{};

  /// These return P(d = displacement), P(d <= displacement) and P(d >= displacement).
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
  /// Returns false if p is so near to 0 or 1, without being either, that the error hides its
  /// quantile.
  [[nodiscard]] bool resolves(double p) const;
};

/// Computes the law. Throws InputError if the table is past a limit of docs/limits.md.
Distribution distribution(const Problem& problem, const RunOptions& options = {});
/// Estimates what distribution() would take, without running it.
Plan plan_distribution(const Problem& problem, const RunOptions& options = {});

/// These are the logarithms in base 10 of P(d = k), P(d <= k) and P(d >= k) for one k.
struct LogRow {
  double log10_probability = 0;
  double log10_cdf = 0;
  double log10_tail = 0;
  /// This is an estimate of the largest relative error of the three probabilities. It is at most
  /// 1e-9 for up to 10,000 items.
  double relative_error = 0;
};

/// A Tails gives the rows and quantiles of a law with a relative error, however far out they are.
/// Where the law's series has too few digits, it tilts the law towards them. It keeps what it has
/// computed, so nearby rows are quick. Copies share that, and several threads may use them.
///
/// For more than 10,000 items, a call gives up after about a minute, with a remark.
class Tails {
 public:
  explicit Tails(const Distribution& law);

  /// Returns nothing if the row is out of reach, and the series has no digit of it either.
  [[nodiscard]] std::optional<LogRow> row(std::uint64_t displacement,
                                          const RunOptions& options = {}) const;
  /// Returns the least d with P(displacement <= d) >= p, or the range that holds it.
  [[nodiscard]] Quantile quantile(const Fraction& p, const RunOptions& options = {}) const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// Writes the probability, the CDF and the tail of every displacement with a relative error of
/// 1e-9, as `linprobe dist --all` does. The table may have up to 10,000 items, and the output is
/// CSV or HDF5. The law is checked before anything is written.
void write_whole_distribution(const Problem& problem, const Output& output,
                              const RunOptions& options = {});
Plan plan_whole_distribution(const Problem& problem, const Output& output,
                             const RunOptions& options = {});

/// A LimitLaw is an asymptotic law with the parameters of a finite problem, which it only
/// approximates.
struct LimitLaw {
  enum class Kind { poisson, gaussian, area_airy } kind = Kind::gaussian;
  double mean = 0;
  double variance = 0;

  /// Returns "Poisson", "Gaussian" or "area-Airy".
  [[nodiscard]] std::string name() const;
  /// Returns the chance of at most that displacement. limit_chance() keeps more digits.
  [[nodiscard]] double cdf(double displacement) const;
  /// These three come from closed forms. moment() is the mean of d to the power `order`. It is
  /// infinite past the range of a double, and throws InputError past order 1000.
  [[nodiscard]] double moment(std::uint64_t order) const;
  [[nodiscard]] double skewness() const;
  [[nodiscard]] double excess_kurtosis() const;
};

/// Returns the area-Airy law if (m - n)^2 <= m, or else the Poisson law if n^3 <= 2 m^2, or else
/// the Gaussian law.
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

/// Returns Kolmogorov's distance, which is the largest difference of the two CDFs. It is taken over
/// 400 displacements in the bulk of the finite law.
double distance(const Distribution& finite, const LimitLaw& limit);

/// A query says which rows to write. Without `at` and quantiles, they are a grid over the bulk.
struct DistributionQuery {
  /// Each of these displacements gets a row, with the relative error that Tails gives it.
  std::vector<std::uint64_t> at{};
  /// Each of these levels gets its quantile. A double stands for its shortest decimal digits.
  std::vector<double> quantiles{};
  /// The grid has at most this many rows. With 0, the format decides.
  std::uint64_t points = 0;
  /// If this is set, the output also has the limit law and its distance.
  bool limit = false;
  /// These levels follow those of `quantiles`, and may be as near to 0 or 1 as 1 - 1e-50.
  std::vector<Fraction> exact_quantiles{};
};

/// Computes the law and writes it, as `linprobe dist` does. It refuses a bad query or output before
/// it does any work.
void compute_and_write_distribution(const Problem& problem, const DistributionQuery& query,
                                    const Output& output, const RunOptions& options = {});

/// Writes a law that has already been computed.
void write_distribution(const Distribution& distribution, const DistributionQuery& query,
                        const Output& output);

#pragma GCC visibility pop
}  // namespace linprobe
