// Finds the container of a file, which is its kind as its first bytes show it. This is the first
// decision of every reader, and the layout and the notation of the values come after it.
#pragma once

#include "io/byte_input.hpp"

namespace linprobe::io {

enum class Container { text, numpy, hdf5, binary };

/// Returns the container. For a binary table format, or an archive other than a single gzip, it
/// throws InputError with the format's name and advice on what to do.
Container container_of(ByteInput& input);

/// Returns iconv's name for the encoding if it is UTF-16 or UTF-32, as a byte-order mark or zero
/// bytes show. Returns null for UTF-8.
const char* wide_encoding(std::string_view start);

}  // namespace linprobe::io
