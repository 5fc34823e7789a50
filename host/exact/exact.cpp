// problem -> plan -> work units -> back ends -> CRT -> check -> output
#include "exact/exact.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/primes.hpp"
#include "exact/check.hpp"
#include "exact/table_writer.hpp"
#include "io/numbers.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe {
namespace exact {
namespace {

using jobs::Context;

/// The job's peak, with `result_bytes` for what the caller keeps of the table.
double peak_bytes(const TableJob& job, const Context& context, double result_bytes) {
  const double working = job.worker_bytes() * jobs::cpu_workers(job, job.units(), context);
  if (!context.finishes_job()) return jobs::process_bytes + working;
  const double assembling = Assembler::memory_bytes(job, context.threads, context.memory);
  return jobs::process_bytes + (context.options.work.empty() ? job.residue_bytes() : 0) +
         std::max(working, assembling + result_bytes);
}

void require_memory(const TableJob& job, const Context& context, double result_bytes) {
  context.require_memory(
      peak_bytes(job, context, result_bytes),
      std::string(context.options.work.empty() ? "--work DIR keeps the residues on disk, and "
                                               : "") +
          "'linprobe dist' gives the distribution in floating point");
}

ResidueReader reader_of(const jobs::WorkFolder& folder) {
  return [&folder](u64 unit, u64 first, std::span<u32> words) { folder.read(unit, first, words); };
}

/// Runs the job and then, if this process finishes it, `finish`.
void run(const TableJob& job, const Context& context,
         const std::function<void(const Assembler&)>& finish) {
  std::vector<jobs::Part> parts(job.units());
  const auto folder = jobs::run_job(
      job, context, [&](u64 unit, jobs::Part&& part) { parts[unit] = std::move(part); });
  if (!context.finishes_job()) return;
  const ResidueReader from_memory = [&](u64 unit, u64 first, std::span<u32> words) {
    std::copy_n(&parts[unit][first], words.size(), words.begin());
  };
  finish(Assembler(job, folder ? reader_of(*folder) : from_memory, context));
}

void publish(const Assembler& assembler, const Output& output, io::AtomicFile& file,
             const Context& context) {
  write_tables(assembler, output, file);
  if (!file.is_direct()) context.log("checked the table and wrote " + output.path);
}

/// Multiply-adds a second. Back ends that cannot sample the job get a smaller table of its kind.
double measure_work_rate(const TableJob& job, const jobs::Backends& backends) {
  constexpr u32 most_whole_items = 300;
  kernels::TableProblem timed = job.problem_of(0);
  const bool large = timed.items > most_whole_items;
  if (!backends.front()->sample_table(timed, kernels::primes_for_bits(1).front(),
                                      kernels::SampleSize::few_points)) {
    const u32 items = std::min(timed.items, most_whole_items);
    timed = {timed.cells - (timed.items - items), items, timed.confined};
  }
  return work_per_prime(timed) * measure_prime_rate(timed, backends, large ? 0.5 : 0.1);
}

}  // namespace

ExactTable compute_table(const Problem& problem, const Context& context) {
  const TableJob job({problem});
  require_memory(job, context, job.residue_bytes() + 32.0 * double(job.tables().back().rows()));
  ExactTable table{problem, total_of(problem), {}};
  run(job, context, [&](const Assembler& assembler) {
    table.counts.resize(job.tables().back().rows());
    const auto keep = [&](const Rows& rows, std::string&) {
      for (std::size_t i = 0; i < rows.count; ++i)
        table.counts[rows.first + i] = to_integer(rows[i]);
    };
    assembler.pass(job.tables().back(), keep, nullptr);
  });
  return table;
}

void write_table(const TableRequest& request, const Output& output, const Context& context) {
  const TableJob job(request);
  require_memory(job, context, summary_bytes(job, output));
  std::optional<io::AtomicFile> file;
  if (context.finishes_job())
    file.emplace(output.path).require_space(output_bytes(job, output) / 2);
  run(job, context,
      [&](const Assembler& assembler) { publish(assembler, output, *file, context); });
}

void merge_table(const std::string& folder, const jobs::Identity& identity, const Output& output,
                 const Context& context) {
  const TableJob job(TableJob::request_of(identity));
  context.require_memory(jobs::process_bytes + summary_bytes(job, output) +
                             Assembler::memory_bytes(job, context.threads, context.memory),
                         "raise --memory");
  const jobs::WorkFolder parts(folder, job, jobs::WorkFolder::Open::existing);
  io::AtomicFile file(output.path);
  parts.require_complete(context);
  file.require_space(output_bytes(job, output) / 2);
  publish(Assembler(job, reader_of(parts), context), output, file, context);
}

}  // namespace exact

ExactTable exact_distribution(const Problem& problem, const RunOptions& options) {
  return exact::compute_table(problem, jobs::Context(options));
}

void write_exact(const TableRequest& request, const Output& output, const RunOptions& options) {
  exact::write_table(request, output, jobs::Context(options));
}

Plan plan_exact(const TableRequest& request, const Output& output, const RunOptions& options) {
  // One thread's seconds for a multiply-add of the CRT, a residue, and a byte of output.
  constexpr double crt_seconds = 1e-10;
  constexpr double residue_seconds = 1e-8;
  constexpr double byte_seconds = 3e-9;
  const jobs::Context context(options);
  const exact::TableJob job(request);
  const jobs::Backends backends = jobs::open_backends_to_plan(job, context);
  const double bytes = exact::output_bytes(job, output);
  double work = 0;
  const Shard shard = options.shard.value_or(Shard{});
  for (u64 unit = 0; unit < job.units(); ++unit) {
    if (unit % shard.count == shard.index) work += job.weight(unit);
  }
  double assembling = bytes * byte_seconds;
  for (const exact::TableJob::Table& table : job.tables()) {
    const auto primes = static_cast<double>(table.primes);
    assembling += double(table.rows()) * primes * (primes * crt_seconds + residue_seconds);
  }
  return {
      .method = fmt::format("recurrence (2.4) by blocked NTTs modulo {} primes, interpolation, CRT",
                            job.tables().back().primes),
      .devices = jobs::describe_backends(backends, context),
      .seconds = work / context.place.ranks / exact::measure_work_rate(job, backends) +
                 (options.shard ? 0 : assembling / context.threads),
      .memory_bytes = u64(exact::peak_bytes(job, context, exact::summary_bytes(job, output))),
      .output_bytes = u64(bytes),
      .work_bytes = u64(job.residue_bytes()),
      .units = job.units()};
}

}  // namespace linprobe
