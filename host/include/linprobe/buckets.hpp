// The mean costs of a table that probes a bucket of several cells at a time. An item hashes to a
// bucket, and takes the first one with room. Displacements and probes are counted in buckets.
#pragma once

#include <linprobe/theory.hpp>

namespace linprobe {
#pragma GCC visibility push(default)

/// `exact` and `digits` mean what they do in a MomentsRequest.
struct BucketMomentsRequest {
  /// Its cells must be a multiple of `bucket`, and it must not be confined.
  Problem problem;
  std::uint64_t bucket = 1;  ///< A bucket has this many cells.
  bool exact = false;
  std::uint64_t digits = 20;
};

struct BucketMoments {
  BucketMomentsRequest request;
  Number mean{};  ///< This is the mean of the total displacement d.
  /// This is the mean of 1 + d/n, the buckets that a hit reads. It is absent if there are no items.
  std::optional<Number> successful_mean{};
  /// This is the mean number of buckets that a miss reads, up to and including the first with room.
  /// A miss in a full table reads every bucket.
  Number unsuccessful_mean{};
};

/// Computes the three means. Throws InputError if the request is past a limit of docs/limits.md.
BucketMoments bucket_moments(const BucketMomentsRequest& request, const RunOptions& options = {});
/// Writes the means as text, CSV or JSON.
void write_bucket_moments(const BucketMoments& moments, const Output& output);
/// Estimates what bucket_moments() would take, without running it.
Plan plan_bucket_moments(const BucketMomentsRequest& request, const RunOptions& options = {});

#pragma GCC visibility pop
}  // namespace linprobe
