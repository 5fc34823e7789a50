// Cuts the displacements into sweeps, which run on all threads, and then adds up their strips.
#include "tilting/whole_law.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/problem.hpp"
#include "cpu/parallel.hpp"
#include "tilting/first_rows.hpp"

namespace linprobe::tilting {
namespace {

/// Returns the first row of each sweep, and then the number of rows. The standard deviation of a
/// tilted law grows with its mean, so sweeps that grow geometrically take similar times. Each
/// wastes part of a cover, so only a large table gets many.
std::vector<u64> sweep_starts(const Problem& problem) {
  const u64 rows = pairs(problem.items) + 1;
  const double ratio = 1 + 20 / std::sqrt(double(problem.items) / 4 + 1);
  std::vector<u64> starts{0};
  for (u64 start = std::max(problem.items / 2, count_of_first_rows(problem)); start < rows * 2 / 3;
       start = u64(double(start) * ratio) + 1) {
    if (start > 0) starts.push_back(start);
  }
  starts.push_back(rows);
  return starts;
}

/// Returns the logarithm in base 10 of a probability of e^reference times `value`. It is negative
/// even for a probability of 1, since a stored table takes +0.0 for a sign of damage.
double log10_of(long double reference, double value) {
  const auto result = double((reference + std::log(value)) * std::numbers::log10e_v<long double>);
  return result < 0 ? result : -0.0;
}

/// Returns the same for a probability of 1 - rest.
double log10_of_complement(double rest) { return std::log1p(-rest) * std::numbers::log10e; }

}  // namespace

RowLogarithms row_logarithms(long double own, long double before, long double after) {
  const auto with_own = [&](long double same_side, long double other_side) {
    const auto rest = static_cast<double>(std::exp(other_side));
    return rest < 0.5 ? log10_of_complement(rest) : log10_of(log_sum(own, same_side), 1);
  };
  return {log10_of(own, 1), with_own(before, after), with_own(after, before)};
}

Plan WholeLaw::plan(const Problem& problem, const Context& context) {
  validate(problem);
  if (problem.items > most_table_items) {
    throw InputError(fmt::format(
        "`all` is limited to {} items; `at` and `quantiles` reach the tails of larger tables",
        most_table_items));
  }
  using namespace costs::tilts;
  const auto n = static_cast<double>(problem.items);
  const bool has_bands = problem.cells - problem.items > 1;
  const double threads =
      std::min<double>(context.threads, double(sweep_starts(problem).size()) / 2);
  const double density = std::min(1.0, 0.1 + 2 * n / double(problem.cells));
  const double seconds = density * dense_seconds * std::pow(n, 2.5) +
                         (has_bands ? band_seconds * std::pow(n, 1.5) : 0);
  return {.method = has_bands ? "recurrence (2.1) at complex tilts, in bands of the longest cluster"
                              : "recurrence (2.1) at complex tilts",
          .devices = "cpu",
          .seconds = seconds / std::max(threads, 1.0),
          .memory_bytes =
              u64(costs::process_bytes + n * n / 2 * bytes_per_row +
                  context.threads * (bytes_per_thread +
                                     n * (has_bands ? banded_bytes_per_item : bytes_per_item)))};
}

WholeLaw::WholeLaw(const Problem& problem, const Context& context) {
  const std::vector<u64> starts = sweep_starts(problem);
  std::vector<std::vector<Strip>> sweeps(starts.size() - 1);
  // Only the calling thread may report progress, but every thread must notice a request to stop.
  Context silent = context;
  silent.options.progress = nullptr;
  const auto run_sweep = [&](std::size_t turn, int /*thread*/) {
    // The later sweeps take longest if there are bands, so they go first.
    const std::size_t i = sweeps.size() - 1 - turn;
    Strips found(problem, {.poll = [&] { silent.poll("", 0); }}, starts[i], starts[i + 1] - 1);
    for (u64 d = starts[i]; d < starts[i + 1]; d += sweeps[i].back().count)
      sweeps[i].push_back(found.at(d, 1));
  };
  try {
    kernels::cpu::parallel_for(context.threads, sweeps.size(), kernels::never_stop,
                               kernels::cpu::Schedule::dynamic, run_sweep);
  } catch (const OutOfReach& limit) {
    throw RunError(
        fmt::format("a row of this law cannot be computed: {}; please report this", limit.what()));
  }
  for (const std::vector<Strip>& sweep : sweeps) {
    if (!strips_.empty()) require_overlap(strips_.back(), sweep.front(), stated_error(problem));
    strips_.insert(strips_.end(), sweep.begin(), sweep.end());
  }
  before_.assign(strips_.size(), -infinity);
  after_ = before_;
  for (std::size_t i = 1, j = strips_.size() - 1; i < strips_.size(); ++i, --j) {
    before_[i] = log_sum(before_[i - 1], strips_[i - 1].log_sum);
    after_[j - 1] = log_sum(after_[j], strips_[j].log_sum);
  }
  require_closed_forms(problem);
}

/// No item is displaced if all hashes differ, and each is as far as can be if all are the same.
void WholeLaw::require_closed_forms(const Problem& problem) const {
  const auto m = static_cast<long double>(problem.cells);
  long double none = 0;
  long double all = 0;
  for (u64 i = 1; i < problem.items; ++i) {
    none += std::log10(static_cast<long double>(problem.cells - i) / m);
    all -= std::log10(m);
  }
  const double allowed = stated_error(problem) * std::numbers::log10e / 2;
  if (!(std::abs(rows(0, 1)[0][0] - none) <= allowed &&
        std::abs(rows(pairs(problem.items), 1)[0][0] - all) <= allowed))
    throw RunError(
        "an end of the law is not its closed form, so it is not published; please report this");
}

std::vector<RowLogarithms> WholeLaw::rows(u64 first, u64 count) const {
  std::vector<RowLogarithms> result(count);
  std::size_t index =
      std::partition_point(strips_.begin(), strips_.end(),
                           [&](const Strip& strip) { return strip.last() < first; }) -
      strips_.begin();
  for (; index < strips_.size() && strips_[index].first < first + count; ++index) {
    const Strip& strip = strips_[index];
    const auto [reference, values] = strip.rows();
    const auto is_wanted = [&](u64 i) { return strip.first + i - first < count; };
    for (u64 i = 0; i < strip.count; ++i) {
      if (is_wanted(i)) result[strip.first + i - first][0] = log10_of(reference, values[i]);
    }
    // The sum towards the nearer end of the law is added up, and the other is its complement.
    const bool is_lower = before_[index] < after_[index];
    const long double outside = is_lower ? before_[index] : after_[index];
    const long double common = std::max(reference, outside);
    const auto factor = static_cast<double>(std::exp(reference - common));
    const auto unit = static_cast<double>(std::exp(common));
    auto sum = static_cast<double>(std::exp(outside - common));
    for (u64 step = 0; step < strip.count; ++step) {
      const u64 i = is_lower ? step : strip.count - 1 - step;
      const double rest = unit * sum;
      sum += factor * values[i];
      if (!is_wanted(i)) continue;
      RowLogarithms& row = result[strip.first + i - first];
      row[is_lower ? 1 : 2] = log10_of(common, sum);
      row[is_lower ? 2 : 1] = log10_of_complement(rest);
    }
  }
  return result;
}

}  // namespace linprobe::tilting
