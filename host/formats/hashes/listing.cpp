// Reads listings of checksums and of git's objects. Each line has a digest at a known place, and a
// name that may contain anything.
#include <algorithm>
#include <array>

#include "formats/hashes/accounting.hpp"
#include "formats/spelling.hpp"

namespace linprobe::formats {
namespace {

using std::string_view;

constexpr std::size_t shortest_digest = 7;  // This is the length of git's abbreviations.

struct Entry {
  string_view digest;  ///< This is empty if the line does not have the form that was tried.
  string_view rest;
};

/// Splits a line into its first word and what follows the blank after it.
Entry first_word(string_view line) {
  const std::size_t end = std::min(line.find_first_of(" \t"), line.size());
  return {line.substr(0, end), line.substr(std::min(end + 1, line.size()))};
}

/// Reads "DIGEST  name" or "DIGEST *name". A backslash in front says that the name is escaped.
Entry plain_entry(string_view line) {
  if (line.starts_with('\\')) line.remove_prefix(1);
  if (line.starts_with("XXH3_")) line.remove_prefix(5);
  const Entry entry = first_word(line);
  const bool has_two_marks = entry.rest.starts_with(' ') || entry.rest.starts_with('*');
  const bool is_digest =
      io::is_hexadecimal(entry.digest) ||
      (has_two_marks && entry.digest.size() >= 22 && looks_like_base64(entry.digest));
  return is_digest && entry.digest.size() >= shortest_digest ? entry : Entry{};
}

/// Reads "MD5 (name) = DIGEST", or openssl's "SHA2-256(name)= DIGEST".
Entry tagged_entry(string_view line) {
  const std::size_t mark = line.rfind("= ");
  if (mark == string_view::npos || !io::trimmed(line.substr(0, mark)).ends_with(')')) return {};
  const string_view digest = io::trimmed(line.substr(mark + 2));
  return digest.find(' ') == string_view::npos ? Entry{digest, line.substr(0, mark)} : Entry{};
}

/// Reads "100644 blob HASH name" from git ls-tree, or "100644 HASH 0 name" from git ls-files.
Entry git_entry(string_view line) {
  const Entry mode = first_word(line);
  if (mode.digest.size() != 6 || !io::is_digits(mode.digest)) return {};
  Entry entry = first_word(mode.rest);
  if (entry.digest == "blob" || entry.digest == "tree" || entry.digest == "commit") {
    entry = first_word(entry.rest);
  } else if (entry.rest.size() < 2 || entry.rest[1] != '\t') {
    return {};
  }
  return io::is_hexadecimal(entry.digest) ? entry : Entry{};
}

Entry commit_entry(string_view line) {
  const Entry entry = line.starts_with("commit ") ? first_word(line.substr(7)) : Entry{};
  return io::is_hexadecimal(entry.digest) ? Entry{entry.digest, "commit"} : Entry{};
}

/// Reads "CRC SIZE name" from cksum, whose numbers are decimal.
Entry crc_entry(string_view line) {
  const Entry crc = first_word(line);
  const Entry size = first_word(crc.rest);
  const bool fits =
      io::is_digits(crc.digest) && crc.digest.size() <= 10 && io::is_digits(size.digest);
  return fits && !size.rest.empty() ? Entry{crc.digest, size.rest} : Entry{};
}

struct ListingForm {
  const char* name;
  Entry (*entry_of)(string_view);
  /// This is set if the digest is the first column, in which case an ordinary table may look the
  /// same.
  bool starts_with_digest;
};

constexpr std::array<ListingForm, 5> listing_forms{{{"tagged checksums", tagged_entry, false},
                                                    {"git's objects", git_entry, false},
                                                    {"git's log", commit_entry, false},
                                                    {"checksums with names", plain_entry, true},
                                                    {"the output of cksum", crc_entry, true}}};

/// Recognises a message such as "md5sum: folder: Is a directory", which 2>&1 puts into the file.
bool is_tools_message(string_view line) {
  const string_view word = first_word(line).digest;
  return word.ends_with("sum:") || word == "md5:" || word == "openssl:";
}

/// This gathers the evidence that tells a listing from another table whose first column is a
/// number.
struct ListingEvidence {
  u64 entries = 0;
  u64 long_digests = 0;
  u64 hexadecimal = 0;
  u64 rivals = 0;  ///< So many lines have a name that might itself be a hash.
  bool has_names = false;

  void add(const Entry& entry) {
    const string_view name = io::trimmed(entry.rest);
    const string_view last = name.substr(name.find_last_of(" \t") + 1);
    ++entries;
    if (entry.digest.size() >= 8) ++long_digests;
    if (!io::is_digits(entry.digest) || entry.digest.size() >= 32) ++hexadecimal;
    has_names = has_names || (!name.empty() && !name.starts_with('#'));
    const auto could_be_hash = [&](string_view word) {
      return 2 * word.size() > std::min<std::size_t>(entry.digest.size(), 12) &&
             is_whole_number(word);
    };
    if (could_be_hash(first_word(name).digest) || could_be_hash(last)) ++rivals;
  }

  [[nodiscard]] bool shows_listing(bool decimal, bool first_column_is_wanted) const {
    if (2 * (decimal ? long_digests : hexadecimal) <= entries || !has_names) return false;
    return first_column_is_wanted || 2 * rivals <= entries;
  }
};

std::optional<Layout> read_form(const Page& page, const ListingForm& form,
                                bool first_column_is_wanted) {
  Layout layout{form.name, Tokens(page.file)};
  ListingEvidence evidence;
  u64 skipped = 0;
  const bool fits = page.every_line([&](string_view line, u64 number) {
    const Entry entry = form.entry_of(form.entry_of == commit_entry ? line : io::trimmed(line));
    if (!entry.digest.empty()) {
      layout.tokens.add(entry.digest, number);
      if (form.starts_with_digest) evidence.add(entry);
      return true;
    }
    if (form.entry_of == commit_entry && layout.tokens.size() > 0) return ++skipped, true;
    if (io::is_empty_row(line) || io::comment_text(line) || is_tools_message(line)) {
      refuse_omissions(Page{line, page.file, number});
      layout.add_note(line, number);
      return ++skipped, true;
    }
    layout.add_heading(line, number);
    return layout.tokens.size() == 0 && layout.remarks.size() <= most_heading_lines &&
           !starts_like_a_number(first_word(io::trimmed(line)).digest);
  });
  const bool decimal = form.entry_of == crc_entry;
  if (!fits || layout.tokens.size() <= layout.remarks.size()) return std::nullopt;
  if (form.starts_with_digest && !evidence.shows_listing(decimal, first_column_is_wanted))
    return std::nullopt;
  if (skipped > 0)
    layout.remarks.push_back("skipped " + counted(skipped, "line") + " without a digest");
  layout.digests = !decimal;
  layout.is_vouched_for = !decimal;
  return layout;
}

}  // namespace

std::optional<Layout> read_listing(const Page& page, const CheckRequest& request) {
  const bool first_column_is_wanted = request.column == "1";
  if (request.all_fields || (!request.column.empty() && !first_column_is_wanted))
    return std::nullopt;
  // Every listing has blanks. Testing for them spares a file of bare values the five passes below.
  if (page.text.find(' ') == string_view::npos && page.text.find('\t') == string_view::npos)
    return std::nullopt;
  for (const ListingForm& form : listing_forms) {
    if (first_column_is_wanted && !form.starts_with_digest) continue;
    if (std::optional<Layout> layout = read_form(page, form, first_column_is_wanted)) return layout;
  }
  return std::nullopt;
}

}  // namespace linprobe::formats
