// Pads the cells of a line of text, and keeps them apart.
#include "formats/columns.hpp"

#include <fmt/format.h>

namespace linprobe::formats {

std::string flush_left(std::string_view text, std::size_t width) {
  return fmt::format("{:<{}}", text, width);
}

std::string flush_right(std::string_view text, std::size_t width) {
  return fmt::format("{:>{}}", text, width);
}

std::string text_line(const std::vector<std::string>& cells) {
  std::string line;
  for (const std::string& cell : cells) {
    if (!line.empty() && !line.ends_with(' ') && !cell.starts_with(' ')) line += ' ';
    line += cell;
  }
  return line.erase(line.find_last_not_of(' ') + 1) + "\n";
}

std::string labelled(std::string_view label, std::string_view value) {
  return text_line({"  ", flush_left(label, 20), std::string(value)});
}

}  // namespace linprobe::formats
