// Reduces hashes to cells, sorts them, and finds the displacement and the clusters by one scan.
#include "hash_test/placement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <future>
#include <numeric>
#include <utility>

#include "core/trials/hashes.hpp"
#include "hash_test/single_items.hpp"

namespace linprobe::hash_test {
namespace {

/// Sorts by digits, the least significant first, and skips the digits in which all values agree. If
/// `order` is not empty, it is permuted along with the values.
void radix_sort(std::vector<u64>& values, std::vector<u32>& order) {
  constexpr int digit_bits = 11;
  constexpr u64 digit_mask = (u64{1} << digit_bits) - 1;
  u64 varying = 0;
  for (const u64 value : values) varying |= value ^ values.front();
  std::vector<u64> moved(values.size());
  std::vector<u32> moved_order(order.size());
  for (int shift = 0; shift < 64; shift += digit_bits) {
    if ((varying >> shift & digit_mask) == 0) continue;
    std::vector<u64> starts(digit_mask + 2);
    for (const u64 value : values) ++starts[(value >> shift & digit_mask) + 1];
    for (u64 digit = 1; digit <= digit_mask; ++digit) starts[digit] += starts[digit - 1];
    for (u64 i = 0; i < values.size(); ++i) {
      const u64 place = starts[values[i] >> shift & digit_mask]++;
      moved[place] = values[i];
      if (!order.empty()) moved_order[place] = order[i];
    }
    values.swap(moved);
    order.swap(moved_order);
  }
}

/// Finds the longest cluster and the mean probes of an unsuccessful search, from the sorted home
/// cells. `wrapped` items come round from the end of the table into its first cells.
void measure_clusters(const std::vector<u64>& sorted, u64 wrapped, HashCheck& result) {
  const u64 m = result.request.cells;
  std::vector<u64> lengths{wrapped};  // The first cluster starts at cell 0, and may be empty.
  u64 next_free = wrapped;
  for (const u64 cell : sorted) {
    if (next_free == m) break;
    if (cell > next_free) lengths.push_back(0);
    next_free = std::max(next_free, cell) + 1;
    ++lengths.back();
  }
  if (next_free == m && lengths.size() > 1) lengths.front() += std::exchange(lengths.back(), 0);
  result.longest_cluster = *std::max_element(lengths.begin(), lengths.end());
  double extra_probes = 0;
  for (const u64 length : lengths) extra_probes += static_cast<double>(pairs(length + 1));
  result.unsuccessful_probes = sorted.size() == m ? double(m) : 1 + extra_probes / double(m);
}

/// Fills in everything that follows from the home cells of the items.
void measure_table(std::vector<u64> cells, HashCheck& result, const Context& context) {
  const CheckRequest& request = result.request;
  std::vector<u32> arrivals(request.policy == Policy::robin_hood ? 0 : cells.size());
  std::iota(arrivals.begin(), arrivals.end(), 0);
  radix_sort(cells, arrivals);
  const kernels::scalar::SortedHashes table{cells.data(), 1, cells.size(), request.cells};
  const u64 wrapped = table.carry_out();
  result.items = cells.size();
  result.displacement = table.steps(wrapped);
  result.successful_probes =
      1 + static_cast<double>(result.displacement) / static_cast<double>(result.items);
  measure_clusters(cells, wrapped, result);
  // Hashes that pile up in few cells give nearly every item a displacement of its own, which no
  // plan can foresee. It takes a total of k (k - 1) / 2 to have k distinct displacements.
  const double distinct =
      std::min(double(result.longest_cluster), 1 + std::sqrt(2 * double(result.displacement)));
  context.require_memory(
      costs::process_bytes + costs::hashes::bytes_per_probe_length * distinct,
      "these hashes cluster so much that their probes take a long list; test fewer values");
  for (const kernels::Run& run :
       item_displacements(cells, arrivals, request.cells, wrapped, request.policy))
    result.probe_lengths.push_back({run.value + 1, run.count});
  result.largest_displacement = result.probe_lengths.back().value - 1;
}

/// Returns the number of bits that the values need. If `limit` is not 0, an error names the first
/// value that needs more.
u64 width_of(const HashValues& values, u64 limit) {
  u64 widest = 1;
  auto wide = values.wide.begin();
  for (u64 i = 0; i < values.magnitudes.size(); ++i) {
    const u64 sign = values.negative[i] ? 1 : 0;
    u64 bits = std::bit_width(values.magnitudes[i] - std::min(sign, values.magnitudes[i])) + sign;
    if (wide != values.wide.end() && wide->first == i)
      bits = mpz_sizeinbase(Integer((wide++)->second - sign).get_mpz_t(), 2) + sign;
    if (limit != 0 && bits > limit) {
      throw InputError(fmt::format("{}: the value needs {} bits, and `bits` is {}", values.place(i),
                                   bits, limit));
    }
    widest = std::max(widest, bits);
  }
  return widest;
}

bool takes_top_bits(Reduction reduction) {
  return reduction == Reduction::high || reduction == Reduction::fastrange;
}

template <class Sorted>
u64 count_repeats(Sorted& sorted) {
  return sorted.end() - std::unique(sorted.begin(), sorted.end());
}

/// Does what place_integers() does, for hashes of at most 64 bits.
void place_words(HashValues& values, HashCheck& result, const Context& context) {
  const CheckRequest& request = result.request;
  std::vector<u64>& hashes = values.magnitudes;
  std::vector<u64> cells(hashes.size());
  for (u64 i = 0; i < hashes.size(); ++i) {
    const u64 magnitude = hashes[i];
    if (values.negative[i]) hashes[i] = (0 - magnitude) & ~u64{0} >> (64 - request.bits);
    if (values.negative[i] && request.reduction == Reduction::floormod) {
      cells[i] = (request.cells - magnitude % request.cells) % request.cells;
      continue;
    }
    cells[i] = takes_top_bits(request.reduction)
                   ? static_cast<u64>(u128{hashes[i]} * request.cells >> request.bits)
                   : hashes[i] % request.cells;
  }
  const auto policy = context.threads > 1 ? std::launch::async : std::launch::deferred;
  std::future<void> measuring =
      std::async(policy, [&] { measure_table(std::move(cells), result, context); });
  std::vector<u32> no_order;
  radix_sort(hashes, no_order);
  result.repeated = count_repeats(hashes);
  hashes = std::vector<u64>();
  measuring.get();
}

/// Reduces hashes of any width to cells, counts the repeated ones, and measures the table.
void place_integers(HashValues& values, HashCheck& result, const Context& context) {
  const CheckRequest& request = result.request;
  std::vector<Integer> hashes(values.magnitudes.begin(), values.magnitudes.end());
  for (auto& [index, value] : values.wide) hashes[index] = std::move(value);
  std::vector<u64> cells(hashes.size());
  for (u64 i = 0; i < hashes.size(); ++i) {
    if (values.negative[i] && request.reduction == Reduction::floormod) {
      hashes[i] = -hashes[i];
      cells[i] = mpz_fdiv_ui(hashes[i].get_mpz_t(), request.cells);
      continue;
    }
    if (values.negative[i] && hashes[i] != 0) hashes[i] = (Integer(1) << request.bits) - hashes[i];
    cells[i] =
        (takes_top_bits(request.reduction) ? Integer(hashes[i] * request.cells >> request.bits)
                                           : Integer(hashes[i] % request.cells))
            .get_ui();
  }
  std::sort(hashes.begin(), hashes.end());
  result.repeated = count_repeats(hashes);
  measure_table(std::move(cells), result, context);
}

}  // namespace

void place_hashes(HashValues values, HashCheck& result, const Context& context) {
  CheckRequest& request = result.request;
  const u64 needed = width_of(values, request.bits);
  values.place = nullptr;  // No later error names a value, so the line numbers are freed.
  const bool has_negative =
      std::find(values.negative.begin(), values.negative.end(), true) != values.negative.end();
  const bool takes_complements = has_negative && request.reduction != Reduction::floormod;
  if (request.bits == 0) {
    // The written width is used only if the values fill it. A narrow hash may be padded to a wider
    // field, whose first byte is then always zero.
    const u64 written = values.written_bits;
    const bool fills_field = written >= 16 && needed <= written && needed + 8 > written;
    request.bits = fills_field ? written : round_up<u64>(needed, 32);
    if (takes_complements || takes_top_bits(request.reduction)) {
      result.remarks.push_back(
          fmt::format("took the hashes as {} bits wide{}; `bits` overrules that", request.bits,
                      takes_complements ? ", and negative ones as two's complements" : ""));
    }
  }
  if (takes_complements && request.reduction == Reduction::mod &&
      !std::has_single_bit(request.cells)) {
    result.remarks.emplace_back(
        "Python's % and Java's floorMod put negative values in other cells; for those, give "
        "`reduction` floormod");
  }
  request.bits <= 64 ? place_words(values, result, context)
                     : place_integers(values, result, context);
}

}  // namespace linprobe::hash_test
