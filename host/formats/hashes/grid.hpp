// A Grid splits a text table into rows and fields, and leaves out its comments and the frame that a
// database client draws.
#pragma once

#include "formats/hashes/layout.hpp"

namespace linprobe::formats {

using Fields = std::vector<std::string_view>;

class Grid {
 public:
  /// Finds the separator and the usual number of fields from all lines.
  explicit Grid(const Page& page);

  [[nodiscard]] char separator() const { return separator_; }
  [[nodiscard]] std::size_t usual_fields() const { return usual_fields_; }
  [[nodiscard]] bool is_framed() const { return framed_; }

  /// Returns whether the field might be a hash in this file.
  [[nodiscard]] bool is_value(std::string_view field) const;

  /// Splits a line into its fields, and drops the empty ones at its end.
  void split(std::string_view line, Fields& fields) const;

  /// Returns whether the line has no data, because it is blank, a comment, a rule or a footer.
  [[nodiscard]] bool is_filler(std::string_view line) const;

 private:
  void find_separator(const Page& page);
  void find_base64(const Page& page);

  char separator_ = ' ';
  std::size_t usual_fields_ = 1;
  bool framed_ = false;
  std::string_view base64_example_;
};

/// A bare word is letters and digits alone, perhaps after a minus sign, and nearly every line of a
/// large file is one. This returns such a line without the blanks around it, and an empty view for
/// any other line.
std::string_view bare_word(std::string_view line);

/// Replaces the box-drawing characters of a framed table by bars and dashes. The result is empty if
/// the text has no such frame.
std::string without_box_drawing(std::string_view text);

}  // namespace linprobe::formats
