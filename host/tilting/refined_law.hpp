// Answers from a law's trigonometric series where that has enough digits, and by tilting elsewhere.
#pragma once

#include <linprobe/distribution.hpp>

#include "tilting/single_rows.hpp"

namespace linprobe::tilting {

/// Where tilting is past its limits, the functions log a remark and give what the series does.
class RefinedLaw {
 public:
  explicit RefinedLaw(const Distribution& law)
      : series(law), tilted_(law.problem, law.mean, law.variance) {}

  /// Starts a request, all of whose calls share one allowance of work. The context must outlive
  /// them.
  void begin(const Context& context);

  /// Returns nothing if the series has no digit of one of the three values.
  [[nodiscard]] std::optional<LogRow> series_row(u64 d) const;
  /// Tells whether `known`, which is the series' row d, has too few digits, and tilting may reach
  /// it.
  [[nodiscard]] bool needs_tilts(u64 d, const std::optional<LogRow>& known) const;
  /// Tilts a row that needs it. Returns nothing if the row is out of reach.
  std::optional<LogRow> tilted_row(u64 d);
  /// Narrows a quantile that the series has left open. Returns nothing if that is not worth its
  /// time, or is out of reach.
  std::optional<Quantile> tilted_quantile(const Fraction& p, const Quantile& from_series);

  const Distribution& series;

 private:
  const Context* context_ = nullptr;
  SingleRows tilted_;
  /// The rows outside this range are not tried, since nearer ones were out of reach.
  u64 least_reached_ = 0;
  u64 greatest_reached_ = ~u64{0};
};

}  // namespace linprobe::tilting
