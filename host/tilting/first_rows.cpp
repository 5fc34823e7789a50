// Follows the carry from cell to cell, and counts only the cells that have one.
//
// The displacement is the sum of the carries. A run of cells that pass on a carry, with the cell
// after it, is called a burst. Every other cell has one item that stays, or none. A cell that X
// items hash to has the weight 1/X!, and changes the carry by X - 1.
//
// Let the bursts be j in number, and have e cells with a carry and so e + j items. They, the other
// n - e - j items and the r - 1 empty cells after the first can be arranged in (m - e - 1)! /
// (j! (n - e - j)! (r - 1)!) ways. Relative to e = j = 0, that is n (n - 1) ... (n - e - j + 1)
// over j! (m - 1) ... (m - e).
#include "tilting/first_rows.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "numeric/point_chances.hpp"

namespace linprobe::tilting {
namespace {

/// Returns the length of cluster from which 4^k is well above m/n.
u64 longest_stepped_cluster(const Problem& problem) {
  const double ratio = double(problem.cells) / double(problem.items);
  return std::min(problem.items, static_cast<u64>(std::log2(ratio) / 2) + 4);
}

/// Entry [c][d] is the weight of the bursts so far, if the last cell passes on the carry c and the
/// displacement is d.
using Weights = std::vector<std::vector<double>>;

void add_shifted(std::vector<double>& to, const std::vector<double>& from, u64 shift,
                 double factor) {
  for (u64 d = shift; d < to.size(); ++d) to[d] += factor * from[d - shift];
}

/// Adds one cell with a carry, to the weights for each number of bursts.
std::vector<Weights> after_one_cell(const std::vector<Weights>& before, const Weights& none) {
  std::vector<double> inverse_factorials{1};
  for (u64 k = 1; k <= none.size(); ++k)
    inverse_factorials.push_back(inverse_factorials.back() / double(k));
  std::vector<Weights> after(before.size() + 1, none);
  for (std::size_t bursts = 0; bursts < before.size(); ++bursts) {
    for (u64 carry = 1; carry < none.size(); ++carry) {
      // A burst can end after a carry of 1, and the next one begin.
      add_shifted(after[bursts + 1][carry], before[bursts][1], carry,
                  inverse_factorials[carry + 1]);
      for (u64 earlier = 1; bursts > 0 && earlier <= std::min(carry + 1, none.size() - 1);
           ++earlier) {
        add_shifted(after[bursts][carry], before[bursts][earlier], carry,
                    inverse_factorials[carry + 1 - earlier]);
      }
    }
  }
  return after;
}

}  // namespace

u64 count_of_first_rows(const Problem& problem) {
  if (problem.items <= 1) return 1;
  if (problem.items > problem.cells / problem.items) return 0;
  return pairs(longest_stepped_cluster(problem)) + 1;
}

std::vector<long double> first_rows(const Problem& problem) {
  const u64 m = problem.cells;
  const u64 n = problem.items;
  const u64 rows = count_of_first_rows(problem);
  if (rows <= 1) return std::vector<long double>(rows);
  // A carry of c must come down one by one, which makes a displacement of at least C(c + 1, 2).
  const Weights none(longest_stepped_cluster(problem), std::vector<double>(rows));
  std::vector<Weights> weights{none};
  weights[0][1][0] = 1;  // A table without bursts counts as one whose last burst can end.
  std::vector<long double> sums(rows);
  sums[0] = 1;
  long double falling = 1;
  for (u64 cells = 1; cells < std::min(rows, n); ++cells) {
    weights = after_one_cell(weights, none);
    falling *= static_cast<long double>(n - cells + 1) / static_cast<long double>(m - cells);
    long double ways = falling;
    std::vector<long double> added(rows);
    for (u64 bursts = 1; bursts <= std::min(cells, n - cells); ++bursts) {
      ways *= static_cast<long double>(n - cells - bursts + 1) / static_cast<long double>(bursts);
      for (u64 d = 0; d < rows; ++d) added[d] += ways * weights[bursts][1][d];
    }
    // Past their peak, the terms fall by a factor that grows with each cell, because n^2 <= m.
    bool has_settled = true;
    for (u64 d = 0; d < rows; ++d) {
      sums[d] += added[d];
      has_settled = has_settled && added[d] < 1e-18L * sums[d];
    }
    if (has_settled) break;
  }
  // The chance of d = 0 is m (m - 1) ... (m - n + 1) / m^n, which is this quotient.
  const long double log_of_none = std::log(numeric::poisson_chance(m - n, double(m), -double(n)) /
                                           numeric::poisson_chance(m, double(m), 0));
  for (long double& sum : sums) sum = log_of_none + std::log(sum);
  return sums;
}

}  // namespace linprobe::tilting
