// All text input passes through here. This file handles encodings, line ends, comments, separators
// and quotes.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <streambuf>
#include <string_view>
#include <vector>

#include "io/byte_input.hpp"

namespace linprobe::io {

/// A TextInput delivers a file, or standard input for "-", as UTF-8 without a byte-order mark. It
/// recognises UTF-16 and UTF-32 by their mark or by their zero bytes.
class TextInput : public std::streambuf {
 public:
  /// Throws InputError if the file cannot be read or is not text.
  explicit TextInput(const std::string& path);
  explicit TextInput(std::unique_ptr<ByteInput> bytes);
  ~TextInput() override;

  /// Sets `line` to the next line without its end, which may be LF, CRLF or CR. The view is valid
  /// until the next call. Returns false at the end of the file.
  bool next_line(std::string_view& line);

  /// Makes any longer line an error, which bounds the memory of a reader.
  void limit_lines(std::size_t longest) { longest_line_ = longest; }

  /// Returns the next `count` bytes, or all that are left if those are fewer, without consuming
  /// them.
  std::string_view look_ahead(std::size_t count);
  void skip(std::size_t count);

  /// Returns the rest of the text, with LF for every line end. `on_growth` is told the text's size
  /// as it grows.
  std::string read_rest(const std::function<void(std::size_t)>& on_growth);

  [[nodiscard]] u64 line_number() const { return line_number_; }
  [[nodiscard]] bool line_was_ended() const { return line_was_ended_; }
  /// Returns the share of the file that has been read, or 0 for a pipe.
  [[nodiscard]] double fraction_read() const { return bytes_->fraction_read(); }
  [[nodiscard]] const std::string& name() const { return bytes_->name(); }
  /// Returns the place of the last line for a message, as "FILE, line N".
  [[nodiscard]] std::string place() const;

 protected:
  int_type underflow() override;

 private:
  void decode();
  /// Appends more text to what is still unread, or returns false at the end of the file.
  bool fill();

  std::unique_ptr<ByteInput> bytes_;
  void* converter_ = nullptr;
  std::string raw_;
  std::string text_;
  std::size_t longest_line_ = std::string::npos;
  u64 line_number_ = 0;
  bool line_was_ended_ = true;
};

/// Replaces each CRLF and each CR by LF.
void unify_line_ends(std::string& text);

/// Returns the text without blanks at either end. No-break spaces and stray byte-order marks count
/// as blanks.
std::string_view trimmed(std::string_view text);

/// Returns whether the text starts with an error of a spreadsheet, such as #N/A. That is a damaged
/// value and not a comment.
bool is_spreadsheet_error(std::string_view text);

/// Returns the text of a comment line, and nothing for any other line. A comment starts with #,
/// with // or with the three backticks that fence a pasted block.
std::optional<std::string_view> comment_text(std::string_view line);

/// Returns whether the line holds only blanks, separators and quotes, like an empty row of a
/// spreadsheet.
bool is_empty_row(std::string_view line);

/// Returns whether the line has the separator outside quotes and before any comment.
bool has_separator(std::string_view line, char separator);

/// Returns the first of tab, semicolon, comma and bar that the line has, or else a space.
char detect_separator(std::string_view line);

/// Calls visit(line) for each line of the text, until that returns false.
template <class Visit>
bool every_line(std::string_view text, const Visit& visit) {
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    if (!visit(text.substr(start, end - start))) return false;
    start = end + 1;
  }
  return true;
}

/// Returns whether `test` holds for every byte. The test is given vectors of 16 unsigned bytes, so
/// it must not branch. A short text is padded with its own first byte.
template <class Test>
bool all_characters(std::string_view text, const Test& test) {
  using Bytes = std::uint8_t __attribute__((vector_size(16)));
  const auto holds = [&](Bytes bytes) {
    const auto halves = std::bit_cast<std::array<u64, 2>>(test(bytes));
    return (halves[0] & halves[1]) == ~u64{0};
  };
  Bytes bytes{};
  if (text.size() < sizeof bytes) {
    if (text.empty()) return true;
    bytes += static_cast<std::uint8_t>(text.front());
    std::memcpy(&bytes, text.data(), text.size());
    return holds(bytes);
  }
  for (std::size_t i = 0; i < text.size(); i += sizeof bytes) {
    std::memcpy(&bytes, text.data() + std::min(i, text.size() - sizeof bytes), sizeof bytes);
    if (!holds(bytes)) return false;
  }
  return true;
}

bool is_digits(std::string_view text);
bool is_hexadecimal(std::string_view text);

/// Splits a line into trimmed fields without their quotes, up to a comment. A space as the
/// separator stands for any run of blanks.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields);

std::string lower_case(std::string_view text);

/// Returns the start of a text in quotes, with only printable characters, for a message.
std::string excerpt(std::string_view text);

}  // namespace linprobe::io
