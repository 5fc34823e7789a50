// Finds where real hash values land in a table, in time and memory that are linear in their number,
// whatever m is.
#pragma once

#include <linprobe/check.hpp>
#include <utility>

#include "base/context.hpp"

namespace linprobe::hash_test {

/// The values are kept as signs and magnitudes. Magnitudes of more than 64 bits are kept apart,
/// since most files have none.
struct HashValues {
  std::vector<u64> magnitudes;
  std::vector<bool> negative;
  /// Each of these has an index and a magnitude, and the indices increase.
  std::vector<std::pair<u64, Integer>> wide;
  u64 base = 10;
  /// This is the width in which all values are written, or 0 if they differ.
  u64 written_bits = 0;
  std::string layout;
  std::string notation;
  std::vector<std::string> remarks;
  /// This returns the place of value i in its file, for a message.
  std::function<std::string(u64)> place;
};

/// Fills in the result's bits, items, displacements, probes, longest cluster and repeated values.
void place_hashes(HashValues values, HashCheck& result, const Context& context);

}  // namespace linprobe::hash_test
