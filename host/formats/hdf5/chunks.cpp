// Maps stretches of a dataset to its chunks, and computes the chunks' checksums.
#include "formats/hdf5/chunks.hpp"

#include <algorithm>
#include <cstring>
#include <functional>
#include <numeric>
#include <utility>

namespace linprobe::formats {
namespace {

void append_checksum(std::string& to, std::string_view chunk) {
  const u32 checksum = fletcher32(chunk);
  to.append(reinterpret_cast<const char*>(&checksum), sizeof checksum);
}

}  // namespace

/// For the big-endian 16-bit words w_0 to w_(N-1), the checksum's low half is the sum of w_i, and
/// its high half the sum of (N - i) w_i, both modulo 65535. A half is 0 only if all words are, and
/// otherwise 65535 stands for 0.
u32 fletcher32(std::string_view bytes) {
  // The sums are taken over little-endian pairs v = a + 65536 b, which are a + b modulo 65535. If
  // a has the weight 2k, then b has 2k - 1, so the pair adds 2k v - b to the second sum.
  constexpr u64 modulus = 65535;
  u64 sum = 0;
  u64 weighted = 0;
  u64 second_words = 0;
  for (std::size_t at = 0; at < bytes.size(); at += sizeof(u32)) {
    u32 pair = 0;
    std::memcpy(&pair, &bytes[at], sizeof pair);
    weighted += sum += pair;
    second_words += pair >> 16;
  }
  if (sum == 0) return 0;
  // Swapping the bytes of every word multiplies each sum by 256.
  const auto half = [](u64 value) {
    return u32((value % modulus * 256 + modulus - 1) % modulus + 1);
  };
  return half(2 * (weighted % modulus) + modulus - second_words % modulus) << 16 | half(sum);
}

ChunkPlacer::ChunkPlacer(io::Hdf5Store& store, io::Hdf5Store::Dataset dataset,
                         const std::vector<u64>& shape, io::Hdf5Store::Length length,
                         std::vector<CutChunk>& cut_chunks)
    : store_(store),
      dataset_(std::move(dataset)),
      length_(length),
      cut_chunks_(cut_chunks),
      chunk_bytes_(store.create(dataset_, shape, length)) {
  // The chunks of a fixed dataset get their places now. So they do not depend on how the table is
  // cut into stretches, and a table always has the same bytes.
  if (length == io::Hdf5Store::Length::fixed)
    reserve_up_to(
        std::accumulate(shape.begin(), shape.end(), dataset_.value_bytes(), std::multiplies()));
}

void ChunkPlacer::reserve_up_to(u64 bytes) {
  while (offsets_.size() * chunk_bytes_ < bytes)
    offsets_.push_back(store_.reserve_chunk(dataset_, offsets_.size()));
}

void ChunkPlacer::place(u64 bytes, jobs::Part& places) {
  const u64 start = std::exchange(end_, end_ + bytes);
  if (length_ == io::Hdf5Store::Length::grows && bytes > 0) {
    store_.extend(dataset_, end_ / dataset_.value_bytes());
    reserve_up_to(end_);
  }
  // A chunk is cut if a stretch ends inside it. The first stretch to do so lists it.
  const u64 last = end_ / chunk_bytes_;
  if (end_ % chunk_bytes_ != 0 && start <= last * chunk_bytes_)
    cut_chunks_.push_back({offsets_.at(last), chunk_bytes_});
  const u64 first = start / chunk_bytes_;
  jobs::append_number(places, start);
  jobs::append_number(places, chunk_bytes_);
  jobs::append_list(places,
                    std::span(offsets_).subspan(first, divide_up(end_, chunk_bytes_) - first));
}

ChunkPlaces::ChunkPlaces(jobs::PartReader& places)
    : start(places.number()), chunk_bytes(places.number()), offsets(places.values<u64>()) {}

void ChunkPlaces::write(std::string_view bytes, const io::FileView& file,
                        std::vector<jobs::Extent>& extents) const {
  // Chunks that follow each other in the file are gathered into writes of up to a megabyte.
  constexpr std::size_t longest_run = std::size_t{1} << 20;
  std::string run;
  run.reserve(std::min(bytes.size(), longest_run) + chunk_bytes);
  u64 run_offset = 0;
  const auto flush = [&] {
    if (!run.empty()) extents.push_back(jobs::write_extent(file, run_offset, run));
    run.clear();
  };
  u64 skipped = start % chunk_bytes;
  for (const u64 offset : offsets) {
    if (offset + skipped != run_offset + run.size() || run.size() >= longest_run) flush();
    if (run.empty()) run_offset = offset + skipped;
    const std::string_view portion = bytes.substr(0, chunk_bytes - std::exchange(skipped, 0));
    bytes.remove_prefix(portion.size());
    run += portion;
    if (portion.size() == chunk_bytes) append_checksum(run, portion);
  }
  flush();
}

std::vector<jobs::Extent> add_checksums(std::span<const CutChunk> chunks, const io::FileView& file,
                                        const Context& context) {
  std::vector<jobs::Extent> extents(chunks.size());
  context.parallel("adding checksums", chunks.size(), [&](u64 i, int) {
    std::string bytes(chunks[i].bytes, '\0');
    if (io::read_at(file.descriptor, bytes.data(), bytes.size(), chunks[i].offset) < 0) file.fail();
    std::string checksum;
    append_checksum(checksum, bytes);
    extents[i] = jobs::write_extent(file, chunks[i].offset + bytes.size(), checksum);
  });
  return extents;
}

}  // namespace linprobe::formats
