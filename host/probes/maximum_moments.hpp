// The mean and the variance of a table's largest displacement and longest cluster.
#pragma once

#include <optional>

#include "base/context.hpp"
#include "probes/closed_forms.hpp"
#include "probes/tails.hpp"

namespace linprobe::probes {

/// These moments take hundreds of tails. So a request for only a few tails or quantiles goes
/// without them, if its table is one whose tails are slow.
bool has_maximum_moments(const ProbesRequest& request);

/// This is about how many tails of each maximum the moments take, as decimals and as fractions.
struct TailCounts {
  double decimals = 0;
  double fractions = 0;
};
TailCounts tails_for_maximum_moments(const ProbesRequest& request);

/// A decimal has only the digits that its error leaves right, but for one in the last place.
/// Returns nothing if that leaves none. `tails` must reach down to 1e-30.
std::optional<TwoMoments> maximum_moments(const Tails& tails, Figure figure,
                                          const ProbesRequest& request, const Context& context);

}  // namespace linprobe::probes
