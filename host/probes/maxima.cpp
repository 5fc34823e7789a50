// A maximum reaches t if it does so within some cluster, which is then called bad. So each maximum
// needs the chance that a cluster of k items is bad.
//
// Under first come, first served, the good parking sequences f follow (2.1) with min(j, t) in place
// of 1 + x + ... + x^(j-1). With every series divided by k!, the bad ones, d = F - f, then follow a
// recurrence whose terms are all positive:
//
//   k d_k = sum over j of (max(j - t, 0) F_(j-1) + min(j, t) d_(j-1)) F_(k-j)
//                         + min(j, t) f_(j-1) d_(k-j)
#include "probes/maxima.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "base/costs.hpp"
#include "base/integers.hpp"
#include "numeric/online_product.hpp"
#include "numeric/point_chances.hpp"
#include "probes/exact_maxima.hpp"
#include "probes/robin_hood.hpp"

namespace linprobe::probes {
namespace {

/// A tail's ninth digit is right to within one if its relative error is at most this.
constexpr double tolerance = 2e-10;
/// The chances of first-come clusters come from a recurrence through FFTs, whose rounding has no
/// proven bound. This relative error is allowed for them.
constexpr double convolution_error = 5e-11;
/// Under Robin Hood the tail at k is ruled by a power of the contour's radius, of an order up to
/// 2k. The radius is rounded about four times, by 1.1e-16 each, which costs this much for each k.
constexpr double error_per_carry = 1e-15;

/// Leaves out the last item of a full table, which estimate() adds back.
Problem with_an_empty_cell(const Problem& problem) {
  return {problem.cells, std::min(problem.items, problem.cells - 1)};
}

}  // namespace

Maxima::Maxima(const Problem& problem, Policy policy, double least_tail)
    : problem_(problem),
      policy_(policy),
      least_tail_(least_tail),
      contour_(with_an_empty_cell(problem), least_tail) {
  for (u64 k = 0; k <= contour_.longest() && policy == Policy::fcfs; ++k)
    parking_.push_back(std::numbers::e * numeric::poisson_chance(k, double(k + 1), -1) /
                       double(k + 1));
}

double Maxima::start_seconds(const Problem& problem, double least_tail) {
  return 3 * costs::probes::term_seconds * double(longest_relevant_cluster(problem, least_tail)) +
         costs::probes::node_seconds * ClusterContour::nodes(with_an_empty_cell(problem));
}

double Maxima::tail_seconds(const Problem& problem, Policy policy) {
  const auto window = static_cast<double>(cluster_window(problem) + 2);
  const double contour = ClusterContour::tail_seconds(with_an_empty_cell(problem));
  if (policy == Policy::robin_hood)
    return contour + costs::probes::level_seconds * double(largest_relevant_carry(problem, 1e-6));
  return 2 * contour +
         costs::angles::online_product_seconds * window * std::pow(std::log2(window), 2);
}

double Maxima::bytes(const Problem& problem, double least_tail, int threads) {
  return 3 * sizeof(double) * double(longest_relevant_cluster(problem, least_tail)) +
         threads * numeric::BlockedProduct::bytes(cluster_window(problem)) +
         ClusterContour::bytes(with_an_empty_cell(problem), threads);
}

std::vector<double> Maxima::first_come_chances(u64 t) const {
  const u64 count = contour_.window_from(t + 1);
  std::vector<double> bad(count);  // Entry i is d_(t+1+i).
  const auto d = [&](u64 k) { return k > t ? bad[k - t - 1] : 0; };
  numeric::BlockedProduct product(std::max<u64>(count, 1));
  for (u64 i = 0; i < count; ++i) {
    const double ending_badly = double(i + 1) * parking_[t + i] + double(t) * d(t + i);
    const double ending_well = double(std::min(i + 1, t)) * (parking_[i] - d(i));
    const auto sum = product.next({ending_badly, parking_[i], ending_well, d(t + i)});
    bad[i] = static_cast<double>(sum.real() / std::numbers::e_v<numeric::Wide> / (t + 1 + i));
  }
  for (u64 i = 0; i < count; ++i) bad[i] /= parking_[t + 1 + i];
  return bad;
}

Estimate Maxima::estimate(Figure figure, u64 k) const {
  if (figure == Figure::longest_cluster)
    return contour_.any_bad_cluster(k, std::vector<double>(contour_.window_from(k), 1));
  if (policy_ == Policy::robin_hood)
    return k > largest_relevant_carry(problem_, least_tail_) ? Estimate{}
                                                             : robin_hood_tail(problem_, k);
  Estimate tail = contour_.any_bad_cluster(k + 1, first_come_chances(k));
  // The last item of a full table has each displacement below m with the same chance.
  if (problem_.items == problem_.cells)
    tail.value = (double(problem_.cells - k) + double(k) * tail.value) / double(problem_.cells);
  return tail;
}

Estimate Maxima::tail_and_error(Figure figure, u64 k) const {
  const Support support = support_of(figure, problem_);
  if (k <= support.least || k > support.greatest) return {k <= support.least ? 1.0 : 0.0};
  std::unique_lock lock(mutex_);
  const auto next = known_.lower_bound({figure, k});
  if (next != known_.end() && next->first.first == figure &&
      (next->first.second == k || next->second.value == 1))
    return next->second;
  lock.unlock();
  constexpr Estimate nearly_one{1, 2 * tolerance};
  Estimate found = estimate(figure, k);
  if (std::abs(found.value) + found.error < least_tail_) {
    found = {0, 2 * least_tail_};
  } else if (found.error <= tolerance * found.value) {
    const double relative = figure == Figure::longest_cluster ? term_error
                            : policy_ == Policy::fcfs         ? convolution_error
                                                      : term_error + error_per_carry * double(k);
    found.error = 2 * found.error + found.value * relative;
  } else if (tail(figure, 2 * k) == 1) {
    // Sums cancel far below the bulk, where a larger k shows that the tail is 1.
    found = nearly_one;
  } else if (problem_.items <= most_exact_probe_items) {
    // They also cancel where nearly all the items of a small table would have to meet.
    const double value = nearest_double(exact_maximum_tail(problem_, policy_, figure, k));
    found = {value, term_error * value};
  } else {
    throw RunError(fmt::format("rounding hides the tail of {} at {}", key_of(figure), k));
  }
  if (found.value > 1 - tolerance) found = nearly_one;
  lock.lock();
  return known_[{figure, k}] = found;
}

}  // namespace linprobe::probes
