// The answer to a request for a quantile of a law that is known only within an error.
#pragma once

#include <cstdint>
#include <optional>

namespace linprobe {

/// The quantile p of a law is the least k with P(value <= k) >= p. If that probability is too near
/// to p for the library to say which is greater, it gives the range that holds the quantile.
struct Quantile {
  /// This is the best estimate. It is absent if the law's error hides p altogether.
  std::optional<std::uint64_t> value{};
  /// The quantile is from `least` to `greatest`, both included.
  std::uint64_t least = 0;
  std::uint64_t greatest = 0;

  [[nodiscard]] bool is_decided() const { return least == greatest; }
};

}  // namespace linprobe
