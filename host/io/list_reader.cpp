// Reads nested lists in one pass over their characters, with a stack of the open brackets.
#include "io/list_reader.hpp"

#include <fmt/format.h>

#include <cctype>
#include <utility>

#include "base/integers.hpp"

namespace linprobe::io {
namespace {

constexpr int end_of_text = std::char_traits<char>::eof();
constexpr std::string_view openers = "[({";
constexpr std::string_view closers = "])}";

bool is_among(int c, std::string_view set) {
  return c != end_of_text && set.find(static_cast<char>(c)) != std::string_view::npos;
}

bool starts_list(std::string_view text) {
  const std::size_t bracket = text.find_first_of(openers);
  if (bracket == 0 || bracket == std::string_view::npos) return bracket == 0;
  const std::string_view name = text.substr(0, bracket);
  const auto is_name_part = [](char c) { return std::isalnum(u8(c)) != 0 || c == '.' || c == '_'; };
  return name == "&" || name == "vec!" ||
         (text[bracket] == '(' && std::isalpha(u8(name[0])) != 0 &&
          std::all_of(name.begin(), name.end(), is_name_part));
}

}  // namespace

std::optional<std::size_t> list_start(std::string_view line) {
  constexpr std::size_t longest_declaration = 200;
  const std::size_t first = std::min(line.find_first_not_of(" \t"), line.size());
  const std::size_t mark = line.substr(0, longest_declaration)
                               .find(line.starts_with("Out[") && line.find("]:") < 12 ? ':' : '=');
  const bool is_keyword = line.substr(0, mark).find_first_of(",\"'") != std::string_view::npos &&
                          line.substr(0, mark).find('<') == std::string_view::npos;
  if (mark != std::string_view::npos && !is_keyword && !is_among(line[first], openers)) {
    const std::size_t after = std::min(line.find_first_not_of(" \t", mark + 1), line.size());
    if (starts_list(line.substr(after))) return after;
  }
  return starts_list(line.substr(first)) ? std::optional(first) : std::nullopt;
}

std::string ListReader::place() const { return fmt::format("{}, line {}", name_, line_); }

void ListReader::refuse(const std::string& cause) const {
  throw InputError(place() + ": " + cause);
}

/// Skips a comment up to the two characters `end`, or up to the end of the line if `end` is empty.
void ListReader::skip_comment(std::string_view end) {
  for (int previous = 0, c = 0; (c = input_.sgetc()) != end_of_text; previous = c) {
    if (end.empty() && (c == '\n' || c == '\r')) return;
    input_.sbumpc();
    if (c == '\n') ++line_;
    if (!end.empty() && previous == end[0] && c == end[1]) return;
  }
}

/// Handles a character `c` that has just been consumed, if it is a separator, a bracket or the
/// start of a comment. Returns false if it starts a value instead.
bool ListReader::skip_between_values(int c) {
  const int following = input_.sgetc();
  if (c == '\n' || (c == '\r' && following != '\n')) {
    ++line_;
    ++gap_.line_ends;
  } else if (c == ',' || c == ';') {
    (c == ',' ? gap_.comma : gap_.semicolon) = true;
    if (muted_at_ == brackets_.size()) muted_at_.reset();
  } else if (is_among(c, openers)) {
    open(static_cast<char>(c), false);
  } else if (is_among(c, closers)) {
    close(static_cast<char>(c));
  } else if (c == '/' && following == '*') {
    skip_comment("*/");
  } else if ((c == '#' && std::isupper(following) == 0) ||
             (is_among(c, "/\\`") && following == c)) {
    skip_comment("");
  } else if (c == 0xC2 && following == 0xA0) {  // This is a no-break space.
    input_.sbumpc();
  } else {
    return is_among(c, " \t\r\f\x1A~") || (c == '\\' && is_among(following, "\r\n"));
  }
  return true;
}

void ListReader::start_element() {
  if (!brackets_.empty() && brackets_.back().is_call) ++brackets_.back().arguments;
  ++path_.back().index;
  path_.back().key = std::exchange(key_, std::nullopt);
}

void ListReader::open(char opener, bool is_call) {
  if (brackets_.size() == most_nesting)
    refuse(fmt::format("lists are nested past the limit of {}", most_nesting));
  brackets_.push_back({closers[openers.find(opener)], is_call});
  if (is_call) return;
  if (!muted_at_) start_element();
  path_.emplace_back();
}

void ListReader::close(char closer) {
  if (brackets_.empty() || brackets_.back().closer != closer)
    refuse(fmt::format("'{}' closes no bracket", closer));
  if (muted_at_ == brackets_.size()) muted_at_.reset();
  if (!brackets_.back().is_call) path_.pop_back();
  brackets_.pop_back();
}

void ListReader::keep(char c) {
  if (text_.size() == longest_value)
    refuse(fmt::format("a value is past the limit of {} characters", longest_value));
  text_.push_back(c);
}

void ListReader::read_string(char quote) {
  for (int c = input_.sbumpc(); c != quote; c = input_.sbumpc()) {
    if (c == end_of_text) throw UnclosedList(place() + ": the text is cut short inside quotes");
    if (c == '\n') refuse("a quote is left open");
    if (c == '\\' && is_among(input_.sgetc(), "\\/\"'")) c = input_.sbumpc();
    keep(static_cast<char>(c));
    // Some writers of JSON escape the + and = of base64 as \u002b and \u003d, so printable ASCII in
    // that form is decoded.
    if (text_.size() < 6 || text_[text_.size() - 6] != '\\') continue;
    const std::string_view escape = std::string_view(text_).substr(text_.size() - 5);
    const std::optional<u64> code =
        escape[0] == 'u' ? parse_digits(escape.substr(1), 16) : std::nullopt;
    if (code && *code > ' ' && *code < 0x7F) text_.replace(text_.size() - 6, 6, 1, char(*code));
  }
}

void ListReader::read_word(char first) {
  keep(first);
  const bool is_number = std::isdigit(u8(first)) != 0;
  for (int c = input_.sgetc(); c != end_of_text; c = input_.sgetc()) {
    const bool is_digit = c >= '0' && c <= '9';
    if (!is_digit && (is_among(c, " \t\r\n\f\x1A,;:=[](){}\"~\xC2") || (c == '\'' && !is_number)))
      return;
    input_.sbumpc();
    if (c == '\\' && is_among(input_.sgetc(), "\r\n")) {  // Mathematica breaks long numbers so.
      ++line_;
      while (is_among(input_.sgetc(), " \r\n>")) input_.sbumpc();
    } else {
      keep(static_cast<char>(c));
    }
  }
}

/// Returns whether the word or string that was just read is a value. It may instead be a key, a
/// keyword or the name of a call.
bool ListReader::is_value(bool quoted) {
  if (!quoted && text_[0] == '#' && !is_spreadsheet_error(text_)) {
    skip_comment("");
    return false;
  }
  if (!quoted && input_.sgetc() == '(' && std::isalpha(u8(text_[0])) != 0) {
    open(static_cast<char>(input_.sbumpc()), true);
    return false;
  }
  if (!quoted && input_.sgetc() == '[' && (text_ == "&" || text_.ends_with('!'))) return false;
  while (is_among(input_.sgetc(), " \t")) input_.sbumpc();
  if (const int mark = input_.sgetc(); mark == ':' || mark == '=') {
    if (input_.snextc() == '>' && keywords_are_keys_) input_.sbumpc();
    if (mark == ':' || keywords_are_keys_) {
      key_ = text_;
    } else if (!brackets_.empty() && !muted_at_) {
      muted_at_ = brackets_.size();
    }
    return false;
  }
  const bool is_type_code = quoted && text_.size() == 1 && std::isalpha(u8(text_[0])) != 0 &&
                            !brackets_.empty() && brackets_.back().is_call;
  return !muted_at_ && !is_type_code;
}

bool ListReader::next() {
  gap_ = {};
  for (int c = input_.sbumpc(); c != end_of_text; c = input_.sbumpc()) {
    if (skip_between_values(c)) continue;
    text_.clear();
    const bool quoted = c == '"' || c == '\'';
    quoted ? read_string(static_cast<char>(c)) : read_word(static_cast<char>(c));
    if (!is_value(quoted)) continue;
    start_element();
    return true;
  }
  if (brackets_.empty()) return false;
  throw UnclosedList(
      fmt::format("{}: the text is cut short before its '{}'", place(), brackets_.back().closer));
}

}  // namespace linprobe::io
