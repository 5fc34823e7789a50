// Measures each column over all rows. The columns of a wrapped list look alike, whereas those of a
// table differ.
#include "formats/hashes/column_profile.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/integers.hpp"
#include "formats/spelling.hpp"

namespace linprobe::formats {
namespace {

constexpr std::size_t most_profiled_columns = 64;

}  // namespace

ColumnProfile::ColumnProfile(const Page& rows, const Grid& grid) {
  Fields fields;
  rows.every_line([&](std::string_view line, u64) {
    if (grid.is_filler(line)) return true;
    grid.split(line, fields);
    add(io::trimmed(line), fields, grid);
    return true;
  });
}

void ColumnProfile::add(std::string_view line, const Fields& fields, const Grid& grid) {
  if (rows_ == 0) first_width_ = fields.size();
  ragged_ = ragged_ || fields.size() != first_width_;
  if (line.ends_with(',') && line.find(", ") != std::string_view::npos) ++rows_ending_in_comma_;
  in_threes_ = in_threes_ &&
               (io::is_digits(line) ? line.size() <= 3 : digit_group_separator(line).has_value());
  if (!fields.empty() && grid.is_value(fields.back()))
    last_field_characters_ += fields.back().size();
  columns_.resize(std::clamp(fields.size(), columns_.size(), most_profiled_columns));
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const bool is_value = grid.is_value(fields[i]);
    all_values_ = all_values_ && is_value;
    group_starts_with_zero_ = group_starts_with_zero_ || (i > 0 && fields[i].starts_with('0'));
    if (i >= columns_.size() || fields[i].empty()) continue;
    Column& column = columns_[i];
    const std::optional<u64> number = parse_digits(fields[i]);
    if (rows_ == 0) column.first_number = number.value_or(0);
    column.counts_rows =
        column.counts_rows && column.first_number <= 1 && number == column.first_number + rows_;
    ++column.filled;
    column.values += is_value ? 1 : 0;
    column.characters += is_value ? fields[i].size() : 0;
  }
  ++rows_;
}

bool ColumnProfile::columns_are_alike() const {
  const auto is_shorter = [](const Column& a, const Column& b) { return a.length() < b.length(); };
  const auto [shortest, longest] =
      std::minmax_element(columns_.begin(), columns_.end(), is_shorter);
  return all_values_ && !columns_.empty() && shortest->length() + 2.5 > longest->length();
}

bool ColumnProfile::has_grouped_digits() const {
  return rows_ > 1 && in_threes_ && (ragged_ || group_starts_with_zero_);
}

bool ColumnProfile::is_list() const {
  if (!all_values_ || has_grouped_digits()) return false;
  if (rows_ == 1 || rows_ending_in_comma_ + 1 >= rows_) return true;
  return ragged_ && first_width_ > 2 && columns_are_alike();
}

std::optional<std::size_t> ColumnProfile::only_column() const {
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const bool is_index = i == 0 && rows_ > 2 && columns_[i].counts_rows;
    if (columns_[i].filled > 0 && !is_index) candidates.push_back(i);
  }
  if (candidates.size() != 1 || 2 * columns_[candidates[0]].values <= rows_) return std::nullopt;
  return candidates[0];
}

std::string ColumnProfile::advice() const {
  if (columns_are_alike())
    return "if all are hashes, give `all_fields`, and else pick one with `column`";
  const auto has_less = [](const Column& a, const Column& b) {
    return a.characters < b.characters;
  };
  const auto best = std::max_element(columns_.begin(), columns_.end(), has_less);
  if (best == columns_.end() || best->characters == 0) return "none is a hash value";
  const bool is_last = ragged_ && last_field_characters_ > best->characters;
  return fmt::format("`column` {} takes the one that looks like the hashes{}",
                     is_last ? -1 : best - columns_.begin() + 1,
                     all_values_ ? ", and `all_fields` takes them all" : "");
}

}  // namespace linprobe::formats
