// Streams the values of nested lists, as JSON has them and as Python, NumPy, Rust, C, R, PARI, Sage
// and Mathematica print them. A JSON library would not do: it reads none of the others, and it
// refuses whole numbers past the range of a double.
#pragma once

#include <streambuf>
#include <utility>

#include "io/text_input.hpp"

namespace linprobe::io {

inline constexpr std::size_t most_nesting = 64;
inline constexpr std::size_t longest_value = std::size_t{1} << 20;

/// This is thrown if the text ends inside a list or a string.
struct UnclosedList : InputError {
  using InputError::InputError;
};

/// A ViewBuffer presents text in memory as a stream.
class ViewBuffer : public std::streambuf {
 public:
  explicit ViewBuffer(std::string_view text) {
    char* start = const_cast<char*>(text.data());  // The text is only read.
    setg(start, start, start + text.size());
  }
};

/// Returns the index at which a list opens in a line, or nothing if the line starts no list. The
/// list may follow a declaration or a prompt, such as "uint64_t h[3] =", "%1 =" or "Out[2]=".
std::optional<std::size_t> list_start(std::string_view line);

/// A ListReader yields one value after another. A call, such as array(...) or np.uint64(...),
/// stands for its arguments. Arguments with a keyword, such as dtype=, are left out, and so are
/// comments. It throws InputError if the syntax is wrong.
class ListReader {
 public:
  /// A step is a place in one list, with its key if the list is a map.
  struct Step {
    u64 index = ~u64{0};
    std::optional<std::string> key;
  };
  /// A gap records what stood between a value and the one before it.
  struct Gap {
    bool comma = false;
    bool semicolon = false;
    int line_ends = 0;
  };

  ListReader(std::streambuf& text, std::string name, u64 first_line = 1)
      : input_(text), name_(std::move(name)), line_(first_line) {}

  /// Makes what stands before = or => a key, so that no value is left out.
  void read_keywords_as_keys() { keywords_are_keys_ = true; }

  /// Moves to the next value, or returns false at the end of the text.
  bool next();

  /// Returns the current value without its quotes.
  [[nodiscard]] const std::string& text() const { return text_; }
  /// Returns the value's place in each enclosing list, the outermost first. Step 0 counts what
  /// stands outside all brackets.
  [[nodiscard]] const std::vector<Step>& path() const { return path_; }
  /// Returns the value's place among the arguments of a call, from 1, or 0 if it is no argument.
  [[nodiscard]] u64 argument() const { return brackets_.empty() ? 0 : brackets_.back().arguments; }
  [[nodiscard]] const Gap& gap() const { return gap_; }
  [[nodiscard]] u64 line() const { return line_; }
  /// Returns the value's place for a message, as "FILE, line N".
  [[nodiscard]] std::string place() const;

 private:
  struct Bracket {
    char closer;
    bool is_call;
    u64 arguments = 0;
  };

  [[noreturn]] void refuse(const std::string& cause) const;
  bool skip_between_values(int c);
  void skip_comment(std::string_view end);
  void open(char opener, bool is_call);
  void close(char closer);
  void start_element();
  void keep(char c);
  void read_string(char quote);
  void read_word(char first);
  bool is_value(bool quoted);

  std::streambuf& input_;
  std::string name_;
  u64 line_;
  std::string text_;
  Gap gap_;
  std::vector<Step> path_{1};
  std::vector<Bracket> brackets_;
  std::optional<std::string> key_;
  bool keywords_are_keys_ = false;
  /// While a keyword argument is being left out, this is the depth of the brackets around it.
  std::optional<std::size_t> muted_at_;
};

}  // namespace linprobe::io
