// The primes of exact tables. Every back end and every work folder uses this one sequence, so
// changing it would make stored work folders unreadable.
#pragma once

#include <vector>

#include "core/modulus.hpp"

namespace linprobe::kernels {

/// Every prime is above this. A table needs up to C(10000, 2) + 1 < 2^26 distinct points, so such a
/// prime has enough of them.
inline constexpr u32 prime_floor = u32{1} << 27;

/// Returns the largest primes below 2^30 that are 1 modulo 4096, in decreasing order, until their
/// product is known to exceed 2^bits. Throws std::length_error if there are too few.
std::vector<u32> primes_for_bits(u64 bits);

/// Returns the length of primes_for_bits(bits), given a result of that function that is at least as
/// long.
std::size_t primes_needed(const std::vector<u32>& primes, u64 bits);

/// Returns the least generator of the multiplicative group modulo the prime.
u32 primitive_root(const Modulus& modulus);

}  // namespace linprobe::kernels
