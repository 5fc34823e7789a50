// A law's mean is the sum of its tails T(k) over k >= 1, and its mean square that of (2k - 1) T(k).
//
// A maximum can spread over a million values, and one of its tails can take a second. But T is
// smooth, except near a few values such as n/2 and n in a nearly full table. So the values are cut
// into ranges, each of which is summed from at most 17 tails by Romberg's method, and the range
// with the largest error is refined again and again. The sums are kept in fractions, so that
// nothing is lost when the square of the mean is taken away.
#include "probes/tail_sums.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <vector>

#include "base/integers.hpp"
#include "theory/romberg.hpp"

namespace linprobe::probes {
namespace {

/// A range with fewer panels than the first has only a crude bound on its error, and one with the
/// second is refined by cutting it in two.
constexpr u64 least_smooth_panels = 8;
constexpr u64 most_panels = 16;
/// Where T is smooth, the change that a range's last points made is hundreds of times the error
/// that remains. At a kink the two are about equal, so the change is multiplied by this.
constexpr double safety_factor = 4;
/// Romberg's weights are positive, and at most this many times those of the trapezoid rule.
constexpr double greatest_weight = 1.5;
/// A range is cut early if one of its halves has less than this share of its probability.
constexpr double flat_share = 1e-4;

/// These are T(i) and i T(i), or their sums over a range. Here i counts from an origin at or below
/// the least value.
struct TailTerms {
  Fraction plain = 0;
  Fraction weighted = 0;

  friend TailTerms operator+(const TailTerms& a, const TailTerms& b) {
    return {a.plain + b.plain, a.weighted + b.weighted};
  }
  friend TailTerms operator*(const TailTerms& a, const Fraction& factor) {
    return {a.plain * factor, a.weighted * factor};
  }
};

/// The width and the number of panels are powers of two.
struct TailRange {
  u64 first;
  u64 width;
  u64 panels;
  TailTerms sum{};
  double error = 0;  ///< This is the error that the skipped values may have left in sum.plain.

  [[nodiscard]] u64 step() const { return width / panels; }
  /// Returns the error that they may have left in the variance.
  [[nodiscard]] double variance_error(double mean) const {
    return error * (std::abs(double(2 * first + width) - 2 * mean) + double(width + 1));
  }
};

class TailSums {
 public:
  /// The first range ends just past the support, since T may have a kink there.
  TailSums(const TailFunction& tail, Support support, const Context& context)
      : tail_(tail),
        context_(context),
        end_(support.greatest + 1),
        width_(std::bit_ceil(end_ - support.least)),
        certain_(width_ - (end_ - support.least)) {
    ranges_.push_back(summed({0, width_, 1}));
  }

  [[nodiscard]] u64 points() const { return points_; }

  /// Refines the worst range, or returns false if the sums are good enough.
  bool refine(double wanted_error) {
    const TailTerms moments = central_moments();
    const double mean = moments.plain.get_d();
    double error = 0;
    for (const TailRange& range : ranges_) error += range.variance_error(mean);
    if (error <= wanted_error * std::abs(moments.weighted.get_d())) return false;
    const auto worst = std::max_element(ranges_.begin(), ranges_.end(), [&](auto& a, auto& b) {
      return a.variance_error(mean) < b.variance_error(mean);
    });
    const u64 first = worst->first;
    const u64 half = worst->width / 2;
    const u64 panels = worst->panels;
    if (panels == most_panels || (panels == 2 && has_flat_half(*worst))) {
      *worst = summed({first, half, panels / 2});
      ranges_.push_back(summed({first + half, half, panels / 2}));
    } else {
      *worst = summed({first, worst->width, 2 * panels});
    }
    return true;
  }

  [[nodiscard]] EstimatedMoments result() const {
    const TailTerms moments = central_moments();
    const double mean = moments.plain.get_d();
    EstimatedMoments result{{nearest_double(moments.plain + end_ - width_)},
                            {nearest_double(moments.weighted)}};
    for (const TailRange& range : ranges_) {
      result.mean.error += range.error;
      result.variance.error += range.variance_error(mean);
      const double weight = range.step() == 1 ? 1 : greatest_weight * double(range.step());
      for (u64 j = 0; j <= range.panels; ++j) {
        const u64 i = range.first + j * range.step();
        const double error = known_.at(i).error * weight / (j % range.panels == 0 ? 2 : 1);
        result.mean.error += error;
        result.variance.error += error * std::abs(2 * (double(i) - mean) - 1);
      }
    }
    return result;
  }

 private:
  /// Returns the mean of i, and its variance. The ranges count half of T(0) = 1.
  [[nodiscard]] TailTerms central_moments() const {
    TailTerms sum{Fraction(-1, 2), 0};
    for (const TailRange& range : ranges_) sum = sum + range.sum;
    return {sum.plain, 2 * sum.weighted - sum.plain * (sum.plain + 1)};
  }

  [[nodiscard]] double drop(u64 first, u64 width) const {
    return std::abs(known_.at(first).value - known_.at(first + width).value);
  }

  [[nodiscard]] bool has_flat_half(const TailRange& range) const {
    const u64 half = range.width / 2;
    return std::min(drop(range.first, half), drop(range.first + half, half)) <
           flat_share * drop(range.first, range.width);
  }

  void compute_tails(const TailRange& range) {
    std::vector<std::pair<const u64, Estimate>*> missing;
    for (u64 i = range.first; i <= range.first + range.width; i += range.step()) {
      const auto [entry, is_new] = known_.try_emplace(i, Estimate{i <= certain_ ? 1.0 : 0.0});
      if (is_new && i > certain_ && i < width_) missing.push_back(&*entry);
    }
    points_ += missing.size();
    context_.parallel("means", missing.size(), [&](u64 j, int) {
      missing[j]->second = tail_(missing[j]->first + end_ - width_);
    });
  }

  /// Fills in a range's sum and error.
  TailRange summed(TailRange range) {
    compute_tails(range);
    const auto terms = [&](u64 offset) {
      const Fraction tail = known_.at(range.first + offset).value;
      return TailTerms{tail, tail * (range.first + offset)};
    };
    theory::RombergSum<TailTerms, Fraction> romberg(range.width, terms(0) + terms(range.width));
    TailTerms before;
    while (romberg.step() > range.step()) {
      before = romberg.sum();
      romberg.halve_step(terms);
    }
    range.sum = romberg.sum();
    if (range.step() > 1) range.error = error_of(range, range.sum + before * -1);
    return range;
  }

  /// Takes the change that the range's last points made to its sum.
  [[nodiscard]] double error_of(const TailRange& range, const TailTerms& change) const {
    // T never rises, so the true sum is within half a step times its drop of the trapezoid rule.
    if (range.panels < least_smooth_panels)
      return double(range.step()) * drop(range.first, range.width);
    // One change can vanish by chance. That of the first moment about the middle depends on the odd
    // part of T instead of the even part, so the two hardly vanish together.
    const u64 half = range.width / 2;
    const Fraction odd = (change.weighted - change.plain * (range.first + half)) / half;
    return safety_factor * (std::abs(change.plain.get_d()) + std::abs(odd.get_d()));
  }

  const TailFunction& tail_;
  const Context& context_;
  u64 end_;      ///< This is the value at i = width_.
  u64 width_;    ///< All the ranges together have this width.
  u64 certain_;  ///< Up to this i, the tail is 1.
  u64 points_ = 0;
  std::map<u64, Estimate> known_;
  std::vector<TailRange> ranges_;
};

}  // namespace

EstimatedMoments moments_by_ranges(const TailFunction& tail, Support support, double wanted_error,
                                   u64 most_points, const Context& context) {
  TailSums sums(tail, support, context);
  for (bool goes_on = true; goes_on && sums.points() < most_points;)
    goes_on = sums.refine(wanted_error);
  return sums.result();
}

}  // namespace linprobe::probes
