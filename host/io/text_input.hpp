// The one place where text comes in: encodings, line ends, comments, separators and quotes.
#pragma once

#include <streambuf>
#include <string_view>
#include <vector>

#include "io/files.hpp"

namespace linprobe::io {

/// A file, or standard input for "-", as UTF-8 without a byte-order mark. UTF-16 and UTF-32 are
/// recognised by their mark or by their zero bytes.
class TextInput : public std::streambuf {
 public:
  /// Throws InputError if the file cannot be read or is not text.
  explicit TextInput(const std::string& path);
  ~TextInput() override;

  /// The next line, without its end (LF, CRLF or CR). Valid until the next call.
  bool next_line(std::string_view& line);

  /// The first character that is neither blank nor in a comment line; nothing is consumed.
  char first_character();

  [[nodiscard]] u64 line_number() const { return line_number_; }
  [[nodiscard]] bool line_was_ended() const { return line_was_ended_; }
  /// From 0 to 1; 0 for a pipe.
  [[nodiscard]] double fraction_read() const;
  [[nodiscard]] const std::string& name() const { return name_; }
  /// "FILE, line N".
  [[nodiscard]] std::string place() const;

 protected:
  int_type underflow() override;

 private:
  std::size_t read_raw();
  void detect_encoding();
  void decode();
  /// Appends more text to what is unread; false at the end of the file.
  bool fill();

  std::string name_;
  Descriptor file_;
  void* converter_ = nullptr;
  std::string raw_;
  std::string text_;
  u64 size_ = 0;
  u64 bytes_read_ = 0;
  u64 line_number_ = 0;
  bool line_was_ended_ = true;
};

/// Without blanks at either end; no-break spaces and stray byte-order marks count as blanks.
std::string_view trimmed(std::string_view text);

/// The text of a comment line, which starts with # or //.
std::optional<std::string_view> comment_text(std::string_view line);

/// Whether the line holds only blanks, separators and quotes, like a spreadsheet's empty row.
bool is_empty_row(std::string_view line);

/// The first of tab, semicolon, comma and bar that stands outside quotes; else a space.
char detect_separator(std::string_view line);

/// Splits a line into trimmed fields without their quotes, up to a comment. A space as the
/// separator stands for any run of blanks.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields);

std::string lower_case(std::string_view text);

/// Shortened and made printable, for a message.
std::string excerpt(std::string_view text);

}  // namespace linprobe::io
