// Reads hashes from JSON and from printed lists. The values are grouped by their key, or by their
// place in an inner list, and one of the groups is taken as the hashes.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <regex>

#include "base/integers.hpp"
#include "formats/hashes/layout.hpp"
#include "formats/spelling.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

/// Returns where a list opens in the line, after any type such as Map(3), []uint64 or UInt64.
std::optional<std::size_t> start_after_type(std::string_view line) {
  static const std::regex type(
      R"(^(\w+\(\d+\) (?=[\[{])|\[[\d.]*\]\w+(?=\{)|[A-Za-z]\w*(?=\[(?!\w*\]))))");
  const std::optional<std::size_t> start = io::list_start(line);
  const std::string text(line.substr(start.value_or(0), longest_note));
  std::smatch match;
  return std::regex_search(text, match, type) ? start.value_or(0) + match.length() : start;
}

/// Returns the page from its first list on, provided that only comments and a few headings come
/// before that list.
std::optional<Page> from_first_list(const Page& page) {
  std::optional<Page> found;
  u64 headings = 0;
  page.every_line([&](std::string_view line, u64 number) {
    line = io::trimmed(line);
    if (line.empty() || io::comment_text(line)) return true;
    // These brackets open no list: a UUID may stand in braces, and psql ends a table with "(3
    // rows)".
    if (is_uuid(line.substr(0, line.find_first_of(" ,;\t"))) || line.ends_with(" rows)"))
      return false;
    if (const std::optional<std::size_t> start = start_after_type(line)) {
      found = page.from(line.substr(*start), number);
      return false;
    }
    const std::string_view last = line.substr(line.find_last_of(" \t,;|") + 1);
    return ++headings <= most_heading_lines && !is_value_like(line) &&
           !(last.size() > 5 && is_value_like(last));
  });
  // If the first line goes on after its only pair of brackets, it is a row of a table whose key
  // starts with a bracket.
  const std::string_view text = found ? found->text : "";
  const std::string_view first_line = text.substr(0, text.find('\n'));
  const std::size_t closer = first_line.find_last_of(")]}");
  if (closer != std::string_view::npos && !first_line.starts_with("[1] ") &&
      std::count(first_line.begin(), first_line.end(), first_line[closer]) == 1 &&
      first_line.find_first_of("([{") == first_line.find_last_of("([{")) {
    const std::string_view after = first_line.substr(closer + 1);
    if (after.substr(0, after.find_first_of("#/")).find_first_not_of(" ,;~") !=
        std::string_view::npos)
      return std::nullopt;
  }
  return found;
}

/// Recognises what R prints. Each line starts with the position of its first value, in brackets.
bool is_from_r(const Page& page) {
  return (page.text.starts_with("[1] ") || page.text.starts_with("[[1]]")) &&
         page.every_line([](std::string_view line, u64) {
           line = io::trimmed(line);
           return line.empty() || line.starts_with('[');
         });
}

class ValueGroups {
 public:
  ValueGroups(const Page& page, const CheckRequest& request) : page_(page), request_(request) {}

  Layout read() {
    find_shape();
    for_each_value([&](const io::ListReader& reader) {
      const std::string name = group_of(reader);
      Group& group = groups_[name];
      // The same place in lists of different depths is not the same field.
      const std::size_t depth = std::exchange(group.depth, reader.path().size());
      if (depth != 0 && depth != group.depth && io::is_digits(name) && !request_.all_fields)
        refuse_stray(reader);
      if (is_value_like(reader.text())) ++group.values;
      if (reader.path().back().index == 0 && !reader.path().back().key) ++group.lists;
    });
    const std::optional<std::string> chosen = choose();
    Layout layout{
        .name = describe_layout(chosen), .tokens = Tokens(page_.file), .source_code = true};
    layout.is_vouched_for = is_from_r_ || io::lower_case(chosen.value_or("")) == "hash";
    layout.has_other_fields =
        groups_.size() > 1 && !keys_name_items_ && chosen && groups_[*chosen].lists == 0;
    if (const auto first = groups_.find(chosen.value_or("1"));
        first != groups_.end() && first->second.lists > 1)
      layout.rows = first->second.lists;
    for_each_value([&](const io::ListReader& reader) {
      const std::string name = group_of(reader);
      if (!chosen || name == *chosen) return layout.tokens.add(reader.text(), reader.line());
      if (groups_[name].values != 1 || !is_value_like(reader.text())) return;
      if (name.empty() && parse_digits(reader.text()) != groups_[*chosen].values)
        refuse_stray(reader);
      layout.add_note(name + ": " + reader.text(), reader.line());
    });
    return layout;
  }

 private:
  struct Group {
    u64 values = 0;  ///< So many of its members might be hashes.
    u64 lists = 0;   ///< So many of its members start a list.
    std::size_t depth = 0;
  };

  [[noreturn]] static void refuse_stray(const io::ListReader& reader) {
    throw Refusal(reader.place() + ": " + io::excerpt(reader.text()) +
                  " is not nested like the other values");
  }

  template <class Visit>
  void for_each_value(const Visit& visit) const {
    io::ViewBuffer buffer(page_.text);
    io::ListReader reader(buffer, page_.file, page_.first_line);
    reader.read_keywords_as_keys();
    for (u64 position = 1; reader.next();) {
      const std::optional<std::string>& key = reader.path().back().key;
      if (!key && (reader.text() == "..." || reader.text() == "\xE2\x80\xA6"))
        throw InputError(reader.place() +
                         ": '...' stands for values that were not printed; save the whole array, "
                         "for example with numpy.save");
      if (!is_from_r_ || reader.path().size() == 1) {
        ++position;
        if ((key != "dtype" && key != "device") || is_value_like(reader.text())) visit(reader);
      } else if (reader.text() == "1") {
        position = 1;
      } else if (reader.path().size() == 2 && parse_digits(reader.text()) != position) {
        throw Refusal(fmt::format("{}: {} stands where position {} is due, so values are missing",
                                  reader.place(), io::excerpt(reader.text()), position));
      }
    }
  }

  /// Returns the name of a value's group. That is its key, or its place in an inner list or a call
  /// counted from "1", or "" if it is in a plain list.
  [[nodiscard]] std::string group_of(const io::ListReader& reader) const {
    const auto& path = reader.path();
    const std::size_t depth = path.size() - (keys_name_items_ && path.back().key ? 1 : 0);
    if (calls_ > 1 && reader.argument() > 0 && !path.back().key)
      return std::to_string(reader.argument());
    if (depth == path.size() && path.back().key) return *path.back().key;
    const bool in_inner_list = depth == path.size() && path.size() > 1 && !path[depth - 2].key &&
                               (path.size() > 2 || documents_ > 1);
    if (in_inner_list) return std::to_string(path.back().index + 1);
    for (std::size_t i = depth; i-- > 0;) {
      if (path[i].key) return path[i].key.value_or("");
    }
    return "";
  }

  /// In {"apple": 1, "pear": 2} the keys name items, whereas in {"key": 1, "hash": 2} they name
  /// fields. This tells the two apart, and counts the documents and the calls.
  void find_shape() {
    constexpr std::size_t sampled_keys = 100;
    constexpr std::size_t most_fields_of_a_lone_record = 8;
    std::map<std::string, u64> keys;
    bool all_keyed = true;
    bool numbered = true;
    for_each_value([&](const io::ListReader& reader) {
      const std::optional<std::string>& key = reader.path().back().key;
      if (!reader.path()[0].key || (reader.path().size() == 1 && reader.argument() == 0))
        documents_ = reader.path()[0].index + 1;
      if (reader.argument() == 2 && !key) ++calls_;
      // A word without a key may be the title of a section, such as [hashes].
      all_keyed = all_keyed && (key || (keys.empty() && !is_value_like(reader.text())));
      numbered = numbered && key && io::is_digits(*key);
      if (key && keys.size() <= sampled_keys) ++keys[*key];
    });
    const auto is_single = [](const auto& entry) { return entry.second == 1; };
    const bool names_field =
        request_.column.empty()
            ? keys.contains("hash") && keys.size() <= most_fields_of_a_lone_record
            : keys.contains(request_.column);
    keys_name_items_ = all_keyed && !keys.empty() &&
                       (numbered || (!names_field && std::ranges::all_of(keys, is_single)));
  }

  /// Returns the name of the group that holds the hashes, or nothing if all values are hashes.
  [[nodiscard]] std::optional<std::string> choose() const {
    constexpr std::size_t most_tried_groups = 16;
    if (request_.all_fields || groups_.empty()) return std::nullopt;
    const std::string wanted = io::lower_case(request_.column.empty() ? "hash" : request_.column);
    if (groups_.size() == 1 && (request_.column.empty() || wanted == "1"))
      return groups_.begin()->first;
    std::vector<CheckRequest> proposals;
    for (const auto& [name, group] : groups_) {
      if (io::lower_case(name) == wanted && (group.values > 1 || !request_.column.empty()))
        return name;
      // A single value under a key is no rival, as in {"seed": 1, "hashes": [...]}.
      const u64 least = name.empty() || io::is_digits(name) ? 1 : 2;
      if (group.values >= least && proposals.size() < most_tried_groups)
        proposals.push_back({.column = name});
    }
    if (request_.column.empty() && proposals.size() == 1) return proposals[0].column;
    if (proposals.empty() && groups_.contains(wanted)) return wanted;
    const auto is_place = [](const CheckRequest& other) { return io::is_digits(other.column); };
    if (proposals.size() > 1 && std::ranges::all_of(proposals, is_place))
      proposals.insert(proposals.begin(), {.all_fields = true});
    const std::string lacking =
        request_.column.empty() ? "that is plainly the hashes" : io::excerpt(request_.column);
    throw Refusal(page_.file + " has no field " + lacking, proposals);
  }

  [[nodiscard]] std::string describe_layout(const std::optional<std::string>& chosen) const {
    if (!chosen || chosen->empty()) return keys_name_items_ ? "the values of a map" : "a list";
    return fmt::format("field {} of {}", io::excerpt(*chosen),
                       documents_ > 1 ? "each record" : "a nested list");
  }

  const Page& page_;
  const CheckRequest& request_;
  const bool is_from_r_ = is_from_r(page_);
  u64 documents_ = 0;
  u64 calls_ = 0;  ///< So many calls have several values, as the records in [P(0, 5), P(1, 7)] do.
  bool keys_name_items_ = false;
  std::map<std::string, Group> groups_;
};

}  // namespace

std::optional<Layout> read_lists(const Page& page, const CheckRequest& request) {
  const std::optional<Page> lists = from_first_list(page);
  if (!lists) return std::nullopt;
  Layout layout = ValueGroups(*lists, request).read();
  // The notes are all text up to the first bracket, and the comments and footers after it.
  page.every_line([&](std::string_view line, u64 number) {
    const bool is_aside =
        io::comment_text(line) || io::trimmed(line).starts_with("/*") || line.ends_with(" rows)");
    if (number == lists->first_line) line = line.substr(0, lists->text.data() + 1 - line.data());
    if (is_aside || number <= lists->first_line) layout.add_note(line, number, !is_aside);
    return true;
  });
  if (const u64 skipped = lists->first_line - page.first_line; skipped > 0)
    layout.remarks.push_back("skipped " + counted(skipped, "line") + " before the list");
  return layout;
}

}  // namespace linprobe::formats
