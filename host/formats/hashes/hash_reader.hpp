// Reads hash values from a file as people and their tools write it. docs/hash-check.md lists the
// forms.
#pragma once

#include <linprobe/check.hpp>

#include "base/context.hpp"
#include "hash_test/placement.hpp"

namespace linprobe::formats {

/// Throws InputError with the line and the cause if the file cannot be read. If it can be read in
/// two ways, the message names the argument that settles which is meant.
hash_test::HashValues read_hashes(const std::string& path, const CheckRequest& request,
                                  const Context& context);

/// An estimate says what a file of hashes probably holds.
struct HashEstimate {
  double values = 0;
  bool is_wide = false;  ///< This is set if some values have more than 64 bits.
};

/// Estimates the values of a file from a sample of it, for a plan. `bytes` is the size of its
/// contents. Faults in the values are left for read_hashes() to report.
HashEstimate estimate_hashes(const std::string& path, double bytes, const CheckRequest& request);

}  // namespace linprobe::formats
