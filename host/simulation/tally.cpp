#include "simulation/tally.hpp"

#include "core/counter.hpp"

namespace linprobe::simulation {
namespace {

void put(jobs::Part& part, u64 number) {
  part.insert(part.end(), {u32(number), u32(number >> 32)});
}

class PartReader {
 public:
  explicit PartReader(const jobs::Part& part) : part_(part) {}

  u64 number() {
    require(part_.size() - position_ >= 2);
    position_ += 2;
    return u64{part_[position_ - 1]} << 32 | part_[position_ - 2];
  }

  /// The length of a list whose entries take `numbers` numbers each.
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

}  // namespace

Tally::Tally(kernels::TrialCounts counts) : counts_(std::move(counts)) {
  Integer term;
  for (const kernels::Run& run : counts_.totals) {
    term = run.count;
    for (Integer& sum : power_sums_) {
      sum += term;
      term *= run.value;
    }
  }
  if (!counts_.totals.empty()) rebin(counts_.totals.front().value, counts_.totals.back().value);
}

/// The width depends on the range alone, and a wider range never narrows it.
void Tally::rebin(u64 minimum, u64 maximum) {
  minimum_ = minimum;
  maximum_ = maximum;
  const u64 old_bits = bin_bits_;
  while (minimum < maximum && (maximum >> bin_bits_) - (minimum >> bin_bits_) >= most_bins)
    ++bin_bits_;
  if (bin_bits_ == old_bits) return;
  for (kernels::Run& run : counts_.totals) run.value >>= bin_bits_ - old_bits;
  kernels::normalize(counts_.totals);
}

void Tally::merge(Tally other) {
  rebin(std::min(minimum_, other.minimum_), std::max(maximum_, other.maximum_));
  other.rebin(minimum_, maximum_);
  kernels::merge_into(counts_, other.counts_);
  for (std::size_t k = 0; k < power_sums_.size(); ++k) power_sums_[k] += other.power_sums_[k];
}

jobs::Part Tally::to_part() const {
  jobs::Part part;
  for (const u64 number : {bin_bits_, minimum_, maximum_}) put(part, number);
  for (const Integer& sum : power_sums_) {
    put(part, mpz_size(sum.get_mpz_t()));
    for (Integer rest = sum; rest != 0; rest >>= 64) put(part, rest.get_ui());
  }
  for (const kernels::Runs* runs :
       {&counts_.totals, &counts_.items, &counts_.largest, &counts_.clusters}) {
    put(part, runs->size());
    for (const kernels::Run& run : *runs) {
      put(part, run.value);
      put(part, run.count);
    }
  }
  return part;
}

Tally Tally::from_part(const jobs::Part& part) {
  PartReader reader(part);
  Tally tally;
  for (u64* number : {&tally.bin_bits_, &tally.minimum_, &tally.maximum_})
    *number = reader.number();
  PartReader::require(tally.bin_bits_ < 64);
  for (Integer& sum : tally.power_sums_) {
    const u64 limbs = reader.length(1);
    for (u64 i = 0; i < limbs; ++i) sum += Integer(reader.number()) << (64 * i);
  }
  kernels::TrialCounts& counts = tally.counts_;
  for (kernels::Runs* runs : {&counts.totals, &counts.items, &counts.largest, &counts.clusters}) {
    runs->resize(reader.length(2));
    for (kernels::Run& run : *runs) run = {reader.number(), reader.number()};
  }
  PartReader::require(reader.at_end());
  return tally;
}

}  // namespace linprobe::simulation
