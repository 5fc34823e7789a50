// Declares the reader of each form of a saved table, and what those readers share. read_tables()
// chooses among them.
#pragma once

#include <regex>

#include "formats/tables/table_reader.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {

/// Reads CSV, b-files and the text format, whose lines have an index and a count.
void read_indexed_rows(io::TextInput& input, TableHeader& header, const TableListener& listener);
void read_json_table(io::TextInput& input, TableHeader& header, const TableListener& listener,
                     const TableListener& top_level);
/// Reads counts in a list with or without brackets, or one on each line. Each inner list is a row
/// of a triangle.
void read_count_lists(io::TextInput& input, TableHeader& header, const TableListener& listener);
void read_polynomials(io::TextInput& input, TableHeader& header, const TableListener& listener);

/// Searches the start of a text, since the depth of a search's recursion grows with its length. The
/// result is empty if the pattern is not there.
std::cmatch search_start(std::string_view text, const std::regex& pattern);

/// Splits a row at the first kind of separator that leaves an index in the given column, and
/// returns that separator. Returns nothing if the line is no row.
std::optional<char> split_row(std::string_view line, std::size_t index_column,
                              std::vector<std::string_view>& fields);

/// Moves to the next value of a list, or returns false at the end of the text. `list` holds the
/// indices that lead to the value's innermost list. Throws CheckError if a list is left open.
bool next_value(io::ListReader& reader, std::vector<u64>& list);

/// An IndexRun follows the indices of rows or the powers of terms, which must rise or fall by one.
/// It keeps the first fault to the end of the file, when a gap can be told from another order.
class IndexRun {
 public:
  void add(u64 index, u64 line);
  [[nodiscard]] bool started_at_zero() const { return length_ > 0 && first_ == 0; }
  /// Records the order and the least index in the header, and starts a new run.
  void end_row(TableHeader& row);
  /// Throws CheckError if there was a fault. If more than `most_misplaced` indices are out of
  /// order, the file is not damaged but sorted in another way, and this throws InputError.
  void finish(const std::string& file, u64 most_misplaced) const;

 private:
  u64 first_ = 0;
  u64 previous_ = 0;
  u64 length_ = 0;
  u64 misplaced_ = 0;
  bool falls_ = false;
  bool has_turned_ = false;
  std::string fault_;
};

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
