// The formats of an exact table. docs/formats.md describes them.
#pragma once

#include "exact/table_source.hpp"
#include "io/sink.hpp"

namespace linprobe::formats {

/// Throws InputError if a table cannot go to this output.
Format exact_format(const Output& output);

/// About how large the output is.
double table_bytes(const TableRequest& request, const Output& output);

/// Returns the memory that this format needs beyond a pass over the counts: the text format holds
/// all probabilities for its summary, and HDF5 needs its library.
double writer_memory_bytes(const TableRequest& request, const Output& output);

/// Nothing reaches a reader before every table has passed its check. Only rank 0 has a sink.
void write_tables(const exact::TableSource& source, const Output& output, io::Sink* sink);

}  // namespace linprobe::formats
