// Cuts the residues into the inputs of units, joins each input by the CRT, and puts the resulting
// parts back in order.
//
// For each prime, an input has the residues of the block's rows and then the residue of the sum of
// all earlier rows. The random point follows. A part has the block's text, then its fingerprint,
// and then the lengths of both.
#include "exact/assembly_task.hpp"

#include <algorithm>
#include <numeric>

#include "cpu/cpu_backend.hpp"
#include "cpu/parallel.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::exact {
namespace {

constexpr u64 unit_words = u64{1} << 17;
/// A stripe is the range of rows that is read from each prime's part at a time. It has at most a
/// megabyte, which is the size that suits parallel file systems.
constexpr u64 longest_stripe = u64{1} << 18;
/// At most so many finished parts may wait for an earlier unit that is slow.
constexpr u64 most_early_parts = 256;

std::span<const u32> fingerprint_in(const jobs::Part& part) {
  return std::span(part).first(part.size() - 2).last(part.back());
}

}  // namespace

AssemblySizes::AssemblySizes(const TableJob::Table& table, const Context& context, bool from_folder)
    : unit_rows(
          std::min(round_up<u64>(unit_words / table.primes, 16), round_up<u64>(table.rows(), 16))),
      units(divide_up(table.rows(), unit_rows)) {
  const auto primes = static_cast<double>(table.primes);
  const double crt_bytes = costs::assembly::crt_entry_bytes * (primes + 4) * (primes + 4);
  const double worker_bytes =
      costs::assembly::worker_bytes_per_word * double(unit_rows) * (primes + 4);
  const double room = static_cast<double>(context.memory) - costs::process_bytes - crt_bytes;
  threads = static_cast<int>(std::clamp<double>(room / 2 / worker_bytes, 1, context.unit_threads));
  const double stripe_room = (room - threads * worker_bytes) / 2 / (sizeof(u32) * primes);
  const auto stripe_units =
      static_cast<u64>(std::clamp(stripe_room, 0.0, double(longest_stripe)) / double(unit_rows));
  stripe_rows = unit_rows * (from_folder ? std::clamp<u64>(stripe_units, 1, units) : 1);
  bytes = crt_bytes + threads * worker_bytes + sizeof(u32) * primes * double(stripe_rows);
}

void append_fingerprint(Fingerprint& whole, u64 rows, std::span<const u32> packed) {
  whole.append(rows, packed.subspan(2), jobs::number_at(packed, 0));
}

AssemblyTask::AssemblyTask(const TableJob& job, const TableJob::Table& table,
                           const AssemblySizes& sizes, const ResidueReader& reader,
                           const RowVisitor& visit, Destination& destination)
    : job_(job),
      table_(table),
      sizes_(sizes),
      reader_(reader),
      visit_(visit),
      destination_(destination),
      crt_(job.primes(table)) {}

u64 AssemblyTask::rows_in(u64 unit) const {
  return std::min(sizes_.unit_rows, table_.rows() - unit * sizes_.unit_rows);
}

Backends AssemblyTask::open_backends() {
  if (omp_get_proc_bind() != omp_proc_bind_false) threads_in_a_unit_ = sizes_.threads;
  Backends backends;
  while (backends.size() < std::min<u64>(sizes_.threads / threads_in_a_unit_, sizes_.units))
    backends.push_back(kernels::cpu::make_backend(1));
  return backends;
}

void AssemblyTask::start(Fingerprint& whole, const RandomPoint& point) {
  whole_ = &whole;
  point_ = &point;
  next_unit_ = divide_up(whole.rows(), sizes_.unit_rows);
  const Integer sum = to_integer(whole.sum());
  for (const u32 prime : job_.primes(table_))
    earlier_residues_.push_back(mpz_fdiv_ui(sum.get_mpz_t(), prime));
}

double AssemblyTask::modelled_rate() const {
  using namespace costs::assembly;
  const auto primes = static_cast<double>(table_.primes);
  return 1 / (primes * (primes * multiply_add_seconds + residue_seconds +
                        (visit_ ? output_bytes_per_residue * output_byte_seconds : 0)));
}

bool AssemblyTask::is_ready(u64 unit) const {
  return unit < next_unit_ + std::max<u64>(most_early_parts, u64{4} * sizes_.threads);
}

void AssemblyTask::read_stripe(u64 first_row) const {
  stripe_.resize(sizes_.stripe_rows * table_.primes);
  stripe_start_ = first_row;
  const u64 count = std::min(sizes_.stripe_rows, table_.rows() - first_row);
  const int threads = sizes_.stripe_rows > sizes_.unit_rows ? sizes_.threads : 1;
  kernels::cpu::parallel_for(threads, table_.primes, kernels::never_stop,
                             kernels::cpu::Schedule::dynamic, [&](std::size_t i, int) {
                               reader_(i, job_.first_word(table_, i) + first_row,
                                       std::span(&stripe_[i * sizes_.stripe_rows], count));
                             });
}

jobs::Part AssemblyTask::input(u64 unit) const {
  const u64 first = unit * sizes_.unit_rows;
  if (!stripe_start_ || first >= *stripe_start_ + sizes_.stripe_rows) read_stripe(first);
  const std::span<const u32> primes = job_.primes(table_);
  jobs::Part words;
  words.reserve(stride() * primes.size() + 8);
  for (std::size_t i = 0; i < primes.size(); ++i) {
    const u32* residues = &stripe_[i * sizes_.stripe_rows + first - stripe_start_.value_or(0)];
    words.insert(words.end(), residues, residues + rows_in(unit));
    words.resize((i + 1) * stride());
    words[i * stride() + sizes_.unit_rows] = earlier_residues_[i];
    earlier_residues_[i] =
        std::accumulate(residues, residues + rows_in(unit), u64{earlier_residues_[i]}) % primes[i];
  }
  jobs::append_number(words, point_->prime());
  jobs::append_number(words, point_->point());
  return words;
}

jobs::Part AssemblyTask::run(u64 unit, const jobs::Part& input, kernels::Backend& /*backend*/,
                             const kernels::StopFlag& /*stop*/) const {
  const RandomPoint point(jobs::number_at(input, input.size() - 4),
                          jobs::number_at(input, input.size() - 2));
  const auto join = [&](std::size_t offset, std::size_t count, u32* numbers) {
    crt_.join(&input[offset], stride(), count, numbers);
  };
  Limbs earlier(crt_.limbs());
  join(sizes_.unit_rows, 1, earlier.data());
  earlier.resize(significant(earlier).size());
  std::vector<u32> numbers(rows_in(unit) * crt_.limbs());
  const Rows block{unit * sizes_.unit_rows, rows_in(unit), crt_.limbs(), numbers.data(), earlier};
  const auto [fingerprint, text] = visit_block(block, numbers.data(), join, visit_, point,
                                               threads_in_a_unit_, destination_.compressed);

  const Limbs sum = fingerprint.sum();
  jobs::Part part;
  part.reserve(text.size() / sizeof(u32) + sum.size() + 8);
  part.resize(divide_up(text.size(), sizeof(u32)));
  std::copy(text.begin(), text.end(), reinterpret_cast<char*>(part.data()));
  jobs::append_number(part, fingerprint.value(Order::ascending));
  part.insert(part.end(), sum.begin(), sum.end());
  part.insert(part.end(), {u32(text.size()), u32(sum.size() + 2)});
  return part;
}

/// This tests only that the part's lengths agree. The counts are checked as a whole, at the end.
bool AssemblyTask::is_sound(u64 /*unit*/, const jobs::Part& part) const {
  return part.size() >= 4 &&
         divide_up<u64>(part[part.size() - 2], sizeof(u32)) + part.back() + 2 == part.size();
}

void AssemblyTask::accept(u64 unit, jobs::Part&& part) {
  early_parts_.emplace(unit, std::move(part));
  for (; early_parts_.contains(next_unit_); early_parts_.erase(next_unit_++)) {
    const jobs::Part& next = early_parts_.at(next_unit_);
    append_fingerprint(*whole_, rows_in(next_unit_), fingerprint_in(next));
    destination_.deliver({reinterpret_cast<const char*>(next.data()), next[next.size() - 2]},
                         fingerprint_in(next));
  }
}

}  // namespace linprobe::exact
