// The hash test: is the displacement of real hashes larger than chance would make it?
#pragma once

#include "base/context.hpp"
#include "hash_test/placement.hpp"

namespace linprobe::hash_test {

inline constexpr double least_p_of_a_maximum = 1e-30;

/// Throws InputError.
void validate_request(const CheckRequest& request);

/// There must be from 1 to m values.
HashCheck judge(HashValues values, const CheckRequest& request, const Context& context);

/// Returns the memory that judge() needs to place so many values.
double placing_bytes(u64 values, bool are_wide);

/// The time and memory of the p-values, for so many values.
Plan p_values_plan(u64 items, const CheckRequest& request, const Context& context);

/// "p = 0.31" or "p <= 1e-09".
std::string p_text(const HashCheck& result);

}  // namespace linprobe::hash_test
