// Finds the most items for which the largest displacement reaches a limit rarely enough.
//
// A further item never lowers the largest displacement: under first come it moves no other item,
// and under Robin Hood it lowers no carry. So the chance of reaching the limit grows with n, like a
// CDF, and the answer is found as a quantile is. A tail costs more the fuller the table, so the
// search first climbs from a load near the answer until it has passed it.
#include "probes/capacity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "base/quantile.hpp"
#include "probes/exact_maxima.hpp"
#include "probes/maxima.hpp"
#include "probes/tail_search.hpp"

namespace linprobe::probes {
namespace {

constexpr Figure limited_figure = Figure::largest_displacement;
/// A step of the climb leaves this share of the empty cells empty.
constexpr double room_after_a_step = 0.8;

/// Returns the most items for which the laws can be computed in decimals.
u64 most_computable_items(u64 cells) {
  return first_where(0, cells, [&](u64 n) { return !is_within_limit({cells, n + 1}); });
}

/// Returns the answer where it needs no law. K items cannot reach K, and K + 1 can.
std::optional<u64> plain_capacity(const CapacityRequest& request) {
  if (request.chance == 1 || request.limit >= request.cells) return request.cells;
  if (request.chance == 0 || request.limit == 0) return request.limit;
  return std::nullopt;
}

/// Returns a number of items near the answer. At the load x, a given cell's carry reaches K with a
/// chance of roughly x^(2K). A first-come displacement of K needs a cluster of that length, which
/// starts at a given cell with a chance of roughly exp(-K (x - 1 - ln x)) / K.
u64 guessed_capacity(const CapacityRequest& request) {
  const auto m = static_cast<double>(request.cells);
  const auto k = static_cast<double>(request.limit);
  const double rarity = std::log(m / nearest_double(request.chance));
  return first_where(request.limit, most_computable_items(request.cells), [&](u64 n) {
    const double load = double(n) / m;
    if (request.policy == Policy::robin_hood) return -2 * k * std::log(load) <= rarity;
    return k * (load - 1 - std::log(load)) + std::log(k) <= rarity;
  });
}

u64 after_a_step(u64 cells, u64 items) {
  return cells - std::min(cells - items - 1, u64(room_after_a_step * double(cells - items)));
}

/// Returns the chance that some item reaches the limit, if it is a short fraction or the table has
/// few items.
std::optional<Fraction> exact_chance(const CapacityRequest& request, u64 items) {
  if (items <= request.limit) return 0;
  if (request.limit == 0) return 1;
  return affordable_maximum_tail({request.cells, items}, request.policy, limited_figure,
                                 request.limit);
}

Estimate estimated_chance(const CapacityRequest& request, u64 items, double least_tail) {
  return Maxima({request.cells, items}, request.policy, least_tail)
      .tail_and_error(limited_figure, request.limit);
}

/// Returns the least n for which n + 1 items are too many.
Quantile search_capacity(const CapacityRequest& request, const Context& context) {
  const double level = nearest_double(request.chance);
  TailSearch search(level);
  std::map<u64, Bounds> known;
  const auto in_decimals = [&](u64 n) {
    if (!known.contains(n)) {
      context.poll("searching", 0);
      const auto [chance, error] = estimated_chance(request, n + 1, level / 1000);
      search.record(n, chance);
      known[n] = bounds_around(chance, error);
    }
    return known[n];
  };
  // A chance that equals the level is allowed, whereas find_quantile() would count it as reached.
  const auto in_fractions = [&](u64 n) {
    const std::optional<Fraction> chance = exact_chance(request, n + 1);
    return chance ? bounds_around(*chance > request.chance ? 1 : 0, 0) : Bounds{};
  };
  const u64 most = most_computable_items(request.cells);
  u64 low = request.limit;
  u64 high = most;
  for (u64 n = guessed_capacity(request); n < high;) {
    const Bounds bounds = in_decimals(n);
    if (bounds.least > request.chance) high = n;
    if (bounds.greatest < request.chance) low = n + 1;
    n = n + 1 < high ? std::min(after_a_step(request.cells, n), high - 1) : high;
  }
  return find_quantile(request.chance, low, high, {in_decimals, in_fractions},
                       [&](u64 from, u64 to) { return search.next_trial(from, to); });
}

std::optional<Number> chance_at(const CapacityRequest& request, u64 items) {
  if (items > request.cells) return std::nullopt;
  if (request.exact || items <= request.limit || request.limit == 0) {
    const std::optional<Fraction> chance = exact_chance(request, items);
    if (!chance) {
      throw InputError(fmt::format(
          "fractions are limited to {} items, and the answer needs {}; leave out `exact`",
          most_exact_probe_items, items));
    }
    return Number{chance->get_str(), nearest_double(*chance),
                  request.exact ? chance : std::nullopt};
  }
  if (!is_within_limit({request.cells, items})) return std::nullopt;
  const double estimate = estimated_chance(request, items, least_probe_tail).value;
  const double chance = estimate < least_probe_tail ? 0 : estimate;
  return Number{fmt::format("{:.9g}", chance), chance};
}

[[noreturn]] void refuse_crowded_capacity(u64 items) {
  throw InputError(fmt::format(
      "the table holds {} items or more, and past {} items the laws are limited to a load of "
      "0.991; lower `limit` or `chance`",
      items, most_crowded_probe_items));
}

void validate_capacity(const CapacityRequest& request) {
  validate({request.cells, 0});
  require_known_laws(request.policy);
  // Decimal tails end at 1e-100, and within 4e-10 of 1 they are all 1.
  const Fraction& p = request.chance;
  if (p * (1 - p) == 0) return;
  if (p * integer_power(10, 90) < 1 || (1 - p) * integer_power(10, 9) < 1)
    throw InputError("`chance` goes from 1e-90 to 1-1e-9, or is 0 or 1");
}

}  // namespace

Plan capacity_plan(const CapacityRequest& request) {
  using namespace costs::probes;
  validate_capacity(request);
  const u64 most = most_computable_items(request.cells);
  const std::optional<u64> plain = plain_capacity(request);
  if (!plain && request.limit >= most) refuse_crowded_capacity(request.limit);
  const Problem near{request.cells, plain ? *plain : guessed_capacity(request)};
  Plan plan{"a search among the tails of the largest displacement", "cpu", 0,
            u64(costs::process_bytes), 300};
  if (!is_within_limit(near) || request.limit >= request.cells) return plan;
  const double tails = plain ? 1 : steps_to_a_capacity;
  plan.seconds = tails * (Maxima::start_seconds(near, least_probe_tail) +
                          Maxima::tail_seconds(near, request.policy));
  if (request.exact && near.items <= most_exact_probe_items) {
    plan.seconds += exact_tail_seconds(near);
    plan.output_bytes += u64(1.3 * double(near.items) * std::log2(double(near.cells)));
  }
  const u64 fullest =
      near.items < most ? std::min(after_a_step(near.cells, near.items), most) : most;
  plan.memory_bytes += u64(Maxima::bytes({near.cells, fullest}, least_probe_tail, 1));
  return plan;
}

Capacity compute_capacity(const CapacityRequest& request, const Context& context) {
  const std::optional<u64> plain = plain_capacity(request);
  const Quantile found =
      plain ? Quantile{plain, *plain, *plain} : search_capacity(request, context);
  if (!plain && found.greatest < request.cells &&
      !is_within_limit({request.cells, found.greatest + 1}))
    refuse_crowded_capacity(found.least);
  return {request,
          found.least,
          found.greatest,
          nearest_double(found.least, request.cells),
          chance_at(request, found.least),
          chance_at(request, found.least + 1)};
}

}  // namespace linprobe::probes
