// Reads the counts of a saved table, in any of its file formats, without judging them.
#pragma once

#include <linprobe/exact.hpp>

#include "exact/decimal.hpp"
#include "io/text_input.hpp"

namespace linprobe::exact {

/// What a file says about itself.
struct Statement {
  std::optional<u64> cells;
  std::optional<u64> items;
  bool confined = false;
  std::optional<Integer> total;
};

class TableListener {
 public:
  virtual ~TableListener() = default;
  virtual void count(LimbSpan count) = 0;
  /// The counts since the last end make a table; `row` if it is one of F_0, F_1, ...
  virtual void end_table(const Statement& statement, bool row) = 0;
};

/// Returns what the file states for its last table. Throws InputError if the file is no table,
/// and CheckError if it is a damaged one.
Statement read_tables(io::TextInput& input, TableListener& listener);

}  // namespace linprobe::exact
