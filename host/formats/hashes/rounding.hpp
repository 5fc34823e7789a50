// Recognises whole numbers that lost their last digits on the way into a file. They would fail the
// test under `mod` and `mask`, whatever the hash function.
#pragma once

#include "hash_test/placement.hpp"

namespace linprobe::formats {

/// Throws InputError if the values went through a spreadsheet or through doubles. If the caller
/// `insists` on them, or if a weak hash might give the same values, it adds a remark instead.
void detect_rounding(hash_test::HashValues& values, bool insists);

}  // namespace linprobe::formats
