// What the host asks of a device. Every back end gives the same answers, bit for bit.
#pragma once

#include <atomic>
#include <exception>
#include <span>
#include <string>

#include "core/table_shape.hpp"
#include "core/trial_shape.hpp"

namespace linprobe::kernels {

using StopFlag = std::atomic<bool>;

/// Thrown by a back end that saw its stop flag raised.
struct Stopped : std::exception {
  [[nodiscard]] const char* what() const noexcept override { return "stopped"; }
};

inline void throw_if_stopped(const StopFlag& stop) {
  if (stop.load(std::memory_order_relaxed)) throw Stopped();
}

/// Used by one thread at a time. Failures of the device are std::runtime_error.
class Backend {
 public:
  virtual ~Backend() = default;

  /// Names the device; back ends that share a device share the name.
  [[nodiscard]] virtual std::string name() const = 0;

  /// The C(n,2) + 1 coefficients of each table, modulo a prime from primes_for_bits().
  virtual void table_residues(const TableProblem& problem, u32 prime, std::span<u32> residues,
                              const StopFlag& stop) = 0;

  /// The histograms of the `count` trials from number `first`.
  virtual TrialCounts simulate(const TrialShape& shape, u64 first, u64 count,
                               const StopFlag& stop) = 0;
};

}  // namespace linprobe::kernels
