// The engine `counts` draws the number of items in each cell, instead of a hash for each item.
//
// Given their sum s, independent Poisson counts are distributed as those of s uniform hashes. So a
// leaf of n items draws Poisson counts whose sum is a little below n, and then hashes the n - s
// items that are missing. If s > n, it drops the counts and hashes all n items. Either way the
// counts are those of n uniform hashes, whatever the Poisson mean is.
//
// A change here changes what every seed gives under this engine.
#pragma once

#include "core/portable.hpp"

namespace linprobe::kernels {

/// A CountLaw turns random bits into a Poisson count, whose mean is at most 1.
///
/// A cell takes one random byte. A count k of probability p_k owns floor(256 p_k) of the byte's
/// values. The few values that are left over are escapes. A cell that draws an escape takes 63 more
/// bits, which pick its count in proportion to what the floors have cut off.
///
/// Two things keep this law from being Poisson's. It has no count above 19, and those have a
/// probability below 1.6e-19. And each of the 19 bounds of an escape is rounded by less than 2^-63,
/// where at most 5 of the 256 bytes are escapes; that moves a probability below 4.1e-20. So the
/// total variation distance between the two laws is below 2.01e-19, and thus below 2^-62.
struct CountLaw {
  /// The mean is a multiple of 1 / mean_scale.
  static constexpr u32 mean_scale = 1024;
  /// A byte alone gives counts up to this one, since 256 p_5 < 1 for any mean up to 1.
  static constexpr u32 most_direct_count = 4;
  static constexpr u32 most_count = 19;

  /// A byte that is above entry k gives a count above k. One that is above all is an escape.
  u8 last_byte[most_direct_count + 1];
  /// An escape whose 63 bits are above entry k gives a count above k.
  u64 last_escape[most_count];

  [[nodiscard]] LINPROBE_ANYWHERE bool is_escape(u32 byte) const {
    return byte > last_byte[most_direct_count];
  }

  /// Returns the count of a byte that is no escape.
  [[nodiscard]] LINPROBE_ANYWHERE u32 count_of_byte(u32 byte) const {
    u32 count = 0;
    for (u32 k = 0; k < most_direct_count; ++k) count += byte > last_byte[k] ? 1 : 0;
    return count;
  }
};

/// Returns the law whose mean is scaled_mean / mean_scale, which must be at most 1.
CountLaw poisson_law(u32 scaled_mean);

/// Returns the scaled mean that all leaves of a dense table draw with.
u32 scaled_mean_for(u64 cells, u64 items, u64 leaf_cells);

}  // namespace linprobe::kernels
