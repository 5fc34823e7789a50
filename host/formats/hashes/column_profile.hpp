// A profile infers where the hashes of a table are from its rows, for a table whose header does not
// say so.
#pragma once

#include "formats/hashes/grid.hpp"

namespace linprobe::formats {

class ColumnProfile {
 public:
  /// The page must start at the first row of data.
  ColumnProfile(const Page& rows, const Grid& grid);

  /// Returns whether each line is one number with its digits in groups, such as 3,057,103,226.
  [[nodiscard]] bool has_grouped_digits() const;
  /// Returns whether the fields are one list of values, on one line or wrapped over several.
  [[nodiscard]] bool is_list() const;
  /// Returns the column that is neither empty nor an index, if there is exactly one.
  [[nodiscard]] std::optional<std::size_t> only_column() const;
  /// Returns the part of an error message that names the argument which would settle the fields to
  /// take.
  [[nodiscard]] std::string advice() const;

 private:
  struct Column {
    u64 filled = 0;
    u64 values = 0;
    u64 characters = 0;  ///< This is the length of all those values together.
    bool counts_rows = true;
    u64 first_number = 0;

    [[nodiscard]] double length() const {
      return values == 0 ? 0 : double(characters) / double(values);
    }
  };

  void add(std::string_view line, const Fields& fields, const Grid& grid);
  [[nodiscard]] bool columns_are_alike() const;

  std::vector<Column> columns_;
  u64 rows_ = 0;
  u64 rows_ending_in_comma_ = 0;
  std::size_t first_width_ = 0;
  bool ragged_ = false;
  bool all_values_ = true;
  bool in_threes_ = true;
  bool group_starts_with_zero_ = false;
  u64 last_field_characters_ = 0;
};

}  // namespace linprobe::formats
