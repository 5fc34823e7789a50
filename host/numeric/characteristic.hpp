// The characteristic function of the total displacement, for n < m.
//
// On |x| = 1, recurrence (2.1) gives f_k = F_k(x) rho^k / k!, where rho = a e^-a and the tilt a is
// near n/m. Its value at x = 1 is known in closed form, so only the difference from that is
// computed: rounding is then relative to the difference, and the power r = m - n in (1.5), which
// magnifies it r times, stays accurate. A contour sum takes the coefficient of z^n.
#pragma once

#include <linprobe/common.hpp>
#include <optional>

#include "base/context.hpp"
#include "numeric/online_product.hpp"

namespace linprobe::numeric {

/// SeriesSizes chooses where to cut the series and how to sum the contour. It is cheap to
/// construct.
struct SeriesSizes {
  u64 items;
  u64 empty;
  /// The tilt is the a in rho = a e^-a.
  Wide tilt;
  u64 terms;  ///< Clusters of more items than this are too rare to matter.
  /// The circle has this many nodes. With one empty cell there is no contour, and this is 0.
  u64 nodes;
  u64 central_nodes;  ///< About this many nodes matter on each side of the axis.
  bool extended;      ///< If this is set, the recurrence runs by direct sums in extended precision.
  bool whole_circle;  ///< If this is set, one FFT evaluates the series at all the nodes.

  /// The truncation and the aliasing each cause an error of at most about `tolerance`. The
  /// `alternative` tilt gives the same values with independent rounding. `phase` is the mean of the
  /// displacement, in standard deviations.
  SeriesSizes(const Problem& problem, double tolerance, double phase, bool alternative);

  [[nodiscard]] double seconds_per_angle() const;
  [[nodiscard]] double shared_bytes() const;
  [[nodiscard]] double bytes_per_thread() const;
};

class Characteristic {
 public:
  struct Workspace {
    std::vector<WideComplex> differences;
    std::optional<BlockedProduct> product;
    std::optional<ComplexBuffer> circle;
  };

  Characteristic(const SeriesSizes& sizes, const Context& context);

  /// Returns the mean of e^(i angle d). It calls `poll` now and then, which may throw.
  WideComplex operator()(Wide angle, Workspace& workspace, const std::function<void()>& poll) const;

 private:
  /// A node holds the logarithm of its term of the contour sum, and 1/F, both for x = 1.
  template <class Real>
  struct Node {
    std::complex<Real> log_weight;
    std::complex<Real> inverse;
  };

  [[nodiscard]] Node<Wide> node(i64 index) const;
  void find_differences(Wide angle, Workspace& workspace, const std::function<void()>& poll) const;
  [[nodiscard]] WideComplex sum_near_axis(const std::vector<WideComplex>& differences,
                                          const std::function<void()>& poll) const;
  [[nodiscard]] WideComplex sum_whole_circle(Workspace& workspace,
                                             const std::function<void()>& poll) const;

  SeriesSizes sizes_;
  Wide rho_;
  std::vector<Wide> base_;  ///< Entry k is f_k at x = 1.
  std::vector<Node<double>> half_circle_;
  std::optional<Fft> circle_fft_;
  Wide total_weight_ = 0;
};

/// Returns e^(2 pi i numerator / denominator).
WideComplex unit_root(u128 numerator, u64 denominator);

}  // namespace linprobe::numeric
