// Adds and bins the results of trials, and lays them out as a part of a work folder.
#include "simulation/trial_sums.hpp"

#include <utility>

#include "core/trials/counter.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::simulation {
namespace {

/// This number precedes the longest clusters in a part. Layout 1 has neither, and ends before them.
constexpr u64 layout_with_longest = 2;

class PartReader {
 public:
  explicit PartReader(const jobs::Part& part) : part_(part) {}

  u64 number() {
    require(part_.size() - position_ >= 2);
    return jobs::number_at(part_, std::exchange(position_, position_ + 2));
  }

  /// Reads the length of a list whose entries take `numbers` numbers each, and checks that the part
  /// has room for it.
  u64 length(u64 numbers) {
    const u64 count = number();
    require(count <= (part_.size() - position_) / 2 / numbers);
    return count;
  }

  [[nodiscard]] bool at_end() const { return position_ == part_.size(); }

  static void require(bool condition) {
    if (!condition) throw RunError("a part of the simulation is malformed");
  }

 private:
  const jobs::Part& part_;
  std::size_t position_ = 0;
};

Integer wide_integer(u128 number) { return (Integer(u64(number >> 64)) << 64) + u64(number); }

/// Returns the sums of the powers 0 to 4 of the displacements. While the displacements are below
/// 2^24 and the trials are fewer than 2^32, every sum fits in 128 bits.
std::array<Integer, 5> power_sums_of(const kernels::Runs& runs) {
  std::array<Integer, 5> sums;
  std::array<u128, 5> small_sums{};
  Integer term;
  for (const kernels::Run& run : runs) {
    if (run.value >> 24 == 0 && (small_sums[0] + run.count) >> 32 == 0) {
      u128 small_term = run.count;
      for (u128& sum : small_sums) sum += std::exchange(small_term, small_term * run.value);
      continue;
    }
    term = run.count;
    for (Integer& sum : sums) {
      sum += term;
      term *= run.value;
    }
  }
  for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += wide_integer(small_sums[k]);
  return sums;
}

}  // namespace

TrialSums::TrialSums(kernels::TrialCounts counts)
    : power_sums_(power_sums_of(counts.totals)), counts_(std::move(counts)) {
  if (!counts_.totals.empty()) rebin(counts_.totals.front().value, counts_.totals.back().value);
}

/// Widens the bins until there are few enough for this range. The width depends on the range alone,
/// and a wider range never narrows it, so the order of merging does not matter.
void TrialSums::rebin(u64 minimum, u64 maximum) {
  minimum_ = minimum;
  maximum_ = maximum;
  const u64 old_bits = bin_bits_;
  while (minimum < maximum && (maximum >> bin_bits_) - (minimum >> bin_bits_) >= most_bins)
    ++bin_bits_;
  if (bin_bits_ == old_bits) return;
  for (kernels::Run& run : counts_.totals) run.value >>= bin_bits_ - old_bits;
  kernels::normalize(counts_.totals);
}

void TrialSums::merge(TrialSums other) {
  rebin(std::min(minimum_, other.minimum_), std::max(maximum_, other.maximum_));
  other.rebin(minimum_, maximum_);
  kernels::merge_into(counts_, other.counts_);
  for (std::size_t k = 0; k < power_sums_.size(); ++k) power_sums_[k] += other.power_sums_[k];
}

jobs::Part TrialSums::to_part() const {
  jobs::Part part;
  part.reserve(64 + 4 * counts_.totals.size());
  for (const u64 number : {bin_bits_, minimum_, maximum_}) jobs::append_number(part, number);
  for (const Integer& sum : power_sums_) {
    jobs::append_number(part, mpz_size(sum.get_mpz_t()));
    for (Integer rest = sum; rest != 0; rest >>= 64) jobs::append_number(part, rest.get_ui());
  }
  const auto put_runs = [&](const kernels::Runs& runs) {
    jobs::append_number(part, runs.size());
    for (const kernels::Run& run : runs) {
      jobs::append_number(part, run.value);
      jobs::append_number(part, run.count);
    }
  };
  for (const kernels::Runs* runs :
       {&counts_.totals, &counts_.items, &counts_.largest, &counts_.clusters})
    put_runs(*runs);
  if (counts_.longest.empty()) return part;
  jobs::append_number(part, layout_with_longest);
  put_runs(counts_.longest);
  return part;
}

TrialSums TrialSums::from_part(const jobs::Part& part) {
  PartReader reader(part);
  TrialSums sums;
  for (u64* number : {&sums.bin_bits_, &sums.minimum_, &sums.maximum_}) *number = reader.number();
  PartReader::require(sums.bin_bits_ < 64);
  for (Integer& sum : sums.power_sums_) {
    const u64 limbs = reader.length(1);
    for (u64 i = 0; i < limbs; ++i) sum += Integer(reader.number()) << (64 * i);
  }
  kernels::TrialCounts& counts = sums.counts_;
  const auto read_runs = [&](kernels::Runs& runs) {
    runs.resize(reader.length(2));
    for (kernels::Run& run : runs) run = {reader.number(), reader.number()};
  };
  for (kernels::Runs* runs : {&counts.totals, &counts.items, &counts.largest, &counts.clusters})
    read_runs(*runs);
  if (!reader.at_end()) {
    PartReader::require(reader.number() == layout_with_longest);
    read_runs(counts.longest);
  }
  for (const kernels::Run& run : counts.totals) {
    PartReader::require(run.value >= sums.minimum_ >> sums.bin_bits_ &&
                        run.value <= sums.maximum_ >> sums.bin_bits_);
  }
  PartReader::require(reader.at_end());
  return sums;
}

void RunningSums::add(TrialSums sums) {
  sums.rebin(std::min(rest_.minimum_, sums.minimum_), std::max(rest_.maximum_, sums.maximum_));
  const kernels::Runs totals = std::exchange(sums.counts_.totals, {});
  const u64 bins = (sums.maximum_ >> sums.bin_bits_) - (sums.minimum_ >> sums.bin_bits_) + 1;
  const bool fits = sums.bin_bits_ == rest_.bin_bits_ && bins <= ring_.size();
  if (!fits) {
    rest_ = total();
    ring_.assign(std::bit_ceil(bins), 0);
  }
  rest_.merge(std::move(sums));
  count(std::exchange(rest_.counts_.totals, {}));
  count(totals);
}

void RunningSums::count(const kernels::Runs& totals) {
  for (const kernels::Run& run : totals) ring_[run.value & (ring_.size() - 1)] += run.count;
}

TrialSums RunningSums::total() const {
  TrialSums sums = rest_;
  const u64 first = rest_.minimum_ >> rest_.bin_bits_;
  for (u64 i = 0; i < ring_.size(); ++i) {
    const u64 count = ring_[(first + i) & (ring_.size() - 1)];
    if (count != 0) sums.counts_.totals.push_back({first + i, count});
  }
  return sums;
}

}  // namespace linprobe::simulation
