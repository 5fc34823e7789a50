// Streams the counts of a saved table, in any of its forms, without judging them.
#pragma once

#include <functional>
#include <linprobe/exact.hpp>

#include "exact/fingerprint.hpp"
#include "io/text_input.hpp"

namespace linprobe::formats {

/// A header is what a file says about itself, or about one of its rows.
struct TableHeader {
  enum class Subject { unknown, displacements, graphs } subject = Subject::unknown;
  std::optional<u64> cells;
  std::optional<u64> items;
  bool confined = false;
  bool up_to = false;
  std::optional<Integer> total;
  std::optional<u64> vertices;
  /// This is absent for a bare list, which may run either way.
  std::optional<exact::Order> order;
  /// This is the least displacement or number of edges. It is absent if the file has no index, or
  /// one that may be a mere position.
  std::optional<u64> lowest_degree;
  /// This is the number of counts, or of rows, that a title or a comment states.
  std::optional<u64> length;
  /// This is set if a list has several lines of several numbers, with nothing to join them.
  bool has_columns = false;
  /// If the text may have been misread, this says why.
  std::string doubt;
};

struct TableListener {
  std::function<void(exact::LimbSpan count)> count = [](exact::LimbSpan) {};
  /// Says that the counts since the last call make up one row of a triangle.
  std::function<void(const TableHeader& row)> end_row = [](const TableHeader&) {};
};

/// Reads all counts of a file, and fills the header as it goes. JSON with several tables has them
/// under `rows`, and the last one again at its top level. The counts at the top level of JSON go to
/// `top_level`, and all others go to `listener`. Throws InputError if the file is not understood,
/// and CheckError if it is damaged, supposing that it was read as it is meant.
void read_tables(io::TextInput& input, TableHeader& header, const TableListener& listener,
                 const TableListener& top_level);

/// Throws InputError with the cause, and with the form that is always read.
[[noreturn]] void refuse_layout(const std::string& place, const std::string& cause);

}  // namespace linprobe::formats
