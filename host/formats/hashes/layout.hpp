// The layouts of a text file of hashes. Each finds the values, still as text, and their lines.
#pragma once

#include <linprobe/check.hpp>
#include <memory>

#include "io/text_input.hpp"

namespace linprobe::formats {

inline constexpr u64 most_heading_lines = 10;

/// A file's text, with LF for its line ends.
struct Page {
  std::string_view text;
  std::string file;
  u64 first_line = 1;
  bool is_bare = false;  ///< Every line is a bare word, so there is no layout to look for.

  /// Calls visit(line, number) until that returns false.
  template <class Visit>
  bool every_line(const Visit& visit) const {
    u64 number = first_line;
    return io::every_line(text, [&](std::string_view line) { return visit(line, number++); });
  }

  /// From one of its lines on.
  [[nodiscard]] Page from(std::string_view line, u64 number) const {
    return {text.substr(line.data() - text.data()), file, number};
  }

  [[noreturn]] void refuse(u64 line, const std::string& cause) const;
};

/// Values as they are written.
class Tokens {
 public:
  explicit Tokens(std::string file = {}) : file_(std::move(file)) {}

  void reserve(std::size_t bytes) { text_.reserve(bytes); }
  void add(std::string_view token, u64 line);
  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] u64 line_of(u64 index) const;
  /// "FILE, line N".
  [[nodiscard]] std::string place(u64 index) const;
  /// Keeps only the places.
  void forget_text() { std::string().swap(text_); }

  /// Calls visit(token, index) until that returns false.
  template <class Visit>
  bool every(const Visit& visit) const {
    u64 index = 0;
    return io::every_line(text_, [&](std::string_view token) { return visit(token, index++); });
  }

 private:
  std::string file_;
  std::string text_;
  u64 size_ = 0;
  /// From value `index` on, which is in `line`, each value is `step` lines below the one before.
  struct LineRun {
    u64 index;
    u64 line;
    u64 step;
  };
  std::vector<LineRun> line_runs_;
};

struct Layout {
  std::string name;
  Tokens tokens;
  std::vector<std::string> remarks{};
  bool digests = false;        ///< Hexadecimal, if no other letters show, even if no letter does.
  bool source_code = false;    ///< A value without a prefix is decimal, whatever the others are.
  bool ends_in_total = false;  ///< The last row is labelled like a sum.
};

/// What checksum tools, openssl and git print. Nothing unless every line is such.
std::optional<Layout> read_listing(const Page& page, const CheckRequest& request);

/// JSON, JSON Lines, and printed lists and arrays. Nothing unless the text starts like one.
std::optional<Layout> read_lists(const Page& page, const CheckRequest& request);

/// One value on a line, several, or a table.
Layout read_columns(const Page& page, const CheckRequest& request);

/// "1 line" or "2 lines".
std::string counted(u64 count, const std::string& noun);

/// For the value that finds no cell.
[[noreturn]] void refuse_surplus(const std::string& place, const CheckRequest& request);

}  // namespace linprobe::formats
