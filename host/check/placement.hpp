// Where real hash values land, in time and memory linear in their number, whatever m is.
#pragma once

#include "check/hash_reader.hpp"

namespace linprobe::check {

/// Fills in the bits, the items, the displacement, the probes, the longest cluster and the repeats.
void place_hashes(HashValues values, HashCheck& result, int threads);

}  // namespace linprobe::check
