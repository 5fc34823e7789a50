// Where real hash values land, in time and memory linear in their number, whatever m is.
#pragma once

#include <linprobe/check.hpp>

#include "base/context.hpp"

namespace linprobe::hash_test {

/// Values as signs and magnitudes. Those past 64 bits are kept apart, as most files have none.
struct HashValues {
  std::vector<u64> magnitudes;
  std::vector<bool> negative;
  std::vector<std::pair<u64, Integer>> wide;  ///< By increasing index.
  u64 base = 10;
  u64 written_bits = 0;  ///< The width of every value as it is written; 0 if they differ.
  std::string layout;
  std::string notation;
  std::vector<std::string> remarks;
  /// Says where value i came from.
  std::function<std::string(u64)> place;
};

/// Fills in the bits, the items, the displacements, the probes, the longest cluster and the
/// repeats.
void place_hashes(HashValues values, HashCheck& result, const Context& context);

}  // namespace linprobe::hash_test
