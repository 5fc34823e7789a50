// A cover accounts for every band near one displacement: by a window if the band matters there, and
// otherwise by a bound. A CoverFinder splits the bands and computes windows until that is so.
#pragma once

#include <linprobe/exact.hpp>
#include <optional>

#include "tilting/window.hpp"

namespace linprobe::tilting {

/// These are the probabilities of consecutive displacements, each divided by e^reference.
struct ScaledRows {
  long double reference = 0;
  std::vector<double> values;
};

struct Cover {
  /// Returns the probabilities of `count` displacements from `first` on. The count must be no more
  /// than most_rows().
  [[nodiscard]] ScaledRows rows(u64 first, u64 count) const;
  /// Over so many rows, the probabilities stay within the range of a double, and the logarithm of
  /// the error is close to a straight line.
  [[nodiscard]] u64 most_rows() const;
  /// Returns the logarithm of a bound on the error at d, counting every band that reaches `first`.
  /// For a fixed `first`, that logarithm is a convex function of d.
  [[nodiscard]] double log_error(u64 d, u64 first) const;
  /// Returns the logarithm of a bound on the chance of d or more if `side` is 1, or of d or less if
  /// it is -1.
  [[nodiscard]] double log_tail_bound(u64 d, int side) const;

  struct BandBounds {
    Bound tilted;
    double log_mass;  ///< This bounds the chance of the whole band.
  };

  std::vector<std::shared_ptr<const Window>> windows;
  std::vector<Bound> errors;
  std::vector<BandBounds> bands;
};

class CoverFinder {
 public:
  CoverFinder(const Problem& problem, Effort effort, double tolerance);

  /// Returns a cover whose relative error at d is well within the tolerance. The bands and windows
  /// are kept for the next call, so a nearby d takes little work. Throws OutOfReach.
  std::shared_ptr<const Cover> cover(u64 d);

  Tilts tilts;

 private:
  /// This is how far the work on a band has come for the present displacement.
  enum class Stage { inherited, aimed, computed };

  struct Leaf {
    Band band;
    double log_mass;
    TiltedBand tilted;
    Stage stage = Stage::inherited;
    std::shared_ptr<const Window> window{};
    long double log_value = 0;  ///< This is that of the window at the present displacement.
  };

  void add_leaf(Band band, const std::optional<TiltedBand>& start);
  [[nodiscard]] Bound bound_of(const Leaf& leaf, u64 d) const;
  [[nodiscard]] bool uses_window(const Leaf& leaf, u64 d) const;
  /// Returns the logarithm of the leaf's error at d, raised by a margin for the rows around d.
  [[nodiscard]] double log_urgency(const Leaf& leaf, u64 d) const;
  void improve(std::size_t index, u64 d, double log_allowed);

  double tolerance_;
  std::vector<Leaf> leaves_;
};

}  // namespace linprobe::tilting
