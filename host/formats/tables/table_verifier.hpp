// Judges a saved table by its fingerprint.
#pragma once

#include <linprobe/exact.hpp>

#include "base/context.hpp"

namespace linprobe::formats {

/// Does what verify_table() does, and also adds the tables to `kept` unless that is null.
Verification verify(const std::string& path, const std::optional<Problem>& problem,
                    const Context& context, std::vector<ExactTable>* kept);

}  // namespace linprobe::formats
