// Writes an exact table in one of the formats that docs/formats.md describes.
#pragma once

#include "exact/table_source.hpp"
#include "io/sink.hpp"

namespace linprobe::formats {

/// Returns the format of an output, and throws InputError if a table cannot be written to it.
Format exact_format(const Output& output);

/// Estimates the size of the output.
double table_bytes(const TableRequest& request, const Output& output);

/// Returns the memory that this format needs beyond a pass over the counts: the text format holds
/// all probabilities for its summary, and HDF5 needs its library.
double writer_memory_bytes(const TableRequest& request, const Output& output);

/// Writes all tables of the source. Nothing reaches a reader before every table has passed its
/// check. `sink` is null on ranks other than 0.
void write_tables(const exact::TableSource& source, const Output& output, io::Sink* sink);

}  // namespace linprobe::formats
