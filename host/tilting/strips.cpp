// Aims a cover into each gap between the known rows, and follows it outwards as far as it is good.
#include "tilting/strips.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "base/costs.hpp"
#include "tilting/first_rows.hpp"

namespace linprobe::tilting {
namespace {

/// The computation may use this share of the stated error. Rounding to ten digits takes up to half,
/// and a logarithm in a double up to a tenth.
constexpr double computed_share = 0.3;

}  // namespace

double stated_error(const Problem& problem) {
  return 1e-9 * std::max(1.0, std::ceil(double(problem.items) / double(most_table_items)));
}

ScaledRows Strip::rows() const {
  return cover ? cover->rows(first, count) : ScaledRows{log_sum, {1}};
}

void require_overlap(const Strip& before, const Strip& after, double error) {
  if (!after.cover || before.cover == after.cover) return;
  const u64 d = before.last();
  const ScaledRows known = before.cover ? before.cover->rows(d, 1) : before.rows();
  const ScaledRows found = after.cover->rows(d, 1);
  const long double log_known = known.reference + std::log(known.values[0]);
  const long double ratio = found.values[0] * std::exp(found.reference - log_known);
  if (std::abs(ratio - 1) >
      computed_share * error + std::exp(after.cover->log_error(d, d) - log_known)) {
    throw RunError(
        fmt::format("two windows disagree on the displacement {}, so the law is not published; "
                    "please report this",
                    d));
  }
}

Strips::Strips(const Problem& problem, Effort effort, u64 first, u64 last)
    : error_(stated_error(problem)),
      finder_(problem.items > 1 ? problem : Problem{2, 1}, std::move(effort),
              computed_share * error_),
      first_(first),
      last_(last) {
  if (first >= count_of_first_rows(problem)) return;
  const std::vector<long double> logarithms = first_rows(problem);
  for (u64 d = first; d < logarithms.size() && d <= last; ++d)
    known_.emplace(d, Strip{d, 1, logarithms[d], nullptr});
}

u64 Strips::extend(const std::shared_ptr<const Cover>& cover, u64 start, u64 limit, int side) {
  const u64 room = (side > 0 ? limit - start : start - limit) + 1;
  u64 done = 0;
  for (u64 length = cover->most_rows(); done < room && length > 0;) {
    const u64 count = std::min(length, room - done);
    const u64 first = side > 0 ? start + done : start - done - (count - 1);
    effort().charge(double(count * cover->windows.size()) * costs::tilts::window_row_seconds);
    const ScaledRows rows = cover->rows(first, count);
    // The logarithm of the error is convex, so the chord between the two ends lies above it.
    const double log_first = cover->log_error(first, first);
    const double log_last = cover->log_error(first + count - 1, first);
    const double growth = std::exp((log_last - log_first) / std::max(double(count) - 1, 1.0));
    double error = std::exp(static_cast<double>(log_first - rows.reference));
    const bool is_good = std::all_of(rows.values.begin(), rows.values.end(), [&](double value) {
      return std::isfinite(value) &&
             std::exchange(error, error * growth) < computed_share * error_ * value;
    });
    if (!is_good) {
      // A few shorter tries find the end of a cover closely enough, but the first row must be kept.
      length = done > 0 && 4 * count <= cover->most_rows() ? 0 : count / 2;
      continue;
    }
    const double sum = std::accumulate(rows.values.begin(), rows.values.end(), 0.0);
    known_.emplace(first, Strip{first, count, rows.reference + std::log(sum), cover});
    done += count;
  }
  return done;
}

const Strip& Strips::at(u64 d, int side) {
  while (true) {
    const auto after = known_.upper_bound(d);
    const Strip* before = after == known_.begin() ? nullptr : &std::prev(after)->second;
    if (before != nullptr && d <= before->last()) return *before;
    // The rows from `low` to `high` are unknown. The cover is aimed ahead of d, so that it still
    // reaches back to d if it is nearly as wide as the last one.
    const u64 low = before != nullptr ? before->last() + 1 : first_;
    const u64 high = after != known_.end() ? after->first - 1 : last_;
    const u64 ahead =
        side == 0 ? 0 : std::min(last_reach_ * 3 / 4, (side > 0 ? high - d : d - low) / 2);
    const u64 aim = side > 0 ? d + ahead : d - ahead;
    const std::shared_ptr<const Cover> cover = finder_.cover(aim);
    const u64 above = extend(cover, aim, high, 1);
    if (above == 0) throw OutOfReach("its rounding errors would be too large");
    const u64 below = aim > low ? extend(cover, aim - 1, low, -1) : 0;
    if (aim - below == low && before != nullptr) require_overlap(*before, known_.at(low), error_);
    if (aim + above - 1 == high && after != known_.end())
      require_overlap(std::prev(after)->second, after->second, error_);
    // A side that ended at known rows says nothing of the cover's width.
    const bool reached_end = side > 0 ? aim + above - 1 == high : aim - below == low;
    if (side != 0 && !reached_end) last_reach_ = side > 0 ? above : below;
  }
}

}  // namespace linprobe::tilting
