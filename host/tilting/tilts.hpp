// Evaluates the bands of one problem at real tilts, and keeps account of the work.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <stdexcept>

#include "tilting/band.hpp"

namespace linprobe::tilting {

/// This is thrown when a probability is past the limits of docs/limits.md.
struct OutOfReach : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A bound on a probability, or on an error, is exp(intercept - tilt d) up to the displacement
/// `last`, and 0 after it.
struct Bound {
  double intercept = 0;
  double tilt = 0;
  u64 last = ~u64{0};

  [[nodiscard]] double logarithm(u64 d) const { return intercept - tilt * static_cast<double>(d); }
};

/// This is a band's law at the point x = e^tilt.
struct TiltedBand {
  double tilt = 0;
  BandLaw law;
};

/// The work is charged in seconds of the model in base/costs.hpp, so the same jobs pass their limit
/// on every machine.
struct Effort {
  int threads = 1;
  double seconds_left = infinity;
  std::function<void()> poll{};  ///< This is called with each charge, and may throw.

  /// Throws OutOfReach if the work does not fit.
  void charge(double seconds);
};

class Tilts {
 public:
  /// No recurrence runs past clusters of so many items.
  static constexpr u64 most_cluster = 40'000;

  struct Solved {
    kernels::cpu::TiltedParking parking;
    ClusterWeights weights;
  };

  Tilts(const Problem& given, Effort given_effort);

  /// With one empty cell, all items form one cluster. A full table is such a cluster of n - 1 items
  /// and then one more item, which is what b_n counts.
  [[nodiscard]] bool is_one_cluster() const { return problem.cells - problem.items <= 1; }
  [[nodiscard]] bool is_full() const { return problem.cells == problem.items; }

  /// Returns the recurrence at e^tilt, at least up to clusters of `longest` items.
  std::shared_ptr<const Solved> solve(double tilt, u64 longest);
  TiltedBand at(Band band, double tilt, double first_log_z);
  /// Returns the tilt that gives the least bound at d, at which the band's mean is near d. The
  /// search ends sooner if it finds a bound whose logarithm is below `good_enough`.
  TiltedBand aim(Band band, u64 d, const TiltedBand& start, double good_enough);

  /// Returns Chernoff's bound on the chance that a table is in the band and has the displacement d.
  /// For a tilt above 0 it also holds for all of d or more, and for one below 0 for d or less.
  [[nodiscard]] Bound bound_of(Band band, const TiltedBand& tilted) const;
  /// Returns the band's law at the tilt 0, without its moments. That needs no recurrence.
  TiltedBand untilted(Band band);

  Problem problem;
  Effort effort;
  /// This is the logarithm of [z^n] A^r at x = 1, by which a count is divided.
  long double log_total;

 private:
  std::deque<std::shared_ptr<const Solved>> recent_;
  ClusterWeights untilted_;
};

}  // namespace linprobe::tilting
