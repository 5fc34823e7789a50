// Implements the methods of ExactTable, and passes over its counts in base 10^9.
#include "exact/held_table.hpp"

#include <algorithm>

#include "base/integers.hpp"
#include "base/problem.hpp"
#include "base/quantile.hpp"
#include "exact/fingerprint.hpp"

namespace linprobe {
namespace exact {
namespace {

[[noreturn]] void reject(const std::string& reason) {
  throw CheckError("the table is wrong and is not written: " + reason);
}

void require_counts(const ExactTable& table) {
  if (table.counts.empty() || table.total <= 0)
    throw InputError("the table has no counts; a shard, or a rank other than 0, gets none");
}

/// Returns the probability that the displacement is at least `first` and below `end`.
Fraction share_of(const ExactTable& table, u64 first, u64 end) {
  require_counts(table);
  Integer sum;
  for (u64 d = first; d < std::min<u64>(end, table.counts.size()); ++d) sum += table.counts[d];
  return make_fraction(sum, table.total);
}

Fraction raw_moment(const ExactTable& table, u64 order) {
  require_counts(table);
  Integer sum;
  for (u64 d = 0; d < table.counts.size(); ++d) sum += table.counts[d] * integer_power(d, order);
  return make_fraction(sum, table.total);
}

}  // namespace

HeldTable::HeldTable(const ExactTable& table, const Context& context)
    : TableSource({table.problem}, context), table_(table) {
  validate(table.problem);
  require_counts(table);
  if (table.problem.items > most_table_items || table.counts.size() != rows_of(table.problem))
    reject("it does not have one count for each displacement of " + describe(table.problem));
  if (table.total != total_of(table.problem))
    reject("its total is not the number of hash sequences");
  for (const Integer& count : table.counts) {
    if (count < 0 || count > table.total) reject("a count is negative or past the total");
  }
}

void HeldTable::pass(const Problem& table, const RowVisitor& visit,
                     Destination& destination) const {
  CountPass counts(table, visit, destination, context());
  for (const Integer& count : table_.counts) counts.add(to_limbs(count));
  if (const std::string failure = counts.finish(); !failure.empty()) reject(failure);
}

}  // namespace exact

Fraction ExactTable::probability(u64 displacement) const {
  return exact::share_of(*this, displacement, displacement + 1);
}

Fraction ExactTable::cdf(u64 displacement) const {
  return exact::share_of(*this, 0, std::min<u64>(displacement, counts.size()) + 1);
}

Fraction ExactTable::tail(u64 displacement) const {
  return exact::share_of(*this, displacement, counts.size());
}

u64 ExactTable::quantile(const Fraction& p) const {
  exact::require_counts(*this);
  Integer wanted = count_at_quantile(p, total);
  u64 d = 0;
  for (wanted -= counts[0]; wanted > 0 && d + 1 < counts.size();) wanted -= counts[++d];
  return d;
}

Fraction ExactTable::mean() const { return exact::raw_moment(*this, 1); }

Fraction ExactTable::variance() const {
  const Fraction first = mean();
  return exact::raw_moment(*this, 2) - first * first;
}

std::vector<double> ExactTable::probabilities() const {
  exact::require_counts(*this);
  std::vector<double> values;
  values.reserve(counts.size());
  for (const Integer& count : counts) values.push_back(nearest_double(count, total));
  return values;
}

}  // namespace linprobe
