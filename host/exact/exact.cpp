// Computes a table modulo each of its primes, and hands the residues to the assembly, which joins
// them by the CRT and checks the result.
#include "exact/exact.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "exact/fingerprint.hpp"
#include "jobs/devices.hpp"
#include "jobs/part_store.hpp"

namespace linprobe::exact {
namespace {

/// Computes the residues modulo all primes. If the job has a work folder, they are stored there and
/// the folder is returned. Otherwise they are put in `parts`.
std::unique_ptr<jobs::WorkFolder> compute_primes(const TableJob& job, const Context& context,
                                                 std::vector<jobs::Part>& parts) {
  parts.resize(job.units());
  return jobs::run_job(job, context,
                       [&](u64 unit, jobs::Part&& part) { parts[unit] = std::move(part); });
}

/// Returns the assembler of the residues in `folder`, or of those in `parts` if that is null.
Assembler assembler_of(const TableJob& job, const jobs::WorkFolder* folder,
                       const std::vector<jobs::Part>& parts, const Context& context) {
  const auto read = [folder, &parts](u64 unit, u64 first, std::span<u32> words) {
    if (folder != nullptr) return folder->read(unit, first, words);
    std::copy_n(&parts[unit][first], words.size(), words.begin());
  };
  return {job, read, context, folder != nullptr ? folder->path() : ""};
}

}  // namespace

Plan plan_table(const TableJob& job, const Context& context, double result_bytes,
                double output_bytes) {
  const Shard shard = context.options.shard.value_or(Shard{});
  const int workers = jobs::cpu_workers(job, job.units(), context);
  double memory = job.worker_bytes() * workers;
  if (!context.options.work.empty()) {
    const double part_bytes = sizeof(u32) * double(job.problem_of(0).coefficients());
    memory += part_bytes * double(std::min<u64>(u64(workers) * context.place.ranks,
                                                jobs::PartStore::most_at_once));
  }
  if (context.finishes_job()) {
    memory = std::max(memory, Assembler::memory_bytes(job, context, !context.options.work.empty()) +
                                  result_bytes);
    if (context.options.work.empty()) memory += job.residue_bytes();
  }
  const double seconds = context.options.shard ? 0 : Assembler::seconds(job, output_bytes, context);
  return {
      .method = fmt::format("recurrence (2.4) by blocked NTTs modulo {} primes, interpolation, CRT",
                            job.tables().back().primes),
      .seconds = seconds,
      .memory_bytes = u64(costs::process_bytes + memory),
      .output_bytes = u64(output_bytes),
      .work_bytes = u64(job.residue_bytes() / static_cast<double>(shard.count)),
      .units = job.units(),
      .assembly_seconds = seconds};
}

Plan plan_held_table(const Problem& problem, const Context& context) {
  const TableJob job({problem});
  return plan_table(job, context,
                    job.residue_bytes() + costs::held_count_bytes * double(rows_of(problem)), 0);
}

void join_table(const TableJob& job, const jobs::WorkFolder* folder, const Context& context,
                const TableConsumer& consume) {
  consume(assembler_of(job, folder, {}, context));
}

void run_table(const TableJob& job, const Context& context, const TableConsumer& consume) {
  std::vector<jobs::Part> parts;
  const auto folder = compute_primes(job, context, parts);
  if (!context.finishes_job() && !context.shares_assembly()) return;
  consume(assembler_of(job, folder.get(), parts, context));
}

std::vector<Integer> counts_in(const TableSource& source, const Problem& table) {
  std::vector<Integer> counts(rows_of(table));
  const auto keep = [&](const Rows& rows, std::string&) {
    for (std::size_t i = 0; i < rows.count; ++i) counts[rows.first + i] = to_integer(rows[i]);
  };
  Destination nowhere;
  source.pass(table, keep, nowhere);
  return counts;
}

ExactTable compute_table(const Problem& problem, const Context& context) {
  const TableJob job({problem});
  ExactTable table{problem, total_of(problem), {}};
  std::vector<jobs::Part> parts;
  const auto folder = compute_primes(job, context, parts);
  if (!context.finishes_job()) return table;
  // The counts must end up in this process, so the other ranks do not share the assembly.
  table.counts = counts_in(assembler_of(job, folder.get(), parts, context.alone()), problem);
  return table;
}

}  // namespace linprobe::exact
