// The slow, obvious algorithms that the fast ones are judged by.
#pragma once

#include <flint/nmod_poly.h>
#include <flint/ulong_extras.h>

#include <algorithm>
#include <linprobe/linprobe.hpp>

#include "core/portable.hpp"

namespace linprobe::testing {

/// Calls `visit` with each of the m^n hash sequences.
inline void for_each_sequence(u64 m, u64 n,
                              const std::function<void(const std::vector<u64>&)>& visit) {
  std::vector<u64> hashes(n);
  while (true) {
    visit(hashes);
    u64 i = 0;
    for (; i < n && ++hashes[i] == m; ++i) hashes[i] = 0;
    if (i == n) return;
  }
}

/// Inserts by probing, as the paper's first paragraph says, and returns each item's displacement.
inline std::vector<u64> probe(const std::vector<u64>& hashes, std::vector<bool>& occupied) {
  std::vector<u64> displacements;
  for (u64 cell : hashes) {
    displacements.push_back(0);
    for (; occupied[cell]; cell = (cell + 1) % occupied.size()) ++displacements.back();
    occupied[cell] = true;
  }
  return displacements;
}

inline std::vector<Integer> brute_force_table(const Problem& problem) {
  std::vector<Integer> counts(pairs(problem.items) + 1);
  for_each_sequence(problem.cells, problem.items, [&](const std::vector<u64>& hashes) {
    std::vector<bool> occupied(problem.cells);
    u64 total = 0;
    for (const u64 displacement : probe(hashes, occupied)) total += displacement;
    if (!problem.confined || !occupied[0]) ++counts[total];
  });
  return counts;
}

/// Returns the table's value at x modulo a prime that does not divide m - n. It follows (2.1)
/// literally, and takes the power in (1.5) with FLINT.
inline u64 literal_value(const Problem& problem, u64 x, u64 prime) {
  const auto times = [&](u64 a, u64 b) { return static_cast<u64>(u128{a} * b % prime); };
  const u64 n = std::min(problem.items, problem.cells - 1);
  std::vector<u64> geometric(n + 2);  // 1 + x + ... + x^(k-1)
  for (u64 k = 1; k <= n + 1; ++k) geometric[k] = (times(geometric[k - 1], x) + 1) % prime;
  std::vector<u64> parking(n + 1, 1);
  std::vector<u64> binomials(n + 1);  // C(j - 1, k - 1)
  nmod_poly_t series;
  nmod_poly_init(series, prime);
  nmod_poly_one(series);
  u64 factorial = 1;
  for (u64 j = 1; j <= n; ++j) {
    parking[j] = 0;
    for (u64 k = j; k >= 1; --k) {
      binomials[k] = k == 1 ? 1 : (binomials[k] + binomials[k - 1]) % prime;
      parking[j] += times(times(binomials[k], geometric[k]), times(parking[k - 1], parking[j - k]));
      parking[j] %= prime;
    }
    factorial = times(factorial, j);
    nmod_poly_set_coeff_ui(series, slong(j), times(parking[j], n_invmod(factorial, prime)));
  }
  nmod_poly_pow_trunc(series, series, problem.cells - n, slong(n + 1));
  u64 value = times(nmod_poly_get_coeff_ui(series, slong(n)), factorial);
  nmod_poly_clear(series);
  if (!problem.confined) {
    value = times(times(value, problem.cells), n_invmod((problem.cells - n) % prime, prime));
  }
  return n < problem.items ? times(value, geometric[n + 1]) : value;
}

}  // namespace linprobe::testing
