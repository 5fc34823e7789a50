// The means of a table with buckets as doubles, for the parts of the library that work in floating
// point.
#pragma once

#include <cstdint>

namespace linprobe::theory {

/// All three are counted in buckets.
struct BucketMeans {
  double displacement;  ///< This is the mean of the total displacement d.
  double hit;           ///< A hit reads 1 + d/n buckets. Without items this is 1.
  /// A miss reads up to and including the first bucket with room, or all buckets of a full table.
  double miss;
};

/// Returns the means with a relative error below 1e-12. A displacement below 1e-290 may have fewer
/// digits, or be 0. The time grows at most like the cube root of the items. Throws InputError if
/// the sizes are not valid.
BucketMeans bucket_means(std::uint64_t cells, std::uint64_t items, std::uint64_t bucket);

/// Throws InputError unless the bucket is at least 1 and divides the cells.
void require_whole_buckets(std::uint64_t cells, std::uint64_t bucket);

}  // namespace linprobe::theory
