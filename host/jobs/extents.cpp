// Writes stretches of a file with their checksums, and reads them back.
#include "jobs/extents.hpp"

#include <sys/stat.h>
#include <xxhash.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <new>
#include <string>
#include <tuple>
#include <vector>

namespace linprobe::jobs {
namespace {

auto size_and_time(const io::FileView& file) {
  struct stat status {};
  ::fstat(file.descriptor, &status);
  return std::tuple(status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

}  // namespace

std::optional<u64> hash_stretch(int descriptor, u64 offset, u64 bytes, u64 seed) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(),
                                                                       XXH3_freeState);
  if (!state) throw std::bad_alloc();
  XXH3_64bits_reset_withSeed(state.get(), seed);
  // The buffer is small enough to stay in the cache between the copy and the hash.
  std::vector<char> buffer(std::min(bytes, u64{1} << 16));
  for (const u64 end = offset + bytes; offset < end; offset += buffer.size()) {
    buffer.resize(std::min<u64>(buffer.size(), end - offset));
    errno = 0;
    if (io::read_at(descriptor, buffer.data(), buffer.size(), offset) != std::ssize(buffer))
      return std::nullopt;
    XXH3_64bits_update(state.get(), buffer.data(), buffer.size());
  }
  return XXH3_64bits_digest(state.get());
}

Extent write_extent(const io::FileView& file, u64 offset, std::string_view bytes, u64 seed) {
  file.write_at(offset, bytes);
  return {offset, bytes.size(), seed, XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed)};
}

bool read_extent(const io::FileView& file, const Extent& extent, std::string& bytes) {
  bytes.resize(extent.bytes);
  return io::read_at(file.descriptor, bytes.data(), bytes.size(), extent.offset) ==
             std::ssize(bytes) &&
         XXH3_64bits_withSeed(bytes.data(), bytes.size(), extent.seed) == extent.checksum;
}

std::size_t count_intact(const io::FileView& file, std::span<const Extent> extents,
                         const Context& context) {
  if (extents.empty()) return 0;
  std::vector<u8> is_intact(extents.size());
  context.parallel("reading back", extents.size(), [&](u64 i, int) {
    is_intact[i] = hash_stretch(file.descriptor, extents[i].offset, extents[i].bytes,
                                extents[i].seed) == extents[i].checksum
                       ? 1
                       : 0;
  });
  return std::find(is_intact.begin(), is_intact.end(), 0) - is_intact.begin();
}

bool sync_and_confirm(const io::FileView& file, std::span<const Extent> extents,
                      const Context& context) {
  file.sync();
  const auto before = size_and_time(file);
  return count_intact(file, extents, context) == extents.size() && size_and_time(file) == before;
}

}  // namespace linprobe::jobs
