// The hash test asks whether the displacement of real hashes is larger than chance would make it.
#pragma once

#include "base/context.hpp"
#include "hash_test/placement.hpp"

namespace linprobe::hash_test {

inline constexpr double least_p_of_a_maximum = 1e-30;

/// Throws InputError if a field of the request is out of range or contradicts another.
void validate_request(const CheckRequest& request);

/// Places the values and judges their displacement. There must be from 1 to m values.
HashCheck judge(HashValues values, const CheckRequest& request, const Context& context);

/// Returns the memory that judge() needs to place so many values.
double placing_bytes(u64 values, bool are_wide);

/// Predicts the time and memory that the p-values take for so many items.
Plan p_values_plan(u64 items, const CheckRequest& request, const Context& context);

/// Returns the p-value as "p = 0.31", or as "p <= 1e-09" if it is a bound.
std::string p_text(const HashCheck& result);

}  // namespace linprobe::hash_test
