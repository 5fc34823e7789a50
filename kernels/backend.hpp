// The interface between the host and a device that computes: the CPU or one GPU. Every back end
// gives the same answers, bit for bit, so the work units of a job may run on any mix of them.
#pragma once

#include <atomic>
#include <exception>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>

#include "core/tables/point_work.hpp"
#include "core/trials/trial_shape.hpp"

namespace linprobe::kernels {

/// Another thread sets this flag to make a running call of a back end give up.
using StopFlag = std::atomic<bool>;
inline const StopFlag never_stop{false};

/// A back end throws this when it finds its stop flag set.
struct Stopped : std::exception {
  [[nodiscard]] const char* what() const noexcept override { return "stopped"; }
};

inline void throw_if_stopped(const StopFlag& stop) {
  if (stop.load(std::memory_order_relaxed)) throw Stopped();
}

/// A back end throws this, before it does any work, if its device has too little memory for a
/// problem.
struct NoRoom : std::runtime_error {
  using std::runtime_error::runtime_error;
};

enum class DeviceKind { cpu, gpu };

/// A sample has either just enough points to test the kernels, or enough to keep the whole device
/// busy, so that they can be timed.
enum class SampleSize { few_points, full_device };

/// The outcome of evaluating a table at some of the points of one prime.
struct TableSample {
  u32 point;     ///< One of the points x, as a plain residue.
  u32 value;     ///< The value at x of the problem's last table, modulo the prime.
  double share;  ///< The work of the sample, as a fraction of the work of all points.
};

/// The number of points of one prime, and the mean work at each of them.
struct TableWork {
  u64 points;
  PointWork per_point;
};

/// Only one thread at a time may use a back end. If the device fails, a call throws
/// std::runtime_error.
class Backend {
 public:
  virtual ~Backend() = default;

  /// Returns the name of the device. Back ends that share a device have the same name.
  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual DeviceKind kind() const = 0;

  /// Writes the C(n,2) + 1 coefficients of each table of the problem to `residues`, modulo a prime
  /// from primes_for_bits(). The coefficients of a table are in order of increasing degree.
  virtual void table_residues(const TableProblem& problem, u32 prime, std::span<u32> residues,
                              const StopFlag& stop) = 0;

  /// Evaluates some points with the same kernels that table_residues() would use, to test or to
  /// time them. A back end returns nothing if a small table serves these purposes as well.
  virtual std::optional<TableSample> sample_table(const TableProblem& /*problem*/, u32 /*prime*/,
                                                  SampleSize /*size*/) {
    return std::nullopt;
  }

  /// These two throw NoRoom if table_residues() or simulate() would, but do no work.
  virtual void require_room(const TableProblem& /*problem*/) {}
  virtual void require_room(const TrialShape& /*shape*/) {}

  /// Counts the operations in table_residues(), apart from those of the interpolation.
  virtual TableWork table_work(const TableProblem& problem) = 0;

  /// Returns the 32-bit multiplications a second that the device's data sheet gives, or 0 if that
  /// is not known.
  [[nodiscard]] virtual double peak_multiplications() const { return 0; }

  /// Runs the trials with the numbers from `first` to first + count - 1, and returns their
  /// histograms.
  virtual TrialCounts simulate(const TrialShape& shape, u64 first, u64 count,
                               const StopFlag& stop) = 0;
};

}  // namespace linprobe::kernels
