// The four formats of an exact table. docs/formats.md describes them.
#pragma once

#include "exact/assembler.hpp"

namespace linprobe::exact {

Format table_format(const Output& output);

/// About how large the output is.
double output_bytes(const TableJob& job, const Output& output);

/// Memory for the text format's summary.
double summary_bytes(const TableJob& job, const Output& output);

/// Nothing reaches a reader before every table has passed its check.
void write_tables(const Assembler& assembler, const Output& output, io::AtomicFile& file);

}  // namespace linprobe::exact
