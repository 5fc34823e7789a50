// Reads tables in JSON, and lists of counts as PARI, Sage, SymPy, Mathematica and the OEIS print
// them.
#include <fmt/format.h>

#include <cctype>
#include <span>
#include <utility>

#include "formats/tables/table_forms.hpp"

namespace linprobe::formats {
namespace {

/// Moves to the next value. A fault in the syntax is thrown as a CheckError if the text ends early,
/// or if it `is_json`, whose syntax is strict.
bool advance(io::ListReader& reader, bool is_json) {
  try {
    return reader.next();
  } catch (const io::DamagedArchive&) {
    throw;
  } catch (const io::UnclosedList& error) {
    throw CheckError(error.what());
  } catch (const InputError& error) {
    if (is_json) throw CheckError(std::string(error.what()) + ", so it is cut short or damaged");
    refuse_layout("the list", error.what());
  }
}

}  // namespace

bool next_value(io::ListReader& reader, std::vector<u64>& list) {
  if (!advance(reader, false)) return false;
  list.resize(reader.path().size() - 1);
  for (std::size_t i = 0; i < list.size(); ++i) list[i] = reader.path()[i].index;
  return true;
}

void read_json_table(io::TextInput& input, TableHeader& header, const TableListener& listener,
                     const TableListener& top_level) {
  const std::string& name = input.name();
  io::ListReader reader(input, name);
  exact::Limbs count;
  // The keys of an entry of "rows" may come in any order, so it ends only when the path leaves it.
  TableHeader row;
  std::optional<u64> open_row;
  header.order = exact::Order::ascending;
  while (advance(reader, true)) {
    if (reader.path()[0].index > 0)
      throw CheckError(fmt::format("{} is damaged: it has text after its JSON: {}", name,
                                   io::excerpt(reader.text())));
    std::span path = std::span(reader.path()).subspan(1);
    const bool in_row = path.size() > 2 && path[0].key == "rows";
    const std::optional<u64> this_row = in_row ? std::optional(path[1].index) : std::nullopt;
    if (open_row && open_row != this_row) listener.end_row(std::exchange(row, {}));
    open_row = this_row;
    header.up_to = header.up_to || in_row;
    if (in_row) path = path.subspan(2);
    if (path.size() == 1)
      read_header_field(path[0].key.value_or(""), reader.text(), in_row ? row : header, name);
    if (path.size() == 1 && path[0].key == "count")
      refuse_layout(name, "it holds one count, and no whole table");
    if (path.size() != 2 || path[0].key != "counts") continue;
    if (path[1].key) header.doubt = "its counts have keys, and may be in any order";
    if (!parse_count(reader.text(), count))
      refuse_count(reader.text(), fmt::format("{}, counts[{}]", name, path[1].index), true);
    (in_row ? listener : top_level).count(count);
  }
  if (open_row) listener.end_row(row);
}

void read_count_lists(io::TextInput& input, TableHeader& header, const TableListener& listener) {
  // In the OEIS's internal format, the terms are on the lines that start like "%S A052121".
  const bool has_tags = input.look_ahead(4) == "%S A";
  io::ListReader reader(input, input.name(), input.line_number() + 1);
  exact::Limbs count;
  bool has_ellipsis = false;
  bool runs_across = false;
  bool runs_down = false;
  for (std::vector<u64> list, previous; next_value(reader, list);) {
    const std::string& text = reader.text();
    if (has_tags && (text == "%S" || text == "%T" || text == "%U" || text[0] == 'A')) continue;
    if (has_tags && text[0] == '%') break;
    // The OEIS ends the first rows of a triangle with an ellipsis.
    if (text == "..." || has_ellipsis) header.doubt = "it marks counts as left out";
    if (std::exchange(has_ellipsis, text == "...")) refuse_layout(reader.place(), header.doubt);
    if (has_ellipsis) continue;
    if (reader.path().back().key) refuse_layout(reader.place(), "a list of counts has no keys");
    if (!count.empty() && list.size() != previous.size()) {
      header.doubt = "it has numbers both inside and outside brackets";
      if (list.empty()) refuse_layout(reader.place(), header.doubt);  // R prints positions so.
    }
    if (list != previous && !count.empty()) listener.end_row({});
    previous = list;
    if (list.empty() && !count.empty()) {
      runs_across = runs_across || reader.gap().line_ends == 0;
      runs_down = runs_down || (reader.gap().line_ends > 0 && !reader.gap().comma);
      header.has_columns = runs_across && runs_down;
    }
    if (!parse_count(text, count)) refuse_count(text, reader.place(), false);
    listener.count(count);
  }
}

}  // namespace linprobe::formats
