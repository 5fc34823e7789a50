// Reads hashes that are stored as binary words, either bare or in NumPy's .npy format. The
// functions throw InputError if a file is not such an array.
#pragma once

#include "base/context.hpp"
#include "hash_test/placement.hpp"
#include "io/byte_input.hpp"

namespace linprobe::formats {

hash_test::HashValues read_words(io::ByteInput& input, const CheckRequest& request,
                                 const Context& context);
hash_test::HashValues read_numpy(io::ByteInput& input, const CheckRequest& request,
                                 const Context& context);

/// Returns how many values read_numpy() will take, by the header at the start of the file.
u64 count_numpy_values(std::string_view start, const std::string& name,
                       const CheckRequest& request);

}  // namespace linprobe::formats
