// Streams the counts of a saved table, in any of its forms, without judging them.
#pragma once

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
};

class TableListener {
 public:
  virtual ~TableListener() = default;
  virtual void count(exact::LimbSpan count) = 0;
  /// Says that the counts since the last call make up one row of a triangle.
  virtual void end_row(const TableHeader& row) = 0;
};

/// Reads all counts of a file. JSON with several tables has them under `rows`, and the last one
/// again at its top level. The counts at the top level of JSON go to `top_level`, and all others go
/// to `listener`. Throws InputError if the file is not understood, and CheckError if it is a
/// damaged table.
TableHeader read_tables(io::TextInput& input, TableListener& listener, TableListener& top_level);

}  // namespace linprobe::formats
