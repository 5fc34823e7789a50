// If f(z) counts the parking sequences that stay below a bound, then by (1.5) and (1.1) the hash
// sequences that do number m/r n! [z^n] f^r. A full table has the limit, m n! [z^n] ln f.
#include "probes/exact_maxima.hpp"

#include <algorithm>
#include <cmath>

#include "base/costs.hpp"
#include "theory/algebra.hpp"

namespace linprobe::probes {
namespace {

using theory::Polynomial;

Polynomial log_of_short_clusters(u64 n, u64 bound) {
  std::vector<Fraction> terms;
  for (u64 k = 0; k < bound; ++k)
    terms.push_back(make_fraction(integer_power(k + 1, k), factorial(k + 1)));
  return Polynomial(terms, 0).logarithm(long(n) + 1);
}

/// By (2.1), the derivative of ln f is the sum over j of min(j, bound) f_(j-1) z^(j-1) / (j-1)!,
/// since the last car may be displaced in only min(j, bound) ways.
Polynomial log_of_first_come(u64 n, u64 bound) {
  std::vector<Integer> good{1};
  std::vector<Integer> endings{0};
  std::vector<Fraction> terms{0};
  for (u64 k = 1; k <= n; ++k) {
    endings.emplace_back(std::min(k, bound) * good.back());
    terms.push_back(make_fraction(endings.back(), factorial(k)));
    Integer sum = k <= bound ? integer_power(k + 1, k - 1) : 0;
    Integer mixings = 1;
    for (u64 j = 1; j <= k && k > bound; ++j) {
      sum += mixings * endings[j] * good[k - j];
      mixings = mixings * (k - j) / j;
    }
    good.push_back(std::move(sum));
  }
  return {terms, 0};
}

/// The sequences whose carry stays below the bound have f = W_(bound-1) / W_bound. Here W_h is
/// Erlang's sum over j <= h of (j - h - 1)^j z^j / j!, and not one of Wright's functions.
Polynomial log_of_low_carries(u64 n, u64 bound) {
  const auto log_of_w = [&](u64 h) {
    std::vector<Fraction> terms;
    for (u64 j = 0; j <= h; ++j)
      terms.push_back(make_fraction(integer_power(Integer(j) - h - 1, j), factorial(j)));
    return Polynomial(terms, 0).logarithm(long(n) + 1);
  };
  return log_of_w(bound - 1) - log_of_w(bound);
}

}  // namespace

Fraction exact_maximum_tail(const Problem& problem, Policy policy, Figure figure, u64 k) {
  const auto& [m, n, confined] = problem;
  const Polynomial logarithm = figure == Figure::longest_cluster ? log_of_short_clusters(n, k)
                               : policy == Policy::fcfs          ? log_of_first_come(n, k)
                                                                 : log_of_low_carries(n, k);
  const Fraction coefficient =
      m == n ? logarithm[long(n)]
             : (logarithm * Fraction(m - n)).exponential(long(n) + 1)[long(n)] / (m - n);
  return 1 - coefficient * make_fraction(m * factorial(n), integer_power(m, n));
}

std::optional<Fraction> affordable_maximum_tail(const Problem& problem, Policy policy,
                                                Figure figure, u64 k) {
  // In a full table only the last item can move m - 1 cells, and one hash in m makes it do so.
  if (figure == Figure::largest_displacement && policy == Policy::fcfs && k + 1 == problem.cells)
    return make_fraction(1, problem.cells);
  if (problem.items > most_exact_probe_items) return std::nullopt;
  return exact_maximum_tail(problem, policy, figure, k);
}

double exact_tail_seconds(const Problem& problem) {
  return costs::probes::exact_seconds * std::pow(double(problem.items), 2.5) *
         std::log2(double(problem.cells) + 1);
}

}  // namespace linprobe::probes
