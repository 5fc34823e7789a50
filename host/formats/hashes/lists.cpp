// Reads hashes from JSON and from printed lists. The values are grouped by their key, or by their
// place in an inner list, and one of the groups is taken as the hashes.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "formats/hashes/layout.hpp"
#include "formats/spelling.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

using Path = std::vector<io::ListReader::Step>;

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
    if (const std::optional<std::size_t> start = io::list_start(line)) {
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

/// Recognises a vector as R prints it, with the index of its first value at the start of each line.
bool is_r_vector(const Page& page) {
  return page.text.starts_with("[1] ") && page.every_line([](std::string_view line, u64) {
    line = io::trimmed(line);
    return line.empty() || line.starts_with('[');
  });
}

class ValueGroups {
 public:
  ValueGroups(const Page& page, const CheckRequest& request) : page_(page), request_(request) {}

  Layout read() {
    const bool r_vector = is_r_vector(page_);
    survey(r_vector);
    const std::optional<std::string> chosen = choose();
    Layout layout{describe_layout(chosen), Tokens(page_.file)};
    layout.source_code = true;
    for_each_value(r_vector, [&](const io::ListReader& reader) {
      if (!chosen || group_of(reader.path()) == *chosen)
        layout.tokens.add(reader.text(), reader.line());
    });
    return layout;
  }

 private:
  struct Group {
    u64 values = 0;
    u64 characters = 0;  ///< This is the total length of the values that might be hashes.
  };

  template <class Visit>
  void for_each_value(bool r_vector, const Visit& visit) const {
    io::ViewBuffer buffer(page_.text);
    for (io::ListReader reader(buffer, page_.file, page_.first_line); reader.next();) {
      if (reader.text() == "..." || reader.text() == "\xE2\x80\xA6") {
        page_.refuse(reader.line(),
                     "'...' stands for values that were not printed; save the whole "
                     "array, for example with numpy.save");
      }
      if (!r_vector || reader.path().size() == 1) visit(reader);
    }
  }

  /// Returns the name of a value's group. That is its key, or its place in an inner list counted
  /// from "1", or "" if it is in a plain list.
  [[nodiscard]] std::string group_of(const Path& path) const {
    const std::size_t depth = path.size() - (keys_name_items_ && path.back().key ? 1 : 0);
    if (depth == path.size() && path.back().key) return *path.back().key;
    const bool in_inner_list = depth == path.size() && path.size() > 1 && !path[depth - 2].key &&
                               (path.size() > 2 || documents_ > 1);
    if (in_inner_list) return std::to_string(path.back().index + 1);
    for (std::size_t i = depth; i-- > 0;) {
      if (path[i].key) return path[i].key.value_or("");
    }
    return "";
  }

  void survey(bool r_vector) {
    // In {"apple": 1, "pear": 2} the keys name items, whereas in {"key": 1, "hash": 2} they name
    // fields. The first pass tells the two apart, and the second sorts the values into groups.
    constexpr std::size_t most_fields = 100;
    std::map<std::string, u64> last_keys;
    bool all_keyed = true;
    bool numbered = true;
    for_each_value(r_vector, [&](const io::ListReader& reader) {
      const Path& path = reader.path();
      documents_ = path[0].index + 1;
      const std::optional<std::string>& key = path.back().key;
      all_keyed = all_keyed && key;
      numbered = numbered && key && io::is_digits(*key);
      if (key && last_keys.size() <= most_fields) ++last_keys[*key];
    });
    const auto is_single = [](const auto& entry) { return entry.second == 1; };
    const bool names_field = last_keys.contains(request_.column.empty() ? "hash" : request_.column);
    keys_name_items_ =
        all_keyed &&
        (numbered || (!names_field && std::all_of(last_keys.begin(), last_keys.end(), is_single)));
    for_each_value(r_vector, [&](const io::ListReader& reader) {
      Group& group = groups_[group_of(reader.path())];
      ++group.values;
      if (is_value_like(reader.text())) group.characters += reader.text().size();
    });
  }

  /// Returns the name of the group that holds the hashes, or nothing if all values are hashes.
  [[nodiscard]] std::optional<std::string> choose() const {
    if (request_.all_fields || groups_.empty()) return std::nullopt;
    const std::string wanted = io::lower_case(request_.column.empty() ? "hash" : request_.column);
    for (const auto& [name, group] : groups_) {
      if (io::lower_case(name) == wanted) return name;
    }
    if (groups_.size() == 1 && (request_.column.empty() || request_.column == "1"))
      return groups_.begin()->first;
    std::vector<std::pair<u64, std::string>> candidates;
    for (const auto& [name, group] : groups_) {
      if (group.characters > 0) candidates.emplace_back(group.characters, name);
    }
    std::sort(candidates.rbegin(), candidates.rend());
    if (candidates.empty()) throw InputError(page_.file + " has lists, but no hash values in them");
    const std::string& best = candidates.front().second;
    // A single value under a key does not compete with the hashes, as in {"seed": 1, "hashes":
    // [...]}.
    const auto is_aside = [&](const auto& other) {
      return other.second == best || (groups_.at(other.second).values == 1 &&
                                      !io::is_digits(other.second) && !other.second.empty());
    };
    if (request_.column.empty() && std::all_of(candidates.begin(), candidates.end(), is_aside))
      return best;
    if (best.empty())
      throw InputError(page_.file + " has no columns; leave out `column`, or give `all_fields`");
    const bool alike = candidates.size() > 1 && 3 * candidates[1].first > 2 * candidates[0].first;
    throw InputError(fmt::format(
        "{} has {}; {}", page_.file,
        request_.column.empty() ? "several fields that might be the hashes"
                                : "no field " + io::excerpt(request_.column),
        alike ? fmt::format("`all_fields` takes them all, and `column` picks one, such as {} or {}",
                            best, candidates[1].second)
              : fmt::format("`column` {} takes the one that looks like them", best)));
  }

  [[nodiscard]] std::string describe_layout(const std::optional<std::string>& chosen) const {
    if (!chosen || chosen->empty()) return keys_name_items_ ? "the values of a map" : "a list";
    return fmt::format("field {} of {}", io::excerpt(*chosen),
                       documents_ > 1 ? "each record" : "a nested list");
  }

  const Page& page_;
  const CheckRequest& request_;
  u64 documents_ = 0;
  bool keys_name_items_ = false;
  std::map<std::string, Group> groups_;
};

}  // namespace

std::optional<Layout> read_lists(const Page& page, const CheckRequest& request) {
  const std::optional<Page> lists = from_first_list(page);
  if (!lists) return std::nullopt;
  Layout layout = ValueGroups(*lists, request).read();
  if (const u64 skipped = lists->first_line - page.first_line; skipped > 0)
    layout.remarks.push_back("skipped " + counted(skipped, "line") + " before the list");
  return layout;
}

}  // namespace linprobe::formats
