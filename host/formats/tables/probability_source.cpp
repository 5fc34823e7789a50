// Checks, streams and searches the logarithms of a table without counts.
#include "formats/tables/probability_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "formats/tables/lookup.hpp"
#include "io/numbers.hpp"
#include "theory/special.hpp"

namespace linprobe::formats {
namespace {

enum Column : std::size_t { probability_column, cdf_column, tail_column };

constexpr double log_of_zero = -std::numeric_limits<double>::infinity();

/// A stored logarithm x comes from a quotient in extended precision and a few roundings to double,
/// so it is within about 1e-15 (1 + |x|) of the truth. Comparisons allow ten times as much.
double allowance(double logarithm) { return 1e-14 * (1 + std::abs(logarithm)); }

/// Tests whether 10^a + 10^b = 10^sum, within the error of the three logarithms.
bool adds_up(double a, double b, double sum) {
  const double found =
      std::max(a, b) + std::log1p(std::pow(10.0, -std::abs(a - b))) / std::numbers::ln10;
  return std::isfinite(sum) && std::abs(found - sum) <= allowance(sum);
}

}  // namespace

std::string power_of_ten_text(double logarithm) {
  const int digits = 14 - int(std::ceil(std::log10(std::max(-logarithm, 100.0))));
  const double exponent = std::floor(logarithm);
  const std::string rounded = std::to_string(
      std::llround(std::pow(10.0L, static_cast<long double>(logarithm) - exponent + (digits - 1))));
  // Rounding 9.99... up gives one digit more.
  return io::place_point(rounded, long(exponent) + (std::ssize(rounded) - digits));
}

ProbabilitySource::ProbabilitySource(const Hdf5File& file, std::string path, const Context& context)
    : TableSource(file.request(), context), file_(file), path_(std::move(path)) {
  for (const Problem& table : exact::problems_of(request())) check(table);
}

void ProbabilitySource::check(const Problem& table) const {
  const auto require = [&](bool holds, const char* what, u64 row) {
    if (!holds)
      throw CheckError(
          fmt::format("{} is wrong: its {} at row {} does not follow from its probabilities", path_,
                      what, row));
  };
  const theory::MeanAndVariance expected = theory::mean_and_variance(table);
  long double mean = 0;
  long double variance = 0;
  std::array<double, 3> previous{log_of_zero, log_of_zero, 0};
  const auto check_rows = [&](const LogarithmRows& rows, std::string&) {
    const auto& [probability, cdf, tail] = rows.columns;
    for (u64 i = 0, d = rows.first; i < probability.size(); ++i, ++d) {
      require(adds_up(previous[cdf_column], probability[i], cdf[i]), "CDF", d);
      require(adds_up(previous[probability_column], tail[i], previous[tail_column]), "tail", d);
      previous = {probability[i], cdf[i], tail[i]};
      const long double share = std::pow(10.0, probability[i]);
      mean += share * d;
      variance += share * (double(d) - expected.mean) * (double(d) - expected.mean);
    }
  };
  exact::Destination nowhere;
  pass_logarithms(table, check_rows, nowhere);
  const u64 last = exact::rows_of(table) - 1;
  require(adds_up(previous[cdf_column], log_of_zero, 0), "CDF", last);
  require(adds_up(previous[probability_column], log_of_zero, previous[tail_column]), "tail", last);
  // The probabilities that matter to these sums have at least 13 right digits.
  constexpr double tolerance = 1e-11;
  if (!(std::abs(mean - expected.mean) <= tolerance * expected.mean &&
        std::abs(variance - expected.variance) <= tolerance * expected.variance))
    throw CheckError(path_ + " is wrong: its mean or its variance disagrees with (5.4) or (5.5)");
}

void ProbabilitySource::pass(const Problem& /*table*/, const exact::RowVisitor& /*visit*/,
                             exact::Destination& /*destination*/) const {
  throw InputError(path_ + " was saved without its counts");
}

void ProbabilitySource::pass_logarithms(
    const Problem& table, const std::function<void(const LogarithmRows&, std::string&)>& visit,
    exact::Destination& destination) const {
  constexpr u64 rows_at_a_time = 4096;
  const u64 end = exact::rows_of(table);
  for (LogarithmRows rows{}; rows.first < end; rows.first += rows_at_a_time) {
    context().poll(destination.stage,
                   destination.shows_progress ? double(rows.first) / double(end) : 1);
    for (std::size_t i = 0; i < rows.columns.size(); ++i)
      rows.columns[i] =
          file_.logarithms(table, i, rows.first, std::min(rows_at_a_time, end - rows.first));
    std::string bytes;
    visit(rows, bytes);
    destination.write(bytes);
  }
  context().poll(destination.stage, 1);
}

std::array<std::string, 3> ProbabilitySource::row_text(u64 displacement) const {
  const Problem& table = request().problem;
  std::array<std::string, 3> texts{"0", "1", "0"};
  for (std::size_t i = 0; i < texts.size() && displacement < exact::rows_of(table); ++i)
    texts[i] = power_of_ten_text(file_.logarithms(table, i, displacement, 1).front());
  return texts;
}

Quantile ProbabilitySource::quantile(const Fraction& p) const {
  return stored_quantile(file_, path_, request().problem, p);
}

}  // namespace linprobe::formats
