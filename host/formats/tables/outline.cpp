// Looks for an index, a length or a second column among numbers that were read as counts.
#include "formats/tables/outline.hpp"

#include <algorithm>
#include <functional>

#include "exact/identification.hpp"

namespace linprobe::formats {
namespace {

constexpr u64 limb_base = 1'000'000'000;

void keep_ends(std::vector<u64>& numbers, u64 next) {
  constexpr std::size_t most_kept = 1000;
  if (numbers.size() == most_kept) numbers.erase(numbers.end() - 2);
  numbers.push_back(next);
}

/// Returns whether four numbers at this distance count up by one, which no table's counts do.
bool counts_up(const std::vector<u64>& numbers, std::size_t stride) {
  for (std::size_t i = 0; i + 3 * stride < numbers.size(); ++i) {
    const auto follows = [&](u64 k) { return numbers[i + k * stride] == numbers[i] + k; };
    if (numbers[i] < limb_base && follows(1) && follows(2) && follows(3)) return true;
  }
  return false;
}

/// For each number, this returns the length of the longest subsequence that ends with it and never
/// falls. `least_ends[k]` is the least number with which such a subsequence of k + 1 can end.
std::vector<std::size_t> longest_rises(const std::vector<u64>& numbers) {
  std::vector<u64> least_ends(numbers.size(), ~u64{0});
  std::vector<std::size_t> lengths;
  for (const u64 number : numbers) {
    const auto end = std::ranges::upper_bound(least_ends, number);
    *end = number;
    lengths.push_back(end - least_ends.begin() + 1);
  }
  return lengths;
}

/// Returns how few numbers must be left out for the rest to rise to one peak and then fall.
std::size_t outliers(const std::vector<u64>& numbers) {
  const std::vector<std::size_t> rises = longest_rises(numbers);
  const std::vector<std::size_t> falls = longest_rises({numbers.rbegin(), numbers.rend()});
  std::size_t most_kept = 0;
  for (std::size_t peak = 0; peak < numbers.size(); ++peak)
    most_kept = std::max(most_kept, rises[peak] + falls[numbers.size() - 1 - peak] - 1);
  return numbers.size() - most_kept;
}

}  // namespace

void Outline::add(exact::LimbSpan count) {
  count = exact::significant(count);
  keep_ends(sizes_, count.empty() ? 0 : (count.size() - 1) * limb_base + count.back());
  ++lengths_.back();
}

void Outline::end_row() { keep_ends(lengths_, 0); }

bool Outline::is_padded() const {
  return sizes_.back() == 0 && !exact::items_with_rows(lengths_.back());
}

std::string Outline::doubt_of_rows() const {
  // F_0 and F_1 both have one count, and the last row may be cut short.
  const auto first = lengths_.begin() + (lengths_.size() > 2 && lengths_[1] == 1 ? 1 : 0);
  const auto last = lengths_.end() - 1;
  const auto are_consecutive = [](u64 length, u64 next) {
    return next > length && exact::items_with_rows(length) == next - length;
  };
  const bool is_triangle = std::adjacent_find(first, last, std::greater_equal()) == last &&
                           std::adjacent_find(first, last + 1, are_consecutive) != last + 1;
  // One number before one list is more likely its length, as in "(2) [72, 9]".
  if (lengths_.size() == 2 && lengths_[0] == 1) return "its first number may be a length";
  return is_triangle ? "" : "it has several lists, whose lengths are not those of a triangle";
}

std::string Outline::doubt_of_list(bool starts_as_triangle, bool has_columns,
                                   bool has_table_sum) const {
  if (counts_up(sizes_, 1) || counts_up(sizes_, 2))
    return "it seems to have an index among its counts";
  if (starts_as_triangle) return {};
  if (has_columns) return "it has several columns, and the first is no index";
  // An exchange keeps the sum, and makes at most two outliers. A changed count keeps the length,
  // and makes at most one. A lost or repeated count makes none.
  const u64 length = lengths_.back();
  const bool has_table_length = exact::items_with_rows(length).has_value();
  if (outliers(sizes_) > (has_table_sum ? 2 : has_table_length ? 1 : 0))
    return "its numbers fall and rise again, so some of them may not be counts";
  const bool has_one_more = length > 4 && exact::items_with_rows(length - 1);
  if (has_one_more && (sizes_[0] == 0 || (sizes_[0] < length && sizes_[1] > length)))
    return "its first number may be a length or the name of a column";
  if (has_one_more && length > 5 && sizes_.back() == length - 1)
    return "its last number may be a length";
  return {};
}

}  // namespace linprobe::formats
