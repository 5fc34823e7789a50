// Runs the assembly of a table from where its checkpoint ends, and checks the whole table.
#include "exact/assembler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/quantities.hpp"
#include "exact/assembly_task.hpp"
#include "jobs/part_numbers.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe::exact {
namespace {

/// A table with fewer units than this is assembled by one process and without a checkpoint, since
/// it is finished before sharing or saving the work could pay.
constexpr u64 least_shared_units = 16;

/// Returns the random point at which a pass checks its table. The fingerprints in a checkpoint are
/// values at the point of the run that began the pass, so the first entry records that point.
RandomPoint point_of_pass(Destination& destination) {
  if (const std::optional<jobs::Part> state = destination.replay(); state && state->size() == 4)
    return {jobs::number_at(*state, 0), jobs::number_at(*state, 2)};
  RandomPoint point = RandomPoint::independent();
  jobs::Part words;
  for (const u64 number : {point.prime(), point.point()}) jobs::append_number(words, number);
  destination.deliver({}, words);
  return point;
}

}  // namespace

double Assembler::seconds(const TableJob& job, double output_bytes, const Context& context) {
  using namespace costs::assembly;
  double seconds = output_bytes * output_byte_seconds;
  for (const TableJob::Table& table : job.tables()) {
    const auto primes = static_cast<double>(table.primes);
    seconds += double(table.rows()) * primes * (primes * multiply_add_seconds + residue_seconds);
  }
  return seconds /
         (context.shares_assembly() ? context.unit_threads * context.place.ranks : context.threads);
}

double Assembler::memory_bytes(const TableJob& job, const Context& context, bool from_folder) {
  return AssemblySizes(job.tables().back(), context.shares_assembly() ? context : context.alone(),
                       from_folder)
      .bytes;
}

std::unique_ptr<jobs::Checkpoint> Assembler::checkpoint(const std::string& name,
                                                        double bytes) const {
  const bool is_small =
      !request().up_to &&
      AssemblySizes(job_.tables().back(), context(), true).units < least_shared_units;
  if (folder_.empty() || !context().is_root() || is_small ||
      job_.residue_bytes() < costs::assembly::least_checkpointed_bytes)
    return nullptr;
  const std::optional<io::Disk> disk = io::disk_of(folder_);
  const double held = jobs::WorkFolder::stored_bytes(folder_) - job_.residue_bytes();
  const bool has_room = !disk || bytes <= disk->free_bytes + std::max(held, 0.0);
  auto opened = has_room ? jobs::Checkpoint::open(folder_, name) : nullptr;
  if (!opened) {
    context().log(fmt::format(
        "this assembly cannot be resumed: {} {}", folder_,
        has_room ? "cannot be written and locked" : "has no room for " + byte_size(bytes)));
  }
  return opened;
}

void Assembler::pass(const Problem& table, const RowVisitor& visit,
                     Destination& destination) const {
  const TableJob::Table& residues = job_.tables()[request().up_to ? table.items : 0];
  const bool is_shared = context().shares_assembly() &&
                         AssemblySizes(residues, context(), false).units >= least_shared_units;
  if (!is_shared && !context().is_root()) return;
  Context workers = is_shared ? context() : context().alone();
  if (!destination.shows_progress) workers.options.progress = nullptr;
  const AssemblySizes sizes(residues, workers, !folder_.empty());
  AssemblyTask task(job_, residues, sizes, reader_, visit, destination);
  if (!context().is_root()) return jobs::run_units(task, {}, task.open_backends(), workers, {});

  const RandomPoint point = point_of_pass(destination);
  Fingerprint whole(point, 0);
  u64 first = 0;
  for (std::optional<jobs::Part> state; first < sizes.units && (state = destination.replay());
       ++first) {
    workers.poll("resuming", double(first) / double(sizes.units));
    append_fingerprint(whole, task.rows_in(first), *state);
  }
  if (first > 0 && (first < sizes.units || !request().up_to))
    context().log(fmt::format("resuming the assembly: {} of {} units are already in {}", first,
                              sizes.units, folder_));
  std::vector<u64> units(sizes.units - first);
  std::iota(units.begin(), units.end(), first);
  task.start(whole, point);
  jobs::run_units(task, units, task.open_backends(), workers,
                  [&](u64 unit, jobs::Part&& part) { task.accept(unit, std::move(part)); });
  if (const std::string failure = whole.failure(table); !failure.empty()) {
    if (destination.checkpoint) destination.checkpoint->remove();
    throw RunError("the computed table failed its check and is not published: " + failure +
                   "; run `self_test()`");
  }
}

}  // namespace linprobe::exact
