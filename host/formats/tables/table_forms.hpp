// Declares the reader of each form of a saved table, and what those readers share. read_tables()
// chooses among them.
#pragma once

#include "formats/tables/table_reader.hpp"

namespace linprobe::formats {

/// Reads CSV, b-files and the text format, whose lines have an index and a count.
TableHeader read_indexed_rows(io::TextInput& input, TableListener& listener);
TableHeader read_json_table(io::TextInput& input, TableListener& listener,
                            TableListener& top_level);
/// Reads counts in a list with or without brackets, or one on each line. Each inner list is a row
/// of a triangle.
TableHeader read_count_lists(io::TextInput& input, TableListener& listener);
TableHeader read_polynomials(io::TextInput& input, TableListener& listener);

/// Reads a count in plain digits, or in any spelling of a spreadsheet that keeps all its digits.
/// Returns false for anything else.
bool parse_count(std::string_view text, exact::Limbs& count);

/// Throws for a text that parse_count() has refused. A rounded number gives CheckError. Any other
/// text gives CheckError if the file `is_table` for certain, and InputError otherwise.
[[noreturn]] void refuse_count(std::string_view text, const std::string& place, bool is_table);

/// Records one key of a JSON object, or of a b-file's first line, in the header.
void read_header_field(std::string_view key, std::string_view value, TableHeader& header,
                       const std::string& file);

}  // namespace linprobe::formats
