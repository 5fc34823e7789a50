// The primes of a table: the largest below 2^30 that are 1 mod 4096, in decreasing order.
#include "core/tables/primes.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "core/tables/table_shape.hpp"

namespace linprobe::kernels {
namespace {

/// The test of Miller and Rabin. With the bases 2, 7 and 61 it is exact for every odd number from
/// 63 to 2^32 (Jaeschke).
bool is_prime(u32 candidate) {
  const Modulus modulus = Modulus::of(candidate);
  const int twos = std::countr_zero(candidate - 1);
  for (const u32 base : {2U, 7U, 61U}) {
    u32 x = modulus.power(base, (candidate - 1) >> twos);
    if (x == 1) continue;
    for (int i = 1; i < twos && x != candidate - 1; ++i) x = modulus.times(x, x);
    if (x != candidate - 1) return false;
  }
  return true;
}

std::vector<u32> prime_factors(u32 number) {
  std::vector<u32> factors;
  for (u32 divisor = 2; divisor * divisor <= number; ++divisor) {
    if (number % divisor == 0) factors.push_back(divisor);
    while (number % divisor == 0) number /= divisor;
  }
  if (number > 1) factors.push_back(number);
  return factors;
}

/// Keeps a lower bound on a product, as (mantissa / 2^31) 2^whole_bits with a mantissa in
/// [2^31, 2^32). It uses no floating point, so that every machine takes the same number of primes.
class ProductBound {
 public:
  void multiply(u32 factor) {
    mantissa_ *= factor;
    const int excess = static_cast<int>(std::bit_width(mantissa_)) - 32;
    mantissa_ >>= excess;
    whole_bits_ += excess;
  }
  [[nodiscard]] bool exceeds_bits(u64 bits) const { return whole_bits_ >= bits; }

 private:
  u64 mantissa_ = u64{1} << 31;
  u64 whole_bits_ = 0;
};

}  // namespace

std::vector<u32> primes_for_bits(u64 bits) {
  std::vector<u32> primes;
  ProductBound product;
  for (u32 p = prime_ceiling + 1 - longest_transform; p > prime_floor; p -= longest_transform) {
    if (!is_prime(p)) continue;
    primes.push_back(p);
    product.multiply(p);
    if (product.exceeds_bits(bits)) return primes;
  }
  throw std::length_error("the supply of 30-bit primes is too small for this table");
}

std::size_t primes_needed(const std::vector<u32>& primes, u64 bits) {
  ProductBound product;
  std::size_t count = 0;
  while (!product.exceeds_bits(bits)) product.multiply(primes.at(count++));
  return count;
}

u32 primitive_root(const Modulus& modulus) {
  const std::vector<u32> factors = prime_factors(modulus.p - 1);
  for (u32 root = 2;; ++root) {
    const auto shortens = [&](u32 q) { return modulus.power(root, (modulus.p - 1) / q) == 1; };
    if (std::none_of(factors.begin(), factors.end(), shortens)) return root;
  }
}

}  // namespace linprobe::kernels
