// Reads and writes tables in HDF5, whose layout is in docs/formats.md. The HDF5 library is
// optional, and in a build without it everything here throws InputError.
#pragma once

#include "formats/tables/indexed_table.hpp"
#include "io/sink.hpp"

namespace linprobe::formats {

void require_hdf5();

/// Writes all tables of the source. `sink` is null on ranks other than 0.
void write_as_hdf5(const exact::TableSource& source, bool no_counts,
                   std::unique_ptr<jobs::Checkpoint> checkpoint, io::Sink* sink);

/// Throws InputError if the file holds no table of linprobe's.
std::unique_ptr<IndexedTable> open_hdf5(const std::string& path);

}  // namespace linprobe::formats
