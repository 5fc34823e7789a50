// The laws of single searches as a table for a person, as CSV or as JSON.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "base/problem.hpp"
#include "formats/chart.hpp"
#include "formats/writers.hpp"
#include "io/json.hpp"
#include "probes/figures.hpp"

namespace linprobe::formats {
namespace {

using probes::Figure;

/// A law that the caller built may lack the ranges, and its quantiles then count as decided.
Quantile quantile_at(const ProbeLaw& law, std::size_t i) {
  const u64 k = law.quantiles.at(i).second;
  if (i >= law.quantile_ranges.size()) return {k, k, k};
  return {k, law.quantile_ranges[i].first, law.quantile_ranges[i].second};
}

std::string probes_json(const ProbeLaws& laws) {
  const ProbesRequest& request = laws.request;
  io::Json json = io::Json::result("probes");
  json.set("cells", request.problem.cells).set("items", request.problem.items);
  json.set("policy", policy_name(request.policy)).set("exact", request.exact);
  for (const Figure figure : probes::figures_under(request.policy)) {
    const ProbeLaw& law = probes::law_of(laws, figure);
    io::Json object = io::Json::object();
    if (law.mean && law.variance) object.set("mean", law.mean).set("variance", law.variance);
    io::Json quantiles = io::Json::array();
    std::vector<io::Json> ranges;
    for (std::size_t i = 0; i < law.quantiles.size(); ++i) {
      const auto& [p, k] = law.quantiles[i];
      const std::string level = request.exact ? p.get_str() : exact_text(p);
      quantiles.add(std::pair(level, k));
      const Quantile found = quantile_at(law, i);
      if (!found.is_decided())
        ranges.push_back(io::Json::array(level, found.least, found.greatest));
    }
    object.set("greatest", law.greatest).set("quantiles", quantiles);
    if (!ranges.empty()) object.set("quantile_ranges", ranges);
    json.set(probes::key_of(figure), object.set("tail", law.tail));
  }
  return json.document();
}

/// Returns the tail of each figure at each k. An entry is null where the figure's grid has ended.
std::map<u64, std::vector<const Number*>> tail_rows(const ProbeLaws& laws) {
  const std::vector<Figure> figures = probes::figures_under(laws.request.policy);
  std::map<u64, std::vector<const Number*>> rows;
  for (std::size_t i = 0; i < figures.size(); ++i) {
    for (const auto& [k, chance] : probes::law_of(laws, figures[i]).tail)
      rows.try_emplace(k, figures.size()).first->second[i] = &chance;
  }
  return rows;
}

std::string probes_csv(const ProbeLaws& laws) {
  std::string text = "k";
  for (const Figure figure : probes::figures_under(laws.request.policy))
    text += fmt::format(",{}", probes::key_of(figure));
  for (const auto& [k, tails] : tail_rows(laws)) {
    text += fmt::format("\n{}", k);
    for (const Number* tail : tails) text += "," + (tail == nullptr ? "" : tail->text);
  }
  return text + "\n";
}

/// A ProbesTable has a column of labels, and then one column for each figure, as wide as its cells
/// need.
class ProbesTable {
 public:
  explicit ProbesTable(const ProbeLaws& laws) : laws_(laws) {}

  void add_heading(const std::string& heading) { rows_.push_back({heading}); }

  void add(const std::string& label,
           const std::function<std::string(std::size_t, const ProbeLaw&)>& cell) {
    std::vector<std::string>& row = rows_.emplace_back(1, label);
    for (const Figure figure : probes::figures_under(laws_.request.policy))
      row.push_back(cell(row.size() - 1, probes::law_of(laws_, figure)));
    widths_.resize(row.size());
    for (std::size_t i = 0; i < row.size(); ++i)
      widths_[i] = std::max(widths_[i], row[i].size() + 2);
  }

  [[nodiscard]] std::string text() const {
    std::string text;
    for (std::vector<std::string> row : rows_) {
      for (std::size_t i = 0; i < row.size() && row.size() > 1; ++i)
        row[i] = flush_right(row[i], widths_[i]);
      text += text_line(row);
    }
    return text;
  }

 private:
  const ProbeLaws& laws_;
  std::vector<std::vector<std::string>> rows_;
  std::vector<std::size_t> widths_;
};

/// The screen gets two rows for each doubling.
bool is_shown(u64 k, const ProbesRequest& request, bool whole) {
  if (whole || !request.at.empty() || request.problem.items <= 16) return true;
  return k > 0 && k >> std::countr_zero(k) <= 3;
}

std::string probes_text(const ProbeLaws& laws, bool whole) {
  constexpr std::array<std::array<const char*, 6>, 2> titles{
      {{"one item's", "largest", "cluster", "longest", "probes of", "the same,"},
       {"displacement", "displacement", "length", "cluster", "a miss", "early stop"}}};
  const auto short_text = [](const Number& number, int digits) {
    return number.exact ? number.text : fmt::format("{:.{}g}", number.value, digits);
  };
  ProbesTable table(laws);
  for (const auto& line : titles)
    table.add("", [&](std::size_t i, const ProbeLaw&) { return line.at(i); });
  table.add("mean", [&](std::size_t, const ProbeLaw& law) {
    return law.mean ? short_text(*law.mean, 6) : "";
  });
  table.add("variance", [&](std::size_t, const ProbeLaw& law) {
    return law.variance ? short_text(*law.variance, 6) : "";
  });
  const auto& levels = laws.item_displacement.quantiles;
  if (!levels.empty()) table.add_heading("\nBounds that hold with probability");
  for (std::size_t row = 0; row < levels.size(); ++row) {
    table.add(level_text(levels[row].first), [&](std::size_t, const ProbeLaw& law) {
      return quantile_text(quantile_at(law, row));
    });
  }
  table.add_heading("\nThe chance of reaching");
  for (const auto& row : tail_rows(laws)) {
    if (!is_shown(row.first, laws.request, whole)) continue;
    table.add(std::to_string(row.first), [&](std::size_t i, const ProbeLaw& law) -> std::string {
      const Number* tail = row.second[i];
      if (tail == nullptr) return "";
      const bool is_hidden = !tail->exact && tail->value == 0 && row.first <= law.greatest;
      return is_hidden ? fmt::format("<{}", least_probe_tail) : short_text(*tail, 4);
    });
  }
  const Problem& problem = laws.request.problem;
  return fmt::format("Single searches among {}, under {}\n\n{}",
                     describe({problem.cells, problem.items}), policy_name(laws.request.policy),
                     table.text());
}

}  // namespace

std::string render(const ProbeLaws& laws, const Output& output) {
  const Format format = resolve_format(output, {Format::text, Format::csv, Format::json});
  if (format == Format::json) return probes_json(laws);
  return format == Format::csv ? probes_csv(laws) : probes_text(laws, !is_screen(output));
}

}  // namespace linprobe::formats
