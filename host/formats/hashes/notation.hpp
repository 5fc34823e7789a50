// Decides one notation for all the values of a file, and reads them in it.
#pragma once

#include "formats/hashes/layout.hpp"
#include "hash_test/placement.hpp"

namespace linprobe::formats {

/// The layout must have at least one value. Throws InputError if a value does not fit the notation.
hash_test::HashValues read_notation(Layout layout, const CheckRequest& request);

}  // namespace linprobe::formats
