// Presents a computed law as a table, and reads one back from CSV.
#include "formats/tables/whole_distribution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <filesystem>
#include <system_error>
#include <utility>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "formats/tables/table_forms.hpp"
#include "tilting/whole_law.hpp"

namespace linprobe::formats {
namespace {

using tilting::RowLogarithms;

constexpr const char* advice_on_cells =
    "; give `cells` and `items` to `verify()` or `show()`, which can convert it to HDF5";

/// A law in floating point gives its rows through one function.
class FloatingTable final : public IndexedTable {
 public:
  using RowSource = std::function<std::vector<RowLogarithms>(u64 first, u64 count)>;

  FloatingTable(const Problem& problem, RowSource source)
      : request_{problem}, source_(std::move(source)) {}

  [[nodiscard]] const TableRequest& request() const override { return request_; }
  [[nodiscard]] double relative_error() const override {
    return tilting::stated_error(request_.problem);
  }
  [[nodiscard]] std::vector<double> logarithms(const Problem& table, std::size_t which, u64 first,
                                               u64 count) const override {
    return std::move(rows(table, first, count).columns.at(which));
  }
  [[nodiscard]] LogarithmRows rows(const Problem& /*table*/, u64 first, u64 count) const override {
    LogarithmRows result{first, {}};
    for (std::vector<double>& column : result.columns) column.reserve(count);
    for (const RowLogarithms& row : source_(first, count)) {
      for (std::size_t i = 0; i < row.size(); ++i) result.columns[i].push_back(row[i]);
    }
    return result;
  }

 private:
  TableRequest request_;
  RowSource source_;
};

/// Returns the logarithm of a probability that is written like 1.250000000e-2991, or nothing for
/// any other text.
std::optional<double> parse_probability(std::string_view text) {
  constexpr std::size_t decimals = 9;
  if (text.size() < decimals + 4 || text[1] != '.' || text[decimals + 2] != 'e')
    return std::nullopt;
  const std::string_view power = text.substr(decimals + 3);
  const auto number = [](std::string_view digits) {
    const std::optional<u64> value = parse_digits(digits);
    return value ? double(*value) : NAN;
  };
  const double mantissa = number(text.substr(0, 1)) + 1e-9 * number(text.substr(2, decimals));
  const double logarithm =
      std::log10(mantissa) + (power[0] == '-' ? -number(power.substr(1)) : number(power));
  if (!(mantissa >= 1 && logarithm <= 0)) return std::nullopt;
  return logarithm < 0 ? logarithm : -0.0;
}

/// The last row has the probability m^(1-n). For a large m, a whole range of numbers gives the same
/// ten digits. Only a power of two or a number of few digits is then taken for the one that was
/// meant.
u64 cells_from(double last_logarithm, u64 items, const std::string& path, const Context& context) {
  const long double estimate =
      std::pow(10.0L, -last_logarithm / static_cast<long double>(items - 1));
  const long double doubt = estimate * 1.2e-9L / static_cast<long double>(items - 1);
  if (!(estimate - doubt <= most_cells))
    throw CheckError(path + " is wrong: its last probability fits no table");
  const auto least = static_cast<u64>(std::ceil(estimate - doubt));
  const auto greatest = static_cast<u64>(estimate + doubt);
  if (least > greatest)
    throw CheckError(path + " is cut short or wrong: its last probability fits no table");
  if (least == greatest) return least;
  constexpr u64 most_round_digits = 10'000;
  u64 unit = 1;
  while (greatest / unit >= most_round_digits) unit *= 10;
  const u64 round =
      std::bit_floor(greatest) >= least ? std::bit_floor(greatest) : greatest / unit * unit;
  const std::string doubt_text = fmt::format(
      "{} does not state its table, and fits any from {} to {} cells", path, least, greatest);
  if (round < least) throw InputError(doubt_text + advice_on_cells);
  context.log(fmt::format("{}; {} is assumed", doubt_text, round));
  return round;
}

}  // namespace

std::unique_ptr<IndexedTable> compute_whole_distribution(const Problem& problem,
                                                         const Context& context) {
  const auto law = std::make_shared<const tilting::WholeLaw>(problem, context);
  return std::make_unique<FloatingTable>(
      problem, [law](u64 first, u64 count) { return law->rows(first, count); });
}

bool is_distribution_csv(const std::string& path) {
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return false;
  try {
    // The tail of row 0 is 1, which no other CSV of linprobe's writes with ten digits.
    static const std::regex opening(
        R"(^displacement,probability,cdf,tail\r?\n?0,([^,]*),.*,1\.0{9}e0([\r\n]|$))");
    io::TextInput input(path);
    return parse_probability(search_start(input.look_ahead(200), opening).str(1)).has_value();
  } catch (const std::runtime_error&) {
    return false;  // The reader of other texts says what is wrong with this file.
  }
}

std::unique_ptr<IndexedTable> read_distribution_csv(const std::string& path,
                                                    const std::optional<Problem>& problem,
                                                    const Context& context) {
  io::TextInput input(path);
  input.limit_lines(1000);
  const auto held = std::make_shared<std::deque<RowLogarithms>>();
  std::string_view line;
  std::vector<std::string_view> fields;
  for (input.next_line(line); input.next_line(line);) {
    if (io::is_empty_row(line)) continue;
    io::split_fields(line, ',', fields);
    if (fields.size() != 4 || parse_digits(fields[0]) != held->size())
      throw CheckError(fmt::format("{} is damaged: it is not row {}", input.place(), held->size()));
    RowLogarithms& row = held->emplace_back();
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::optional<double> logarithm = parse_probability(fields[i + 1]);
      if (!logarithm)
        throw CheckError(
            fmt::format("{} is cut short or damaged: {} is no probability of ten digits",
                        input.place(), io::excerpt(fields[i + 1])));
      row[i] = *logarithm;
    }
    if (held->size() % 4096 != 0) continue;
    context.poll("reading", input.fraction_read());
    context.require_memory(
        costs::process_bytes + costs::tilts::held_row_bytes * double(held->size()),
        "a table in HDF5 stays in its file");
  }
  const auto items = static_cast<u64>(std::sqrt(2.0 * double(held->size() - 1))) + 1;
  if (pairs(items) + 1 != held->size() || items > most_table_items)
    throw CheckError(fmt::format("{} is cut short: no table has {} rows", path, held->size()));
  if (problem && exact::rows_of(*problem) != held->size())
    throw CheckError(fmt::format("{} has {} rows, and is not the table of {}", path, held->size(),
                                 describe(*problem)));
  if (!problem && items < 2)
    throw InputError(path + " has one row, which fits any table of one item" + advice_on_cells);
  const Problem found =
      problem ? *problem : Problem{cells_from(held->back()[0], items, path, context), items};
  if (found.cells < found.items)
    throw CheckError(path + " is cut short or wrong: its last probability fits no table");
  return std::make_unique<FloatingTable>(found, [held](u64 first, u64 count) {
    const auto start = held->begin() + static_cast<std::ptrdiff_t>(first);
    return std::vector(start, start + static_cast<std::ptrdiff_t>(count));
  });
}

}  // namespace linprobe::formats
