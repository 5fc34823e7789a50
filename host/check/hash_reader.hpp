// Reads a column of hash values from a file as people save it.
#pragma once

#include <linprobe/check.hpp>

#include "jobs/context.hpp"

namespace linprobe::check {

/// Values as signs and magnitudes. Those past 64 bits are kept apart, as most files have none.
struct HashValues {
  std::vector<u64> magnitudes;
  std::vector<bool> negative;
  std::vector<std::pair<u64, Integer>> wide;  ///< By increasing index.
  u64 base = 10;
  std::vector<std::string> remarks;
  /// Says where value i came from.
  std::function<std::string(u64)> place;
};

/// Throws InputError with the line and the cause.
HashValues read_hashes(const std::string& path, const CheckRequest& request,
                       const jobs::Context& context);

}  // namespace linprobe::check
