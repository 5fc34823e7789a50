// Answers a query for single rows and quantiles of a law in floating point.
#pragma once

#include <linprobe/distribution.hpp>
#include <utility>

#include "base/context.hpp"

namespace linprobe::tilting {

/// These are the quantiles and the rows that a query asks for by name.
struct DistributionAnswers {
  struct Row {
    u64 displacement;
    std::optional<LogRow> logarithms;
    bool is_tilted;  ///< If this is not set, the row comes from the law's series.
  };

  /// The range of a quantile from the series is that of the error as it is printed.
  std::vector<std::pair<Fraction, Quantile>> quantiles;
  std::vector<Row> rows;
  double tilted_error = 0;  ///< This is the relative error of the tilted rows, if there are any.
};

DistributionAnswers answer(const Distribution& law, const DistributionQuery& query,
                           const Context& context);

/// Returns the bound that `dist` prints for an error. It also covers the rounding of printed
/// values.
double printed_error(double error);

/// Returns a quantile of the series whose range follows from the error as it is printed, so that a
/// reader can check it.
Quantile stated_quantile(Distribution law, const Fraction& p);

}  // namespace linprobe::tilting
