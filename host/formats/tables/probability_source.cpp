// Checks, streams and searches the logarithms of a table without counts.
#include "formats/tables/probability_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numbers>
#include <utility>

#include "cpu/parallel.hpp"
#include "formats/tables/lookup.hpp"
#include "io/numbers.hpp"
#include "io/sink.hpp"
#include "theory/special.hpp"

namespace linprobe::formats {
namespace {

enum Column : std::size_t { probability_column, cdf_column, tail_column };
using Row = std::array<double, 3>;

constexpr double log_of_zero = -std::numeric_limits<double>::infinity();

constexpr u64 rows_at_a_time = 8192;

/// Tests whether 10^a + 10^b = 10^sum, within the error of the three logarithms. A stored logarithm
/// x comes from a quotient in extended precision and a few roundings to double, so it is within
/// about 1e-15 (1 + |x|) of the truth. The test allows ten times as much, and the table's relative
/// error.
bool adds_up(double a, double b, double sum, double relative_error) {
  const double gap = std::abs(a - b) * std::numbers::ln10;
  const double found =
      std::max(a, b) + (gap < 50 ? std::log1p(std::exp(-gap)) / std::numbers::ln10 : 0);
  return std::isfinite(sum) &&
         std::abs(found - sum) <= 1e-14 * (1 + std::abs(sum)) + relative_error;
}

/// Returns the first digits of 10^logarithm, and the power of ten of the first.
template <class Real>
std::pair<std::string, long> leading_digits(double logarithm, int digits) {
  const double exponent = std::floor(logarithm);
  std::string rounded =
      std::to_string(std::llround(std::pow(Real{10}, Real{logarithm} - exponent + (digits - 1))));
  // Rounding 9.99... up gives one digit more.
  const long carried = std::ssize(rounded) - digits;
  rounded.resize(digits);
  return {std::move(rounded), long(exponent) + carried};
}

}  // namespace

std::string scientific_text(double logarithm, double relative_error) {
  int digits = 10;
  for (double covered = 1e-9; 10 * covered <= relative_error * 1.001; covered *= 10) --digits;
  const auto [rounded, exponent] = leading_digits<double>(logarithm, digits);
  return rounded.substr(0, 1) + '.' + rounded.substr(1) + 'e' + std::to_string(exponent);
}

ProbabilitySource::ProbabilitySource(const IndexedTable& file, std::string path,
                                     const Context& context, int threads)
    : TableSource(file.request(), context), file_(file), path_(std::move(path)), threads_(threads) {
  for (const Problem& table : exact::problems_of(request())) check(table);
}

std::string ProbabilitySource::text(double logarithm) const {
  if (relative_error() > 0) return scientific_text(logarithm, relative_error());
  const int digits = 14 - int(std::ceil(std::log10(std::max(-logarithm, 100.0))));
  const auto [rounded, exponent] = leading_digits<long double>(logarithm, digits);
  return io::place_point(rounded, exponent);
}

void ProbabilitySource::check(const Problem& table) const {
  const auto require = [&](double a, double b, double sum, const char* what, u64 row) {
    if (!adds_up(a, b, sum, relative_error()))
      throw CheckError(
          fmt::format("{} is wrong: its {} at row {} does not follow from its probabilities", path_,
                      what, row));
  };
  const auto check_step = [&](const Row& before, const Row& row, u64 d) {
    require(before[cdf_column], row[probability_column], row[cdf_column], "CDF", d);
    require(before[probability_column], row[tail_column], before[tail_column], "tail", d);
  };
  // Each block of rows is checked by itself, and then joined to the one before it.
  struct Summary {
    u64 first;
    Row first_row;
    Row last_row;
    long double mean;
    long double variance;
  };
  const theory::MeanAndVariance expected = theory::mean_and_variance(table);
  const auto check_rows = [&](const LogarithmRows& rows, std::string& bytes) {
    const auto& [probability, cdf, tail] = rows.columns;
    Summary summary{rows.first, {probability[0], cdf[0], tail[0]}, {}, 0, 0};
    for (u64 i = 0, d = rows.first; i < probability.size(); ++i, ++d) {
      const Row row{probability[i], cdf[i], tail[i]};
      if (i > 0) check_step(summary.last_row, row, d);
      summary.last_row = row;
      const long double share = probability[i] < -300 ? 0 : std::pow(10.0, probability[i]);
      summary.mean += share * d;
      summary.variance += share * (double(d) - expected.mean) * (double(d) - expected.mean);
    }
    bytes.assign(reinterpret_cast<const char*>(&summary), sizeof summary);
  };
  Summary whole{0, {}, {log_of_zero, log_of_zero, 0}, 0, 0};
  exact::Destination sums{.consume = [&](std::string_view bytes) {
    Summary block{};
    std::memcpy(&block, bytes.data(), sizeof block);
    check_step(whole.last_row, block.first_row, block.first);
    whole = {0, {}, block.last_row, whole.mean + block.mean, whole.variance + block.variance};
  }};
  pass_logarithms(table, check_rows, sums);
  check_step(whole.last_row, {log_of_zero, 0, log_of_zero}, exact::rows_of(table) - 1);
  // In an exact table, the probabilities that matter to these sums have at least 13 right digits.
  const double tolerance = 1e-11 + relative_error();
  if (!(std::abs(whole.mean - expected.mean) <= tolerance * expected.mean &&
        std::abs(whole.variance - expected.variance) <= tolerance * expected.variance))
    throw CheckError(path_ + " is wrong: its mean or its variance disagrees with (5.4) or (5.5)");
}

void ProbabilitySource::pass(const Problem& /*table*/, const exact::RowVisitor& /*visit*/,
                             exact::Destination& /*destination*/) const {
  throw InputError(path_ + " was saved without its counts");
}

void ProbabilitySource::pass_logarithms(
    const Problem& table, const std::function<void(const LogarithmRows&, std::string&)>& visit,
    exact::Destination& destination) const {
  const u64 end = exact::rows_of(table);
  std::vector<std::string> texts(threads_ == 1 ? 1 : 4 * threads_);
  for (u64 start = 0; start < end; start += texts.size() * rows_at_a_time) {
    context().poll(destination.stage, destination.shows_progress ? double(start) / double(end) : 1);
    const u64 blocks = std::min<u64>(texts.size(), divide_up(end - start, rows_at_a_time));
    kernels::cpu::parallel_for(
        threads_, blocks, kernels::never_stop, kernels::cpu::Schedule::dynamic,
        [&](std::size_t i, int) {
          const u64 first = start + i * rows_at_a_time;
          texts[i].clear();
          visit(file_.rows(table, first, std::min(rows_at_a_time, end - first)), texts[i]);
          if (destination.compressed) texts[i] = io::gzip_member(texts[i]);
        });
    for (u64 i = 0; i < blocks; ++i) destination.deliver({texts[i], {}});
  }
  context().poll(destination.stage, 1);
}

std::array<std::string, 3> ProbabilitySource::row_text(u64 displacement) const {
  const Problem& table = request().problem;
  std::array<std::string, 3> texts{"0", "1", "0"};
  for (std::size_t i = 0; i < texts.size() && displacement < exact::rows_of(table); ++i)
    texts[i] = text(file_.logarithms(table, i, displacement, 1).front());
  return texts;
}

Quantile ProbabilitySource::quantile(const Fraction& p) const {
  return stored_quantile(file_, path_, request().problem, p);
}

}  // namespace linprobe::formats
