// Decodes a file into UTF-8 lines, and splits lines into fields.
#include "io/text_input.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstring>
#include <utility>

#include "io/container.hpp"

namespace linprobe::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

/// Returns the length in bytes of the blank character at the start or at the end of the text, or 0
/// if there is none.
std::size_t blank_length(std::string_view text, bool at_start) {
  if (text.empty()) return 0;
  const char edge = at_start ? text.front() : text.back();
  if (edge == ' ' || edge == '\t' || edge == '\f' || edge == '\x1A') return 1;
  if (static_cast<u8>(edge) < 0x80) return 0;
  for (const std::string_view blank : {"\xC2\xA0"sv, "\xE2\x80\x8B"sv, utf8_mark}) {
    if (at_start ? text.starts_with(blank) : text.ends_with(blank)) return blank.size();
  }
  return 0;
}

std::string_view unquoted(std::string_view field) {
  field = trimmed(field);
  // A spreadsheet keeps digits as text in the form ="123".
  if (field.starts_with("=\"")) field.remove_prefix(1);
  const bool quoted = field.size() >= 2 && field.front() == field.back() &&
                      (field.front() == '"' || field.front() == '\'');
  return quoted ? trimmed(field.substr(1, field.size() - 2)) : field;
}

}  // namespace

TextInput::TextInput(const std::string& path) : TextInput(std::make_unique<ByteInput>(path)) {}

TextInput::TextInput(std::unique_ptr<ByteInput> bytes) : bytes_(std::move(bytes)) {
  const Container container = container_of(*bytes_);
  if (container == Container::hdf5)
    throw InputError(name() + " is HDF5, which is read only from a file");
  if (container != Container::text) throw InputError(name() + " holds binary data, not text");
  if (const char* encoding = wide_encoding(bytes_->look_ahead(4))) {
    iconv_t converter = ::iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
      throw InputError(fmt::format("cannot decode {} as {}; save it as UTF-8", name(), encoding));
    }
    converter_ = converter;
  }
}

TextInput::~TextInput() {
  if (converter_ != nullptr) ::iconv_close(converter_);
}

void TextInput::decode() {
  if (converter_ == nullptr) {
    text_ += raw_;
    raw_.clear();
    return;
  }
  char* in = raw_.data();
  std::size_t in_left = raw_.size();
  std::size_t out_left = 2 * raw_.size();
  text_.resize(text_.size() + out_left);
  char* out = text_.data() + text_.size() - out_left;
  if (::iconv(converter_, &in, &in_left, &out, &out_left) == std::size_t(-1) && errno == EILSEQ) {
    throw InputError(
        fmt::format("{} is not text in any Unicode encoding; save it as UTF-8", name()));
  }
  text_.resize(text_.size() - out_left);
  raw_.erase(0, raw_.size() - in_left);
}

bool TextInput::fill() {
  const bool at_start = eback() == nullptr;
  text_.erase(0, at_start ? 0 : gptr() - eback());
  const std::size_t unread = text_.size();
  decode();
  while (text_.size() == unread && bytes_->append_to(raw_) > 0) decode();
  if (text_.size() == unread && !raw_.empty()) {
    throw InputError(fmt::format("{} is cut short in the middle of a character", name()));
  }
  const std::size_t skipped = at_start && text_.starts_with(utf8_mark) ? utf8_mark.size() : 0;
  setg(text_.data(), text_.data() + skipped, text_.data() + text_.size());
  return text_.size() > unread;
}

TextInput::int_type TextInput::underflow() {
  while (gptr() == egptr()) {
    if (!fill()) return traits_type::eof();
  }
  return traits_type::to_int_type(*gptr());
}

bool TextInput::next_line(std::string_view& line) {
  std::size_t length = 0;
  for (bool more = true;;) {
    const std::size_t unread = egptr() - gptr();
    const char* end =
        std::find_if(gptr() + length, egptr(), [](char c) { return c == '\n' || c == '\r'; });
    length = end - gptr();
    // The character after the line's end must be in the buffer too, to tell CR from CRLF.
    if (length + 1 < unread || !more) break;
    if (length > longest_line_) {
      throw InputError(fmt::format("{}, line {}: it is past the limit of {} characters", name(),
                                   line_number_ + 1, longest_line_));
    }
    more = fill();
  }
  if (gptr() == egptr()) return false;
  line = {gptr(), length};
  char* next = gptr() + length;
  line_was_ended_ = next != egptr();
  if (line_was_ended_) next += *next == '\r' && next + 1 != egptr() && next[1] == '\n' ? 2 : 1;
  setg(eback(), next, egptr());
  ++line_number_;
  return true;
}

std::string_view TextInput::look_ahead(std::size_t count) {
  while (static_cast<std::size_t>(egptr() - gptr()) < count && fill()) {
  }
  return std::string_view(gptr(), egptr() - gptr()).substr(0, count);
}

void TextInput::skip(std::size_t count) {
  const std::string_view skipped = look_ahead(count);
  line_number_ += std::count(skipped.begin(), skipped.end(), '\n');
  gbump(static_cast<int>(skipped.size()));
}

std::string TextInput::read_rest(const std::function<void(std::size_t)>& on_growth) {
  std::string text;
  on_growth(bytes_->stored_size());
  text.reserve(bytes_->stored_size());
  while (underflow() != traits_type::eof()) {
    text.append(gptr(), egptr());
    setg(eback(), egptr(), egptr());
    on_growth(text.size());
  }
  unify_line_ends(text);
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r' || text[i + 1] != '\n') text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

std::string TextInput::place() const { return fmt::format("{}, line {}", name(), line_number_); }

std::string_view trimmed(std::string_view text) {
  const auto is_visible = [](char c) { return c > ' ' && c <= '~'; };
  while (text.starts_with(' ')) text.remove_prefix(1);
  if (text.empty() || (is_visible(text.front()) && is_visible(text.back()))) return text;
  while (const std::size_t length = blank_length(text, true)) text.remove_prefix(length);
  while (const std::size_t length = blank_length(text, false)) text.remove_suffix(length);
  return text;
}

bool is_spreadsheet_error(std::string_view text) {
  constexpr std::array errors{"#N/A"sv, "#NUM!"sv, "#VALUE!"sv, "#REF!"sv, "#DIV/0!"sv, "#NAME?"sv};
  return std::any_of(errors.begin(), errors.end(),
                     [&](std::string_view error) { return text.starts_with(error); });
}

std::optional<std::string_view> comment_text(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with("```")) return line.substr(3);
  if (line.starts_with('#') && is_spreadsheet_error(line)) return std::nullopt;
  if (line.starts_with("\"#")) line.remove_prefix(1);
  if (line.starts_with('#')) return trimmed(line.substr(1));
  if (line.starts_with("//")) return trimmed(line.substr(2));
  return std::nullopt;
}

bool is_empty_row(std::string_view line) {
  return trimmed(line).find_first_not_of(" \t,;|\"") == std::string_view::npos;
}

bool has_separator(std::string_view line, char separator) {
  if (line.find(separator) == std::string_view::npos) return false;
  bool quoted = false;
  char previous = ' ';
  for (const char c : trimmed(line)) {
    if (c == '"') quoted = !quoted;
    if (c == '#' && previous == ' ' && !quoted && line.find(" #") != std::string_view::npos) break;
    if (c == separator && !quoted) return true;
    previous = c;
  }
  return false;
}

char detect_separator(std::string_view line) {
  for (const char separator : {'\t', ';', ',', '|'}) {
    if (has_separator(line, separator)) return separator;
  }
  return ' ';
}

bool is_digits(std::string_view text) {
  return !text.empty() && all_characters(text, [](auto c) { return c - '0' < 10; });
}

bool is_hexadecimal(std::string_view text) {
  return !text.empty() &&
         all_characters(text, [](auto c) { return (c - '0' < 10) | ((c | 0x20) - 'a' < 6); });
}

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  fields.clear();
  // Most lines have neither quotes nor a comment, and memchr can then find their separators
  // quickly.
  const bool plain = line.find('"') == line.npos && line.find('#') == line.npos &&
                     (separator != ' ' || line.find('\t') == line.npos);
  for (std::size_t start = 0; start <= line.size();) {
    std::size_t end = plain ? std::min(line.find(separator, start), line.size()) : start;
    for (bool quoted = false; !plain && end < line.size(); ++end) {
      const char c = line[end];
      if (c == '"') quoted = !quoted;
      if (quoted) continue;
      if (c == separator || (separator == ' ' && c == '\t')) break;
      const bool ends_data = c == '#' && end > 0 && blank_length(line.substr(0, end), false) > 0;
      if (ends_data && (end + 1 == line.size() || line[end + 1] == ' ' || separator == ' ')) {
        line = line.substr(0, end);
        break;
      }
    }
    const std::string_view field = unquoted(line.substr(start, end - start));
    if (separator != ' ' || !field.empty()) fields.push_back(field);
    start = end + 1;
  }
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) c = static_cast<char>(std::tolower(static_cast<u8>(c)));
  return lowered;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string shown(text.substr(0, longest));
  std::replace_if(
      shown.begin(), shown.end(), [](char c) { return std::isprint(static_cast<u8>(c)) == 0; },
      '?');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

}  // namespace linprobe::io
