// Keeps the values of a file with their line numbers, and words the errors that all layouts share.
#include "formats/hashes/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

namespace linprobe::formats {

void Tokens::add(std::string_view token, u64 line) {
  if (!line_runs_.empty() && line_runs_.back().index + 1 == size_)
    line_runs_.back().step = line - line_runs_.back().line;
  const auto continues = [&](const LineRun& run) {
    return line == run.line + (size_ - run.index) * run.step;
  };
  if (line_runs_.empty() || !continues(line_runs_.back())) line_runs_.push_back({size_, line, 0});
  text_.append(token).push_back('\n');
  ++size_;
}

bool Tokens::borrow(const Page& page) {
  if (size_ > 0 || !page.is_bare || !page.text.ends_with('\n')) return false;
  borrowed_ = page.text;
  is_padded_ = borrowed_.find(' ') != borrowed_.npos;
  size_ = std::ranges::count(borrowed_, '\n');
  line_runs_ = {{0, page.first_line, 1}};
  return true;
}

u64 Tokens::line_of(u64 index) const {
  const LineRun& run =
      *std::prev(std::partition_point(line_runs_.begin(), line_runs_.end(),
                                      [&](const LineRun& other) { return other.index <= index; }));
  return run.line + (index - run.index) * run.step;
}

std::string Tokens::place(u64 index) const {
  return fmt::format("{}, line {}", file_, line_of(index));
}

Sample Tokens::sample() const {
  Sample first;
  every([&](std::string_view token, u64) {
    return first.push_back(token), first.size() < sampled_values;
  });
  return first;
}

std::vector<CheckRequest> Tokens::ways_past_first() const {
  if (size_ < 2 || line_of(0) == line_of(1)) return {};
  return {{.skip = line_of(0)}};
}

void Layout::add_note(std::string_view text, u64 line, bool is_heading) {
  // Blank lines and the rules of a frame say nothing.
  if (notes.size() < most_notes && text.find_first_not_of(" \t-+=|") != text.npos)
    notes.push_back({std::string(text.substr(0, longest_note)), line, is_heading});
}

void Layout::add_heading(std::string_view text, u64 line, const std::string& kind) {
  remarks.push_back(fmt::format("took line {} as a {}: {}", line, kind, io::excerpt(text)));
  add_note(text, line, true);
}

std::string counted(u64 count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void refuse_surplus(const std::string& place, const CheckRequest& request) {
  throw InputError(fmt::format("{}: there are more items than the {} cells; raise `cells`", place,
                               request.cells));
}

}  // namespace linprobe::formats
