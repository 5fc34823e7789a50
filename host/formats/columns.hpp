// Lays out the columns of the text reports. However long a value is, a blank follows it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace linprobe::formats {

/// These pad a text with blanks to at least `width` characters.
std::string flush_left(std::string_view text, std::size_t width);
std::string flush_right(std::string_view text, std::size_t width);

/// Joins padded cells into a line that ends with a newline and has no blanks at its end. Where a
/// cell has outgrown its padding and would touch its neighbour, a blank is put between them.
std::string text_line(const std::vector<std::string>& cells);

/// Returns a line with an indented label, and its value in the column that all reports share.
std::string labelled(std::string_view label, std::string_view value);

}  // namespace linprobe::formats
