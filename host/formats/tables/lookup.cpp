// The quantile p is the first row at which the sum of the counts reaches p times the total.
#include "formats/tables/lookup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "exact/running_law.hpp"

namespace linprobe::formats {
namespace {

/// At least 1, so that one row is the first to reach it.
Integer sum_at_quantile(const Fraction& p, const Integer& total) {
  Integer sum = p.get_num() * total;
  mpz_cdiv_q(sum.get_mpz_t(), sum.get_mpz_t(), p.get_den_mpz_t());
  return std::max<Integer>(sum, 1);
}

bool is_less(exact::LimbSpan a, exact::LimbSpan b) {
  a = exact::significant(a);
  b = exact::significant(b);
  return a.size() != b.size()
             ? a.size() < b.size()
             : std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
}

/// Every row as if it lay past the table's end.
Lookup blank_lookup(const Problem& table, const TableQuery& query) {
  Lookup found{table, {}, std::vector<FoundRow>(query.quantiles.size())};
  for (const u64 d : query.at) found.at.push_back({d, 0, exact::total_of(table)});
  return found;
}

}  // namespace

Lookup look_up(const exact::TableSource& source, const TableQuery& query) {
  const Problem& table = source.request().problem;
  Lookup found = blank_lookup(table, query);
  std::multimap<u64, FoundRow*> wanted;
  for (FoundRow& row : found.at) wanted.emplace(row.displacement, &row);
  std::vector<exact::Limbs> sums;
  sums.reserve(query.quantiles.size());
  for (const Fraction& p : query.quantiles)
    sums.push_back(exact::to_limbs(sum_at_quantile(p, exact::total_of(table))));
  const exact::RunningLaw law(table);
  // Each answer has one row, so no two threads write the same one.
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
          found.quantiles[i] = answer();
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
  Lookup found = blank_lookup(table_, query);
  std::vector<FoundRow> rows;
  for (FoundRow& row : found.at) {
    const u64 d = row.displacement;
    if (d >= exact::rows_of(table_)) continue;
    if (rows.empty() || d - rows.front().displacement >= rows.size())
      rows = block(d / rows_per_partial_sum);
    row = rows[d % rows_per_partial_sum];
  }
  for (std::size_t i = 0; i < query.quantiles.size(); ++i) {
    const Integer wanted = sum_at_quantile(query.quantiles[i], total_);
    u64 low = 0;
    for (u64 end = divide_up(exact::rows_of(table_), rows_per_partial_sum); end - low > 1;) {
      const u64 middle = low + (end - low) / 2;
      (sum_before(middle) < wanted ? low : end) = middle;
    }
    rows = block(low);
    found.quantiles[i] = *std::find_if(rows.begin(), rows.end() - 1, [&](const FoundRow& row) {
      return row.before + row.count >= wanted;
    });
  }
  return found;
}

}  // namespace linprobe::formats
