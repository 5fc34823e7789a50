// Reads tables in JSON, and lists of counts as PARI, Sage, SymPy, Mathematica and the OEIS print
// them.
#include <fmt/format.h>

#include <span>

#include "formats/tables/table_forms.hpp"
#include "io/list_reader.hpp"

namespace linprobe::formats {
namespace {

/// Reads linprobe's JSON. The keys of an entry of "rows" may come in any order, so that entry ends
/// only when the reader's path leaves it.
class JsonTableReader {
 public:
  JsonTableReader(io::TextInput& input, TableListener& rows, TableListener& top_level)
      : name_(input.name()), reader_(input, name_), rows_(rows), top_level_(top_level) {}

  TableHeader read() {
    while (next()) {
      std::span<const io::ListReader::Step> path = reader_.path();
      if (path[0].index > 0)
        throw CheckError(fmt::format("{} is damaged: it has text after its JSON: {}", name_,
                                     io::excerpt(reader_.text())));
      path = path.subspan(1);
      const bool in_row = path.size() > 2 && path[0].key == "rows";
      if (open_row_ && (!in_row || path[1].index != open_row_)) end_row();
      if (in_row) open_row_ = path[1].index;
      if (in_row) path = path.subspan(2);
      if (path.size() == 1)
        read_header_field(path[0].key.value_or(""), reader_.text(), in_row ? row_ : top_, name_);
      if (path.size() == 1 && path[0].key == "count")
        throw InputError(name_ + " holds one count, and no whole table");
      if (path.size() != 2 || path[0].key != "counts") continue;
      if (!parse_count(reader_.text(), count_))
        refuse_count(reader_.text(), fmt::format("{}, counts[{}]", name_, path[1].index), true);
      (in_row ? rows_ : top_level_).count(count_);
    }
    if (open_row_) end_row();
    top_.order = exact::Order::ascending;
    return top_;
  }

 private:
  bool next() {
    try {
      return reader_.next();
    } catch (const io::DamagedArchive&) {
      throw;
    } catch (const InputError& error) {
      if (top_.subject == TableHeader::Subject::unknown && count_.empty()) throw;
      throw CheckError(fmt::format("{} is cut short or damaged: {}", name_, error.what()));
    }
  }

  void end_row() {
    rows_.end_row(row_);
    row_ = {};
    open_row_.reset();
    top_.up_to = true;
  }

  std::string name_;
  io::ListReader reader_;
  TableListener& rows_;
  TableListener& top_level_;
  TableHeader top_;
  TableHeader row_;
  std::optional<u64> open_row_;
  exact::Limbs count_;
};

/// In the OEIS's internal format, the terms are on the lines that start like "%S A052121".
class OeisTags {
 public:
  /// Returns whether the reader is at a tag or at the sequence's number after it, neither of which
  /// is a term.
  bool hides(const io::ListReader& reader) {
    const std::string& text = reader.text();
    if (text.size() == 2 && text[0] == '%') {
      tag_line_ = reader.line();
      in_terms_ = text == "%S" || text == "%T" || text == "%U";
      return true;
    }
    return reader.line() == tag_line_ && text.starts_with('A');
  }
  [[nodiscard]] bool terms_have_ended() const { return !in_terms_; }

 private:
  u64 tag_line_ = 0;
  bool in_terms_ = true;
};

}  // namespace

TableHeader read_json_table(io::TextInput& input, TableListener& listener,
                            TableListener& top_level) {
  return JsonTableReader(input, listener, top_level).read();
}

TableHeader read_count_lists(io::TextInput& input, TableListener& listener) {
  io::ListReader reader(input, input.name(), input.line_number() + 1);
  OeisTags tags;
  exact::Limbs count;
  std::vector<u64> list;  // These are the indices that lead to the innermost open list.
  try {
    while (reader.next()) {
      if (tags.hides(reader) && !tags.terms_have_ended()) continue;
      if (tags.terms_have_ended()) break;
      if (reader.text() == "...")
        // An ellipsis is skipped. If terms are missing, the judge finds that the list is cut short.
        continue;
      if (reader.path().back().key)
        throw InputError(reader.place() + ": a list of counts has no keys");
      const std::span path = std::span(reader.path()).first(reader.path().size() - 1);
      const auto same_place = [](const io::ListReader::Step& step, u64 index) {
        return step.index == index;
      };
      if (!std::equal(path.begin(), path.end(), list.begin(), list.end(), same_place)) {
        if (!count.empty()) listener.end_row({});
        list.clear();
        for (const io::ListReader::Step& step : path) list.push_back(step.index);
      }
      if (!parse_count(reader.text(), count)) refuse_count(reader.text(), reader.place(), false);
      listener.count(count);
    }
  } catch (const io::UnclosedList& error) {
    throw CheckError(error.what());
  }
  return {};
}

}  // namespace linprobe::formats
