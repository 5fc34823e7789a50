// Reads hashes that are stored as binary words, either bare or in NumPy's .npy format. The
// functions throw InputError if a file is not such an array.
#pragma once

#include <string_view>

#include "hash_test/placement.hpp"

namespace linprobe::formats {

hash_test::HashValues read_words(std::string_view bytes, const std::string& name,
                                 const CheckRequest& request);
hash_test::HashValues read_numpy(std::string_view bytes, const std::string& name,
                                 const CheckRequest& request);

/// Returns how many values read_numpy() will take, by the header at the start of the file.
u64 count_numpy_values(std::string_view start, const std::string& name,
                       const CheckRequest& request);

}  // namespace linprobe::formats
