// Adds up the strips from a row outwards, until Chernoff's bound shows that the rest is
// negligible.
#include "tilting/single_rows.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/integers.hpp"
#include "exact/quick_table.hpp"
#include "tilting/contour.hpp"

namespace linprobe::tilting {

SingleRows::SingleRows(const Problem& problem, double mean, double variance)
    : problem_(problem), mean_(mean), deviation_(std::sqrt(variance)) {}

void SingleRows::begin(const Context& context) {
  const auto n = static_cast<double>(problem_.items);
  const double thread_bytes =
      std::min(n, double(Tilts::most_cluster)) * costs::tilts::bytes_per_item +
      2 * sizeof(numeric::Complex) *
          std::min(n * costs::tilts::nodes_per_item, double(Contour::most_nodes));
  const double fitting =
      (static_cast<double>(context.memory) - costs::process_bytes) / thread_bytes;
  effort_ = {static_cast<int>(std::clamp(fitting, 0.0, double(context.threads))),
             problem_.items > most_table_items ? most_seconds : infinity,
             [&context] { context.poll("tilting", 0); }};
  if (strips_) strips_->effort() = effort_;
}

Strips& SingleRows::strips() {
  if (problem_.items > most_items) throw OutOfReach("the table has more than 1e9 items");
  if (effort_.threads == 0) throw OutOfReach("it needs more `memory`");
  if (!strips_) strips_.emplace(problem_, effort_, 0, pairs(problem_.items));
  return *strips_;
}

RowLogarithms SingleRows::row(u64 d) {
  const int side = static_cast<double>(d) > mean_ ? 1 : -1;
  const Strip* strip = &strips().at(d, 0);
  const auto [reference, values] = strip->rows();
  const auto own = values.begin() + static_cast<std::ptrdiff_t>(d - strip->first);
  const long double log_own = reference + std::log(*own);
  long double outer = reference + std::log(side > 0 ? std::accumulate(own + 1, values.end(), 0.0)
                                                    : std::accumulate(values.begin(), own, 0.0));
  const double negligible = std::log(stated_error(problem_) / 100);
  const u64 end = side > 0 ? pairs(problem_.items) : 0;
  for (u64 edge = 0; (edge = side > 0 ? strip->last() : strip->first) != end;) {
    const u64 next = side > 0 ? edge + 1 : edge - 1;
    if (strip->cover && strip->cover->log_tail_bound(next, side) < outer + negligible) break;
    strip = &strips().at(next, side);
    outer = log_sum(outer, strip->log_sum);
  }
  // The mean is on the inner side, which therefore has much of the mass unless it is empty.
  const long double inner = std::log(std::max(-std::expm1(log_sum(log_own, outer)), 0.0L));
  return side > 0 ? row_logarithms(log_own, inner, outer) : row_logarithms(log_own, outer, inner);
}

Quantile SingleRows::quantile(const Fraction& p, u64 low, u64 high) {
  strips();  // This refuses a table that has too many items.
  const bool is_upper = 2 * p > 1;
  const Fraction level = is_upper ? Fraction(1 - p) : p;
  const auto log10_of_integer = [](const Integer& number) {
    long exponent = 0;
    const double mantissa = mpz_get_d_2exp(&exponent, number.get_mpz_t());
    return std::log10(mantissa) + double(exponent) * std::log10(2.0);
  };
  const double wanted = log10_of_integer(level.get_num()) - log10_of_integer(level.get_den());
  // The first trial is the edge of what is known already. Each later one follows Newton's method on
  // the square root of the tail's logarithm, which is a straight line for a Gaussian law.
  double guess = static_cast<double>(is_upper ? low : high);
  guess = is_upper ? std::max(guess, mean_ + deviation_) : std::min(guess, mean_);
  const CdfBounds cdf = [&](u64 d) {
    const RowLogarithms found = row(is_upper ? d + 1 : d);
    const double tail = found[is_upper ? 2 : 1];
    const double slope =
        -std::log1p(-std::min(std::pow(10.0, found[0] - tail), 1.0)) * std::numbers::log10e;
    const double step = 2 * (std::sqrt(tail * wanted) + tail) / slope;
    guess = double(d) + (is_upper ? step : -step);
    const Bounds bounds = bounds_of_log10(tail, stated_error(problem_) / 2 * std::numbers::log10e);
    return is_upper ? bounds.complement() : bounds;
  };
  const NextTrial next = [&](u64 from, u64 to) {
    // A guess that is just outside the range means that the quantile is at that end.
    const bool is_near = guess > double(from) - 2 && guess < double(to) + 1;
    return is_near ? std::clamp(u64(std::max(guess, 0.0)), from, to - 1) : from + (to - from) / 2;
  };
  return find_quantile(p, low, std::min(high, pairs(problem_.items)),
                       {cdf, [&](u64 d) { return exact::cdf_of_quick_table(problem_, d); }}, next);
}

}  // namespace linprobe::tilting
