// An extent is a stretch of a file that was written, with the checksum that its bytes had in
// memory. Reading it back shows whether the file still has those bytes.
#pragma once

#include <span>
#include <string_view>

#include "base/context.hpp"
#include "io/files.hpp"

namespace linprobe::jobs {

struct Extent {
  u64 offset;
  u64 bytes;
  u64 seed;
  u64 checksum;  ///< This is the XXH3 hash of the bytes, with that seed.
};

/// Returns the XXH3 hash of a stretch of a file. It returns nothing if the file ends sooner, and
/// errno is then 0, or if it cannot be read.
std::optional<u64> hash_stretch(int descriptor, u64 offset, u64 bytes, u64 seed);

/// Writes bytes at an offset, and throws RunError if that fails.
Extent write_extent(const io::FileView& file, u64 offset, std::string_view bytes, u64 seed = 0);

/// Reads an extent into `bytes`, and tells whether it is as it was written.
bool read_extent(const io::FileView& file, const Extent& extent, std::string& bytes);

/// Returns the number of extents before the first damaged one. It reads them on all threads.
std::size_t count_intact(const io::FileView& file, std::span<const Extent> extents,
                         const Context& context);

/// Syncs a file, and tells whether it then has all these extents, and nothing wrote to it while
/// they were read.
bool sync_and_confirm(const io::FileView& file, std::span<const Extent> extents,
                      const Context& context);

}  // namespace linprobe::jobs
