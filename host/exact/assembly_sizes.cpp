// Chooses the length of an assembly's units, and the number of its workers.
#include "exact/assembly_sizes.hpp"

#include <algorithm>

#include "cpu/parallel.hpp"
#include "cpu/tables/crt.hpp"

namespace linprobe::exact {
namespace {

/// A block has about so many residues. Stored checkpoints depend on this number.
constexpr u64 residues_in_a_block = u64{1} << 17;
/// A unit reads each prime's part once. With so many rows, that read is two pages long, and costs
/// little more than copying them.
constexpr u64 wanted_unit_rows = 2048;
/// With thousands of primes, a unit of that many rows would take hundreds of megabytes.
constexpr u64 most_blocks_for_a_thread = 16;
/// More blocks than this would only wait for rank 0's one thread, if other ranks send it their
/// text.
constexpr u64 most_sent_blocks = 512;
/// A unit has at most this share of what remains for each worker.
constexpr u64 least_units_left = 4;

}  // namespace

AssemblySizes::AssemblySizes(const TableJob::Table& table, const Context& context, bool from_folder)
    : rows(table.rows()),
      block_rows(
          std::min(round_up<u64>(residues_in_a_block / table.primes, 16), round_up<u64>(rows, 16))),
      blocks(divide_up(rows, block_rows)) {
  const double words = double(block_rows) * double(table.primes + 4);
  const double crt_bytes = kernels::cpu::DecimalCrt::table_bytes(table.primes);
  const double block_bytes = costs::assembly::worker_bytes_per_word * words;
  // Half of the memory is for this process's workers, and half for what other ranks send.
  const double held_bytes = from_folder ? 0 : sizeof(u32) * double(rows) * double(table.primes);
  const double room = (double(context.memory) - costs::process_bytes - crt_bytes - held_bytes) / 2;
  threads = static_cast<int>(std::clamp<double>(room / block_bytes, 1, context.unit_threads));
  threads_in_a_unit = omp_get_proc_bind() == omp_proc_bind_false ? 1 : threads;

  const u64 wanted =
      std::min({from_folder ? divide_up(wanted_unit_rows, block_rows) : 1, most_blocks_for_a_thread,
                divide_up(blocks, least_units_left * threads)});
  const auto per_thread = u64(std::clamp(room / (threads * block_bytes), 1.0, double(wanted)));
  most_unit_blocks = per_thread * threads_in_a_unit;
  const u64 own_blocks = jobs::stepped_units_per_worker * per_thread * threads;
  const double relayed_bytes = costs::assembly::relayed_bytes_per_word * words;
  const auto from_others = u64(std::clamp(
      room / relayed_bytes, 0.0,
      double(std::min({own_blocks * (context.place.ranks - 1), most_sent_blocks, blocks}))));
  most_relayed_blocks = own_blocks + from_others;
  bytes = crt_bytes + double(std::min(per_thread * threads, blocks)) * block_bytes +
          double(from_others) * relayed_bytes;
}

u64 AssemblySizes::rows_in(u64 first_block, u64 count) const {
  return std::min(count * block_rows, rows - first_block * block_rows);
}

double seconds_to_join_a_row(const TableJob::Table& table) {
  return kernels::cpu::DecimalCrt::products(table.primes) * costs::assembly::multiply_add_seconds +
         double(table.primes) * costs::assembly::residue_seconds;
}

std::vector<u64> cut_into_units(u64 first, u64 blocks, u64 most_unit_blocks, u64 workers) {
  std::vector<u64> starts{first};
  while (starts.back() < blocks) {
    const u64 share = divide_up(blocks - starts.back(), least_units_left * workers);
    starts.push_back(starts.back() + std::min(share, most_unit_blocks));
  }
  return starts;
}

}  // namespace linprobe::exact
