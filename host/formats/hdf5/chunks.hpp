// Writes the chunks of HDF5 datasets without the library, which only gives them their places. So
// many threads and processes can write one file at once.
//
// A dataset is taken as a sequence of bytes, of which each writer has a stretch. The writer adds
// the checksum to each chunk that lies wholly within its stretch. The chunks at the ends of
// stretches get theirs when the file is complete.
#pragma once

#include "formats/hdf5/layout.hpp"
#include "jobs/extents.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::formats {

/// Returns the checksum of HDF5's Fletcher filter. The number of bytes must be a multiple of 4, and
/// below 2^18.
u32 fletcher32(std::string_view bytes);

/// This is a chunk that no single writer fills.
struct CutChunk {
  u64 offset;
  u64 bytes;
};

/// A ChunkPlacer creates one dataset, and hands out consecutive stretches of it.
class ChunkPlacer {
 public:
  ChunkPlacer(io::Hdf5Store& store, io::Hdf5Store::Dataset dataset, const std::vector<u64>& shape,
              io::Hdf5Store::Length length, std::vector<CutChunk>& cut_chunks);

  /// Appends to `places` where the next so many bytes belong.
  void place(u64 bytes, jobs::Part& places);

 private:
  void reserve_up_to(u64 bytes);

  io::Hdf5Store& store_;
  io::Hdf5Store::Dataset dataset_;
  io::Hdf5Store::Length length_;
  std::vector<CutChunk>& cut_chunks_;
  u64 chunk_bytes_;
  std::vector<u64> offsets_;  ///< These are the places of the chunks in the file.
  u64 end_ = 0;
};

/// This is what ChunkPlacer::place() has said about one stretch.
struct ChunkPlaces {
  explicit ChunkPlaces(jobs::PartReader& places);

  /// Writes the stretch, and adds what it has written to `extents`.
  void write(std::string_view bytes, const io::FileView& file,
             std::vector<jobs::Extent>& extents) const;

  u64 start;  ///< So many bytes of the dataset come before the stretch.
  u64 chunk_bytes;
  std::vector<u64> offsets;  ///< These are the places of the chunks that the stretch touches.
};

/// Reads these chunks back on all threads, and writes their checksums.
std::vector<jobs::Extent> add_checksums(std::span<const CutChunk> chunks, const io::FileView& file,
                                        const Context& context);

}  // namespace linprobe::formats
