// Runs the three steps of an assembly's units, and the coordinator's answers between them.
#include "exact/assembly_task.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "cpu/cpu_backend.hpp"
#include "cpu/parallel.hpp"
#include "io/sink.hpp"

namespace linprobe::exact {
namespace {

using jobs::Part;
using kernels::cpu::DecimalCrt;

LimbSpan sum_in(std::span<const u32> packed_fingerprint) { return packed_fingerprint.subspan(2); }

Part packed_fingerprint(const Rows& rows, const RandomPoint& point) {
  const Fingerprint fingerprint = fingerprint_of(rows, point);
  Part words;
  jobs::append_number(words, fingerprint.value(Order::ascending));
  const Limbs sum = fingerprint.sum();
  words.insert(words.end(), sum.begin(), sum.end());
  return words;
}

template <class Step>
Part input_for(Step step, std::span<const u32> words) {
  Part input;
  jobs::append_number(input, static_cast<u64>(step));
  jobs::append_list(input, words);
  return input;
}

}  // namespace

void append_fingerprint(Fingerprint& whole, u64 rows, std::span<const u32> packed) {
  whole.append(rows, sum_in(packed), jobs::number_at(packed, 0));
}

AssemblyTask::AssemblyTask(const TableJob& job, const TableJob::Table& table,
                           const AssemblySizes& sizes, const AssemblyAccess& access,
                           const RowVisitor& visit, Destination& destination)
    : job_(job),
      table_(table),
      sizes_(sizes),
      access_(access),
      visit_(visit),
      destination_(destination),
      crt_(job.primes(table)) {}

Backends AssemblyTask::open_backends() const {
  Backends backends;
  while (backends.size() < std::min<u64>(sizes_.threads / sizes_.threads_in_a_unit, sizes_.blocks))
    backends.push_back(kernels::cpu::make_backend(1));
  return backends;
}

void AssemblyTask::serve(const Context& context) const {
  jobs::run_units(*this, {}, open_backends(), context, {});
}

void AssemblyTask::coordinate(Fingerprint& whole, const Context& context) {
  u64 workers = 0;
  u64 unit_blocks = sizes_.most_unit_blocks;
  most_blocks_under_way_ = sizes_.blocks;
  for (const AssemblyAccess::Abilities& rank : access_.ranks) {
    workers += rank.workers;
    unit_blocks = std::min<u64>(unit_blocks, rank.most_unit_blocks);
    if (rank.reads == 0 || rank.writes == 0) most_blocks_under_way_ = sizes_.most_relayed_blocks;
  }
  // Where rank 0's memory limits the blocks under way, shorter units let every worker have some.
  unit_blocks = std::clamp<u64>(most_blocks_under_way_ / (jobs::stepped_units_per_worker * workers),
                                1, unit_blocks);
  starts_ = cut_into_units(divide_up(whole.rows(), sizes_.block_rows), sizes_.blocks, unit_blocks,
                           workers);
  std::vector<u64> units(starts_.size() - 1);
  std::iota(units.begin(), units.end(), 0);
  jobs::run_units(*this, units, open_backends(), context, [&](u64 unit, int step, Part&& part) {
    if (static_cast<Step>(step) == Step::join) return answer_join(unit, part, whole);
    if (static_cast<Step>(step) == Step::format) return answer_format(part);
    destination_.confirm(part);
    ++finished_units_;
    return Part();
  });
}

double AssemblyTask::weight(u64 unit) const {
  return static_cast<double>(sizes_.rows_in(starts_[unit], starts_[unit + 1] - starts_[unit]));
}

double AssemblyTask::modelled_rate() const {
  using namespace costs::assembly;
  const double output_bytes = visit_ ? output_bytes_per_residue * double(table_.primes) : 0;
  return 1 / (seconds_to_join_a_row(table_) + output_bytes * output_byte_seconds);
}

bool AssemblyTask::is_ready(u64 unit) const {
  return starts_[unit] < starts_[finished_units_] + most_blocks_under_way_;
}

/// The stride is an odd number of cache lines, so that the residues of one row fall into different
/// sets of the cache.
std::size_t AssemblyTask::stride_for(u64 rows) {
  return round_up<std::size_t>(rows, DecimalCrt::most_lanes) | DecimalCrt::most_lanes;
}

void AssemblyTask::read_residues(u64 first_block, u64 blocks, u32* residues) const {
  const u64 rows = sizes_.rows_in(first_block, blocks);
  for (u64 prime = 0; prime < table_.primes; ++prime, residues += stride_for(rows)) {
    access_.reader(prime, job_.first_word(table_, prime) + first_block * sizes_.block_rows,
                   {residues, rows});
    std::fill(residues + rows, residues + stride_for(rows), 0);
  }
}

Part AssemblyTask::input(u64 unit, int rank) const {
  const u64 blocks = starts_[unit + 1] - starts_[unit];
  Part residues;
  if (access_.ranks[rank].reads == 0) {
    residues.resize(table_.primes * stride_for(sizes_.rows_in(starts_[unit], blocks)));
    read_residues(starts_[unit], blocks, residues.data());
  }
  Part words = input_for(Step::join, residues);
  jobs::append_number(words, starts_[unit]);
  jobs::append_number(words, blocks);
  return words;
}

Part AssemblyTask::run(u64 unit, const Part& input, kernels::Backend& /*backend*/,
                       const kernels::StopFlag& stop) const {
  jobs::PartReader reader(input);
  const auto step = static_cast<Step>(reader.number());
  std::unique_lock lock(mutex_);
  Unit& kept = units_[unit];
  lock.unlock();
  if (step == Step::join) return join(kept, reader, stop);
  if (step == Step::format) return format(kept, reader, stop);
  const Unit finished = std::move(kept);
  lock.lock();
  units_.erase(unit);
  lock.unlock();
  return step == Step::store ? store(finished, reader) : reader.values<u32>();
}

/// The part has the fingerprint of each block.
Part AssemblyTask::join(Unit& unit, jobs::PartReader& input, const kernels::StopFlag& stop) const {
  const u32* residues = input.words().data();
  unit.first_block = input.number();
  const u64 blocks = input.number();
  const std::size_t stride = stride_for(sizes_.rows_in(unit.first_block, blocks));
  if (access_.reader) {
    // The worker's thread ends with the pass, and until then it reuses this memory.
    thread_local std::vector<u32> own;
    own.resize(std::max(own.size(), table_.primes * stride));
    read_residues(unit.first_block, blocks, own.data());
    residues = own.data();
  }
  unit.counts.resize(blocks);
  unit.entries.resize(blocks);
  kernels::cpu::parallel_for(
      sizes_.threads_in_a_unit, blocks, stop, kernels::cpu::Schedule::dynamic,
      [&](std::size_t i, int) {
        const u64 rows = sizes_.rows_in(unit.first_block + i, 1);
        unit.counts[i].resize(rows * crt_.limbs());
        crt_.join(residues + i * sizes_.block_rows, stride, rows, unit.counts[i].data());
        unit.entries[i].state = packed_fingerprint(rows_of(unit, i, {}), access_.point());
      });
  Part part;
  for (const jobs::Entry& entry : unit.entries) jobs::append_list(part, entry.state);
  return part;
}

Part AssemblyTask::answer_join(u64 unit, const Part& part, Fingerprint& whole) const {
  const Limbs earlier = whole.sum();
  jobs::PartReader fingerprints(part);
  for (u64 block = starts_[unit]; block < starts_[unit + 1]; ++block)
    append_fingerprint(whole, sizes_.rows_in(block, 1), fingerprints.words());
  return input_for(Step::format, significant(earlier));
}

/// The part begins with 1 if the entries themselves follow, and with 0 if only their sizes do.
Part AssemblyTask::format(Unit& unit, jobs::PartReader& input,
                          const kernels::StopFlag& stop) const {
  std::vector<Limbs> earlier{input.values<u32>()};
  for (const jobs::Entry& entry : unit.entries)
    add_to(earlier.emplace_back(Limbs(earlier.back())), significant(sum_in(entry.state)));
  kernels::cpu::parallel_for(sizes_.threads_in_a_unit, unit.entries.size(), stop,
                             kernels::cpu::Schedule::dynamic, [&](std::size_t i, int) {
                               unit.entries[i].bytes = text_of(rows_of(unit, i, earlier[i]), visit_,
                                                               destination_.compressed);
                               unit.counts[i] = Limbs();
                             });
  Part part;
  jobs::append_number(part, access_.files ? 0 : 1);
  if (access_.files) {
    jobs::append_list(part, destination_.measure(unit.entries));
    return part;
  }
  for (const jobs::Entry& entry : std::exchange(unit.entries, {})) {
    jobs::append_list(part, entry.bytes);
    jobs::append_list(part, entry.state);
  }
  return part;
}

Part AssemblyTask::answer_format(const Part& part) {
  jobs::PartReader reader(part);
  if (reader.number() == 0) return input_for(Step::store, destination_.place(reader.words()));
  std::vector<jobs::Entry> entries;
  // The elements of a braced list are evaluated in order.
  while (!reader.is_at_end()) entries.push_back({std::string(reader.text()), reader.values<u32>()});
  // The receipt takes the round trip too, so that it reaches the journal in its turn.
  return input_for(Step::echo, destination_.store_in_turn(entries));
}

Part AssemblyTask::store(const Unit& unit, jobs::PartReader& input) const {
  const DestinationFiles files = access_.files.value_or(DestinationFiles{});
  Part receipt = destination_.store(unit.entries, input.words(), files);
  for (const io::FileView& file : {files.checkpoint, files.output}) {
    if (access_.must_sync && file.is_open()) file.sync();
  }
  return receipt;
}

Rows AssemblyTask::rows_of(const Unit& unit, std::size_t block, const Limbs& earlier) const {
  const u64 number = unit.first_block + block;
  return {number * sizes_.block_rows, sizes_.rows_in(number, 1), crt_.limbs(),
          unit.counts[block].data(), earlier};
}

}  // namespace linprobe::exact
