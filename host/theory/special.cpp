// The chi-square law through Arb, and the first two moments as doubles.
#include "theory/special.hpp"

#include "base/integers.hpp"
#include "theory/moments.hpp"

namespace linprobe::theory {

MeanAndVariance mean_and_variance(const Problem& problem) {
  const Moments result = compute_moments({problem, 2}, Context({.threads = 1}));
  return {result.mean.value, result.variance.value};
}

double chi_square_tail(double statistic, u64 degrees_of_freedom) {
  return with_enough_precision(128, [&](long precision) {
    Ball tail(0, precision);
    arb_hypgeom_gamma_upper(tail.raw(), Ball(make_fraction(degrees_of_freedom, 2), precision).raw(),
                            Ball(Fraction(statistic / 2), precision).raw(), /*regularized=*/1,
                            precision);
    return arb_rel_accuracy_bits(tail.raw()) > 53 ? std::optional(tail.midpoint()) : std::nullopt;
  });
}

}  // namespace linprobe::theory
