// Chooses the Poisson mean of the engine `counts`, and tabulates its law. A seed must give the same
// counts on every machine, so nothing here depends on the rounding of a floating-point library.
#include "core/trials/count_law.hpp"

#include <array>

namespace linprobe::kernels {
namespace {

constexpr u32 byte_values = 256;

/// The probabilities of the counts are in proportion to these weights.
struct PoissonWeights {
  std::array<u128, CountLaw::most_count + 1> of_count{};
  u128 total = 0;

  /// The weight of k is 2^100 mean^k / k!. Each is rounded down by less than 2, which is far below
  /// the other errors of the law, and every product here stays below 2^112.
  explicit PoissonWeights(u32 scaled_mean) {
    of_count[0] = total = u128{1} << 100;
    for (u32 k = 1; k < of_count.size(); ++k)
      total += of_count[k] = of_count[k - 1] * scaled_mean / (u128{CountLaw::mean_scale} * k);
  }

  [[nodiscard]] u32 bytes_of(u32 count) const {
    return static_cast<u32>(byte_values * of_count[count] / total);
  }

  [[nodiscard]] u32 escapes() const {
    u32 left = byte_values;
    for (u32 k = 0; k <= CountLaw::most_direct_count; ++k) left -= bytes_of(k);
    return left;
  }
};

/// Returns the first 63 binary digits of part / whole, by long division. They are all ones if the
/// part is the whole.
u64 binary_digits(u128 part, u128 whole) {
  u64 digits = 0;
  for (int i = 0; i < 63; ++i) {
    const bool digit = 2 * part >= whole;
    part = 2 * part - (digit ? whole : 0);
    digits = 2 * digits + (digit ? 1 : 0);
  }
  return digits;
}

}  // namespace

CountLaw poisson_law(u32 scaled_mean) {
  const PoissonWeights weights(scaled_mean);
  CountLaw law{};
  for (u32 k = 0, bytes = 0; k <= CountLaw::most_direct_count; ++k) {
    bytes += weights.bytes_of(k);
    law.last_byte[k] = static_cast<u8>(bytes - 1);
  }
  const u128 all_cut_off = weights.escapes() * weights.total;
  u128 cut_off = 0;
  for (u32 k = 0; k < CountLaw::most_count; ++k) {
    cut_off += byte_values * weights.of_count[k] % weights.total;
    law.last_escape[k] = binary_digits(cut_off, all_cut_off);
  }
  return law;
}

/// The sum of a leaf's counts should fall short of its items by 2.5 standard deviations. Then about
/// one leaf in 200 is hashed anew, and a smaller shortfall would cost more in such leaves than it
/// saves in missing items. A slightly lower mean is taken if it has enough fewer escapes.
u32 scaled_mean_for(u64 cells, u64 items, u64 leaf_cells) {
  const auto leaf_items = static_cast<u64>(u128{items} * leaf_cells / cells);
  // If there are several leaves, then the items of a leaf vary as much as the sum of its counts.
  const u64 variance = leaf_cells < cells ? 2 * leaf_items : leaf_items;
  u64 shortfall = 0;
  while (4 * shortfall * shortfall < 25 * variance) ++shortfall;
  const auto greatest = static_cast<u32>((leaf_items - lesser(leaf_items, shortfall)) *
                                         CountLaw::mean_scale / leaf_cells);
  // The cost is that of 1024 cells, in hashed items. An escape takes about as long as five items.
  constexpr u32 cost_of_escape_value = 5 * CountLaw::mean_scale / byte_values;
  const auto cost = [&](u32 mean) {
    return greatest - mean + cost_of_escape_value * PoissonWeights(mean).escapes();
  };
  u32 best = greatest;
  for (u32 mean = greatest; mean > 0 && greatest - mean < cost(best); --mean)
    best = cost(mean) < cost(best) ? mean : best;
  return best;
}

}  // namespace linprobe::kernels
