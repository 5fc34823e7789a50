// Cuts the displacements into strips, each of which has a cover that is good for all its rows.
#pragma once

#include <map>

#include "tilting/cover.hpp"

namespace linprobe::tilting {

/// Returns the relative error that is stated for the probabilities of a problem. It is 1e-9 up to
/// most_table_items, and then grows in proportion to the items, as the rounding does.
double stated_error(const Problem& problem);

struct Strip {
  u64 first;
  u64 count;
  long double log_sum;  ///< This is that of the strip's probabilities.
  /// This is null for a single row from first_rows().
  std::shared_ptr<const Cover> cover;

  [[nodiscard]] u64 last() const { return first + count - 1; }
  [[nodiscard]] ScaledRows rows() const;
};

/// Throws RunError unless the cover of a strip gives the row just before it, within their errors.
void require_overlap(const Strip& before, const Strip& after, double error);

/// This class finds the strips of the displacements from `first` to `last`, as they are needed.
class Strips {
 public:
  Strips(const Problem& problem, Effort effort, u64 first, u64 last);

  /// Returns the strip that has d. `side` is 1 or -1 if the caller will go on that way, or else
  /// 0.
  const Strip& at(u64 d, int side);

  [[nodiscard]] Effort& effort() { return finder_.tilts.effort; }

 private:
  /// Adds the strips of a cover from `start` on to one side, as far as it is good and at most to
  /// `limit`. Returns the number of their rows.
  u64 extend(const std::shared_ptr<const Cover>& cover, u64 start, u64 limit, int side);

  double error_;
  CoverFinder finder_;
  u64 first_;
  u64 last_;
  std::map<u64, Strip> known_;  ///< The key is the first row.
  u64 last_reach_ = 0;          ///< The last cover was good for so many rows ahead of its aim.
};

}  // namespace linprobe::tilting
