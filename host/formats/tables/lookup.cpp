// Looks up rows of a table. The quantile p is the first row at which the sum of the counts reaches
// p times the total.
#include "formats/tables/lookup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/integers.hpp"
#include "exact/quick_table.hpp"
#include "exact/running_law.hpp"

namespace linprobe::formats {
namespace {

bool is_less(exact::LimbSpan a, exact::LimbSpan b) {
  a = exact::significant(a);
  b = exact::significant(b);
  return a.size() != b.size()
             ? a.size() < b.size()
             : std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

}  // namespace

Lookup look_up(const exact::TableSource& source, const TableQuery& query) {
  const Problem& table = source.request().problem;
  // A row past the table's end stays as it is made here.
  Lookup found(query.at.size() + query.quantiles.size(), {0, 0, exact::total_of(table)});
  std::multimap<u64, FoundRow*> wanted;
  for (std::size_t i = 0; i < query.at.size(); ++i) {
    found[i].displacement = query.at[i];
    wanted.emplace(query.at[i], &found[i]);
  }
  std::vector<exact::Limbs> sums;
  sums.reserve(query.quantiles.size());
  for (const Fraction& p : query.quantiles)
    sums.push_back(exact::to_limbs(count_at_quantile(p, exact::total_of(table))));
  const exact::RunningLaw law(table);
  // Each answer comes from exactly one row, so no two threads write the same answer.
  const auto visit = [&](const exact::Rows& rows, std::string&) {
    if (sums.empty() &&
        wanted.lower_bound(rows.first) == wanted.lower_bound(rows.first + rows.count))
      return;
    law.for_each(rows, [&](u64 d, const exact::RunningLaw::Row& row) {
      const auto answer = [&] {
        return FoundRow{d, exact::to_integer(row.count), exact::to_integer(row.before)};
      };
      for (auto [entry, end] = wanted.equal_range(d); entry != end; ++entry)
        *entry->second = answer();
      for (std::size_t i = 0; i < sums.size(); ++i) {
        if (is_less(row.before, sums[i]) && !is_less(row.through, sums[i]))
          found[query.at.size() + i] = answer();
      }
    });
  };
  exact::Destination nowhere{.stage = "reading"};
  source.pass(table, visit, nowhere);
  return found;
}

Integer Hdf5Index::sum_before(u64 index) const {
  if (index * rows_per_partial_sum >= exact::rows_of(table_)) return total_;
  return index == 0 ? Integer(0)
                    : exact::to_integer(file_.partial_sum(table_, index).value_or(exact::Limbs()));
}

std::vector<FoundRow> Hdf5Index::block(u64 index) const {
  const u64 first = index * rows_per_partial_sum;
  std::vector<FoundRow> rows;
  Integer sum = sum_before(index);
  file_.read_counts(table_, first, std::min(rows_per_partial_sum, exact::rows_of(table_) - first),
                    [&](exact::LimbSpan count) {
                      rows.push_back({first + rows.size(), exact::to_integer(count), sum});
                      sum += rows.back().count;
                    });
  if (sum != sum_before(index + 1))
    throw CheckError(fmt::format(
        "{} is wrong: its counts from row {} disagree with its partial sums or its problem", path_,
        first));
  return rows;
}

void Hdf5Index::require_total() const {
  static_cast<void>(block((exact::rows_of(table_) - 1) / rows_per_partial_sum));
}

Lookup Hdf5Index::look_up(const TableQuery& query) const {
  require_total();
  Lookup found;
  std::vector<FoundRow> rows;
  for (const u64 d : query.at) {
    const bool exists = d < exact::rows_of(table_);
    if (exists && (rows.empty() || d - rows.front().displacement >= rows.size()))
      rows = block(d / rows_per_partial_sum);
    found.push_back(exists ? rows[d % rows_per_partial_sum] : FoundRow{d, 0, total_});
  }
  for (const Fraction& p : query.quantiles) {
    const Integer wanted = count_at_quantile(p, total_);
    rows = block(first_where(0, (exact::rows_of(table_) - 1) / rows_per_partial_sum,
                             [&](u64 index) { return sum_before(index + 1) >= wanted; }));
    const auto reaches = [&](const FoundRow& row) { return row.before + row.count >= wanted; };
    found.push_back(*std::find_if(rows.begin(), rows.end() - 1, reaches));
  }
  return found;
}

Quantile stored_quantile(const IndexedTable& file, const std::string& path, const Problem& table,
                         const Fraction& p) {
  const auto stored = [&](StoredTable::Column column, u64 d) {
    const double logarithm = file.logarithms(table, static_cast<std::size_t>(column), d, 1).at(0);
    if (!(std::isfinite(logarithm) && logarithm <= 0))
      throw CheckError(fmt::format("{} is wrong: row {} has an impossible logarithm", path, d));
    // The writer rounds a few times, each time by at most 1.1e-16 of the logarithm or of 1.
    return bounds_of_log10(logarithm, 5e-16 * (1 - logarithm) + file.relative_error() / 2);
  };
  // The smaller of the CDF and the tail keeps its digits, so the level decides which is read.
  const CdfBounds from_logarithms = [&](u64 d) {
    return 2 * p <= 1 ? stored(StoredTable::Column::cdf, d)
                      : stored(StoredTable::Column::tail, d + 1).complement();
  };
  const Hdf5Index index(file, path, table);
  if (!index.exists()) {
    // Logarithms that match p to fifteen digits are far likelier to be a tie than to fall short.
    Quantile found = exact::displacement_quantile(table, p, from_logarithms);
    found.value = found.least;
    return found;
  }
  const CdfBounds from_counts = [&](u64 d) {
    const FoundRow row = index.block(d / rows_per_partial_sum).at(d % rows_per_partial_sum);
    return bounds_around(make_fraction(row.before + row.count, exact::total_of(table)), 0);
  };
  return find_quantile(p, 0, exact::rows_of(table) - 1, {from_logarithms, from_counts});
}

}  // namespace linprobe::formats
