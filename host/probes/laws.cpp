// Chooses the points of each law, and shares their tails and quantiles among the threads.
#include "probes/laws.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <tuple>

#include "base/problem.hpp"
#include "probes/closed_forms.hpp"
#include "probes/exact_maxima.hpp"
#include "probes/maximum_moments.hpp"
#include "probes/tails.hpp"

namespace linprobe::probes {
namespace {

constexpr u64 last_of_every_value = 64;
constexpr double last_tail_of_grid = 1e-20;
constexpr int finest_quantile_digits = 60;

Fraction ten_to_the_minus(u64 exponent) { return make_fraction(1, integer_power(10, exponent)); }

/// Returns the size below which a tail may count as 0. A larger one makes long clusters cheaper, so
/// a grid takes only what its last points and the quantiles need.
double least_tail_of(const ProbesRequest& request) {
  // Where tails fall fast, one step of a grid can pass from above its end to far below.
  constexpr u64 short_window = 1000;
  if (!request.at.empty() || cluster_window(request.problem) <= short_window)
    return least_probe_tail;
  double least = 1e-31;
  for (const Fraction& p : request.quantiles) {
    if (p < 1) least = std::min(least, nearest_double(1 - p) / 10);
  }
  return least;
}

std::vector<Fraction> levels_of(const ProbesRequest& request) {
  if (!request.quantiles.empty() || !request.at.empty()) return request.quantiles;
  std::vector<Fraction> levels{Fraction(1, 2)};
  for (const u64 nines : {2, 3, 6, 9, 12}) levels.emplace_back(1 - ten_to_the_minus(nines));
  return levels;
}

/// Returns every value up to 64 and then eight for each doubling, ending with the first past
/// `last`.
std::vector<u64> grid_through(u64 last) {
  std::vector<u64> grid{0};
  for (u64 k = 0; k <= last; grid.push_back(k))
    k += k < last_of_every_value ? 1 : std::bit_floor(k) / 8;
  return grid;
}

void validate_request(const ProbesRequest& request) {
  validate(request.problem);
  require_known_laws(request.policy);
  for (const Fraction& p : request.quantiles) {
    const Fraction finest = ten_to_the_minus(finest_quantile_digits);
    if (p != 1 && (p < finest || p > 1 - finest))
      throw InputError("`quantiles` go from 1e-60 to 1-1e-60, or are 1");
  }
  if (request.exact && request.problem.items > most_exact_probe_items)
    throw InputError(fmt::format("fractions are limited to {} items; leave out `exact`",
                                 most_exact_probe_items));
  if (!is_within_limit(request.problem)) {
    throw InputError(fmt::format(
        "past the limit of {} items the load must be at most 0.991; `simulate()` goes further",
        most_crowded_probe_items));
  }
}

/// Ends a grid with its first tail below last_tail_of_grid. A small table in fractions is listed
/// whole.
void trim_grid(ProbeLaw& law, const ProbesRequest& request) {
  if (request.exact && request.problem.items <= last_of_every_value) return;
  auto end = std::find_if(law.tail.begin(), law.tail.end(),
                          [](const auto& point) { return point.second.value < last_tail_of_grid; });
  if (end != law.tail.end() && (end->second.value > 0 || end->first > law.greatest)) ++end;
  law.tail.erase(end, law.tail.end());
}

/// Calls visit(figure, k, tail) from the largest k down, since a maximum whose tail is 1 at some k
/// needs no work at any smaller k.
template <class Visit>
void for_each_tail(ProbeLaws& laws, const Context& context, const Visit& visit) {
  std::vector<std::tuple<u64, Figure, Number*>> points;
  for (const Figure figure : figures_under(laws.request.policy)) {
    for (auto& [k, tail] : law_of(laws, figure).tail) points.emplace_back(k, figure, &tail);
  }
  std::sort(points.begin(), points.end(), std::greater());
  context.parallel("tails", points.size(), [&](u64 i, int) {
    const auto& [k, figure, tail] = points[i];
    visit(figure, k, *tail);
  });
}

void add_moments(ProbeLaws& laws, const Tails& tails, const Context& context) {
  const ProbesRequest& request = laws.request;
  if (!has_maximum_moments(request) && !request.skip_maximum_moments) {
    context.log(
        "the moments of the two maxima are slow in this table; for them, leave out `at` and "
        "`quantiles`");
  }
  for (const Figure figure : figures_under(request.policy)) {
    if (is_maximum(figure) && !has_maximum_moments(request)) continue;
    const std::optional<TwoMoments> moments =
        is_maximum(figure) ? maximum_moments(tails, figure, request, context)
                           : moments_of(figure, request.problem, request.policy, request.exact);
    if (!moments) continue;
    law_of(laws, figure).mean = moments->mean;
    law_of(laws, figure).variance = moments->variance;
  }
}

}  // namespace

Plan laws_plan(const ProbesRequest& request, const Context& context) {
  validate_request(request);
  const Problem& problem = request.problem;
  const double least_tail = least_tail_of(request);
  const u64 longest = longest_relevant_cluster(problem, least_tail);
  const auto tails =
      static_cast<double>(request.at.empty() ? grid_through(longest).size() : request.at.size());
  double seconds =
      Tails::seconds(problem, request.policy, least_tail, tails, double(levels_of(request).size()));
  const auto n = static_cast<double>(problem.items);
  const double bits = request.exact ? n * std::log2(double(problem.cells) + 1) : 0;
  const TailCounts for_moments = tails_for_maximum_moments(request);
  seconds +=
      exact_tail_seconds(problem) * ((request.exact ? tails : 0) +
                                     costs::probes::exact_maxima_share * for_moments.fractions) +
      Maxima::tail_seconds(problem, request.policy) * for_moments.decimals;
  const double output =
      tails * (costs::probes::row_bytes + costs::probes::row_bytes_per_bit * bits);
  return {request.exact ? "power series in fractions"
                        : "positive sums, and contour sums for the maxima",
          "cpu", seconds / context.threads,
          u64(costs::process_bytes + 3 * sizeof(double) * double(longest) +
              costs::probes::memory_per_output_byte * output +
              Maxima::bytes(problem, least_tail, context.threads) +
              costs::probes::exact_bytes * bits * n * context.threads),
          u64(1000 + output)};
}

ProbeLaws compute_laws(const ProbesRequest& request, const Context& context) {
  const Tails tails(request.problem, request.policy, least_tail_of(request));
  const std::vector<Figure> figures = figures_under(request.policy);
  const std::vector<Fraction> levels = levels_of(request);
  ProbeLaws laws{request};
  if (request.policy == Policy::robin_hood) laws.early_stop_probes.emplace();
  for (const Figure figure : figures) {
    ProbeLaw& law = law_of(laws, figure);
    law.greatest = support_of(figure, request.problem).greatest;
    const u64 last =
        request.problem.items <= last_of_every_value ? law.greatest : tails.reach(figure);
    for (const u64 k : request.at.empty() ? grid_through(last) : request.at)
      law.tail.emplace_back(k, Number{});
    for (const Fraction& p : levels) law.quantiles.emplace_back(p, 0);
    law.quantile_ranges.resize(levels.size());
  }
  for_each_tail(laws, context, [&](Figure figure, u64 k, Number& tail) {
    const double value = tails.decimal(figure, k);
    tail = {fmt::format("{:.{}g}", value, is_maximum(figure) ? 9 : 12), value};
  });
  for (const Figure figure : figures) {
    if (request.at.empty()) trim_grid(law_of(laws, figure), request);
  }
  if (request.exact) {
    for_each_tail(laws, context, [&](Figure figure, u64 k, Number& tail) {
      const Fraction value = tails.fraction(figure, k);
      tail = {value.get_str(), nearest_double(value), value};
    });
  }
  context.parallel("quantiles", levels.size() * figures.size(), [&](u64 i, int) {
    const Figure figure = figures[i / levels.size()];
    ProbeLaw& law = law_of(laws, figure);
    auto& [p, k] = law.quantiles[i % levels.size()];
    const Quantile found = tails.quantile(figure, p);
    k = found.value.value_or(found.greatest);
    law.quantile_ranges[i % levels.size()] = {found.least, found.greatest};
  });
  add_moments(laws, tails, context);
  return laws;
}

}  // namespace linprobe::probes
