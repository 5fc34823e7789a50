// A layout is the way in which a text file arranges its hashes. The reader of each layout finds the
// values, still as text, and their line numbers.
#pragma once

#include "formats/hashes/advice.hpp"
#include "io/text_input.hpp"

namespace linprobe::formats {

inline constexpr u64 most_heading_lines = 10;
inline constexpr u64 sampled_values = 1000;
/// Patterns are matched against only so many lines, and so much of each, since that is slow.
inline constexpr std::size_t most_notes = 1000;
inline constexpr std::size_t longest_note = 200;

/// A page is the text of a file from some line on, with LF for its line ends.
struct Page {
  std::string_view text;
  std::string file;
  u64 first_line = 1;
  /// This is set if every line is a bare word, so that there is no layout to look for.
  bool is_bare = false;

  /// Calls visit(line, number) for each line, until that returns false.
  template <class Visit>
  bool every_line(const Visit& visit) const {
    u64 number = first_line;
    return io::every_line(text, [&](std::string_view line) { return visit(line, number++); });
  }

  /// Returns the page that starts at `line`, which must be a view into this page's text.
  [[nodiscard]] Page from(std::string_view line, u64 number) const {
    return {text.substr(line.data() - text.data()), file, number, is_bare};
  }

  /// Returns the place of a line for a message, as "FILE, line N".
  [[nodiscard]] std::string place(u64 line) const {
    return file + ", line " + std::to_string(line);
  }
};

using Sample = std::vector<std::string_view>;

/// Tokens are the values of a file as they are written, each with the number of its line.
class Tokens {
 public:
  explicit Tokens(std::string file = {}) : file_(std::move(file)) {}

  void reserve(std::size_t bytes) { text_.reserve(bytes); }
  void add(std::string_view token, u64 line);
  /// Takes all lines of a page as the only values, without copying them, if each is a bare word
  /// and has a line end. The text must live until forget_text() is called.
  bool borrow(const Page& page);
  [[nodiscard]] u64 size() const { return size_; }
  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] u64 line_of(u64 index) const;
  /// Returns the place of a value for a message, as "FILE, line N".
  [[nodiscard]] std::string place(u64 index) const;
  /// Returns the first values, up to `sampled_values` of them.
  [[nodiscard]] Sample sample() const;
  /// Returns all values, each followed by a line end. Blanks may stand around them.
  [[nodiscard]] std::string_view text() const { return borrowed_.empty() ? text_ : borrowed_; }
  /// Returns the proposal to skip the first value, unless that would lose the second too.
  [[nodiscard]] std::vector<CheckRequest> ways_past_first() const;
  /// Frees the text of the values, and keeps only their places.
  void forget_text() {
    std::string().swap(text_);
    borrowed_ = {};
  }

  /// Calls visit(token, index) for each value, until that returns false.
  template <class Visit>
  bool every(const Visit& visit) const {
    u64 index = 0;
    return io::every_line(text(), [&](std::string_view token) {
      return visit(is_padded_ ? io::trimmed(token) : token, index++);
    });
  }

 private:
  std::string file_;
  std::string text_;
  std::string_view borrowed_;
  bool is_padded_ = false;
  u64 size_ = 0;
  /// From value `index` on, which is in `line`, each value is `step` lines below the one before.
  struct LineRun {
    u64 index;
    u64 line;
    u64 step;
  };
  std::vector<LineRun> line_runs_;
};

/// A note is text beside the values, such as a heading, a comment, a footer or a declaration.
struct Note {
  std::string text;
  u64 line;
  bool is_heading = false;
};

struct Layout {
  std::string name;
  Tokens tokens;
  std::vector<std::string> remarks{};
  bool digests = false;  ///< The values are digests, so digits alone are hexadecimal too.
  /// The values come from code, where one without a prefix is decimal even if others are not.
  bool source_code = false;
  bool ends_in_total = false;  ///< This is set if the last row is labelled like a sum.
  /// This is set if a name or the layout says that these are the hashes, or if only an index stands
  /// beside them.
  bool is_vouched_for = false;
  bool has_other_fields = false;  ///< This is set if the values are one of several columns.
  std::optional<u64> rows{};      ///< This is the number of rows, if each may have several values.
  std::vector<Note> notes{};

  void add_note(std::string_view text, u64 line, bool is_heading = false);
  void add_heading(std::string_view text, u64 line, const std::string& kind = "heading");
};

/// Reads what checksum tools, openssl and git print. Returns nothing unless all lines of data have
/// one of those forms.
std::optional<Layout> read_listing(const Page& page, const CheckRequest& request);

/// Reads JSON, JSON Lines, and printed lists and arrays. Returns nothing unless the text starts
/// like one of them.
std::optional<Layout> read_lists(const Page& page, const CheckRequest& request);

/// Reads a table, or lines with one or several values each.
Layout read_columns(const Page& page, const CheckRequest& request);

/// Decides one notation for all values of the layout, which must have one, and reads them in it.
hash_test::HashValues read_notation(Layout layout, const CheckRequest& request);

/// Returns a count with its noun, such as "1 line" or "2 lines".
std::string counted(u64 count, const std::string& noun);

/// Throws InputError for the first value that finds the table full.
[[noreturn]] void refuse_surplus(const std::string& place, const CheckRequest& request);

}  // namespace linprobe::formats
