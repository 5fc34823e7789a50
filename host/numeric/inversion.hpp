// Samples the characteristic function at the multiples of 2 pi / W, where the window W covers
// the mass, until it has died away.
#pragma once

#include <linprobe/distribution.hpp>

#include "numeric/characteristic.hpp"
#include "numeric/tail_bounds.hpp"

namespace linprobe::numeric {

class Inversion {
 public:
  /// A tolerance of 0 picks the least that the problem's size makes worthwhile.
  Inversion(const Problem& problem, const TailBounds& bounds, double tolerance,
            const Context& context);

  /// Returns why the computation cannot run here and what to do instead, or nothing if it can run.
  [[nodiscard]] std::string obstacle() const;
  [[nodiscard]] Plan plan() const;
  [[nodiscard]] double thread_seconds() const;
  /// Computes the law. If there is an obstacle, it throws an InputError that states it.
  [[nodiscard]] Distribution run() const;

 private:
  [[nodiscard]] SeriesSizes series_sizes(bool alternative) const;
  [[nodiscard]] int threads() const;
  [[nodiscard]] double expected_angles() const;
  std::vector<WideComplex> sample(const Characteristic& function, const std::vector<u64>& harmonics,
                                  std::vector<Characteristic::Workspace>& workspaces,
                                  double progress) const;
  void add_errors(Distribution& result, double noise, double cutoff) const;

  Problem problem_;
  const TailBounds& bounds_;
  const Context& context_;
  double tolerance_;
  bool by_cumulants_ = false;
  long double low_ = 0;
  long double high_ = 0;
};

}  // namespace linprobe::numeric
