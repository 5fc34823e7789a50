// Runs the assembly of a table from where its checkpoint ends, and checks the whole table.
#include "exact/assembler.hpp"

#include <fmt/format.h>

#include "base/quantities.hpp"
#include "exact/assembly_task.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::exact {
namespace {

/// A table with fewer blocks than this is assembled by one process and without a checkpoint, since
/// it is finished before sharing or saving the work could pay.
constexpr u64 least_shared_blocks = 16;

/// Returns the random point at which a pass checks its table. The fingerprints in a checkpoint are
/// values at the point of the run that began the pass, so the first entry records that point.
RandomPoint point_of_pass(Destination& destination) {
  if (const std::optional<jobs::Part> state = destination.replay(); state && state->size() == 4)
    return {jobs::number_at(*state, 0), jobs::number_at(*state, 2)};
  RandomPoint point = RandomPoint::independent();
  jobs::Part words;
  for (const u64 number : {point.prime(), point.point()}) jobs::append_number(words, number);
  destination.deliver({{}, words});
  return point;
}

}  // namespace

double Assembler::seconds(const TableJob& job, double output_bytes, const Context& context) {
  double seconds = output_bytes * costs::assembly::output_byte_seconds;
  for (const TableJob::Table& table : job.tables())
    seconds += double(table.rows()) * seconds_to_join_a_row(table);
  return seconds /
         (context.shares_assembly() ? context.unit_threads * context.place.ranks : context.threads);
}

double Assembler::memory_bytes(const TableJob& job, const Context& context, bool from_folder) {
  return AssemblySizes(job.tables().back(), context.shares_assembly() ? context : context.alone(),
                       from_folder)
      .bytes;
}

std::unique_ptr<jobs::Checkpoint> Assembler::checkpoint(const std::string& name,
                                                        CheckpointRoom room) const {
  const bool is_small =
      !request().up_to &&
      AssemblySizes(job_.tables().back(), context(), true).blocks < least_shared_blocks;
  if (folder_.empty() || !context().is_root() || is_small ||
      job_.residue_bytes() < costs::assembly::least_checkpointed_bytes)
    return nullptr;
  const auto fits = [&](double wanted) {
    const std::optional<io::Disk> disk = io::disk_of(folder_);
    return !disk || wanted <= disk->free_bytes + jobs::Checkpoint::stored_bytes(folder_, name);
  };
  // The sizes are estimates. Unless there is room to spare, the checkpoints of other formats go
  // first, since they could fill the disk on every attempt.
  const double bytes = room.checkpoint_bytes + room.output_bytes;
  if (!fits(2 * bytes)) jobs::Checkpoint::remove_all(folder_, name);
  const bool has_room = room.checkpoint_bytes == 0 || fits(bytes);
  if (!has_room) jobs::Checkpoint::remove_all(folder_);
  auto opened = has_room ? jobs::Checkpoint::open(folder_, name, context()) : nullptr;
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
                         AssemblySizes(residues, context(), false).blocks >= least_shared_blocks;
  if (!is_shared && !context().is_root()) return;
  Context workers = is_shared ? context() : context().alone();
  if (!destination.shows_progress) workers.options.progress = nullptr;
  // Another rank learns only later whether there is a folder, and rank 0 then limits the units.
  const AssemblySizes sizes(residues, workers, !folder_.empty() || !context().is_root());
  if (!context().is_root()) {
    const AssemblyAccess access(job_, sizes, workers);
    return AssemblyTask(job_, residues, sizes, access, visit, destination).serve(workers);
  }

  const RandomPoint point = point_of_pass(destination);
  Fingerprint whole(point, 0);
  u64 first = 0;
  for (std::optional<jobs::Part> state; first < sizes.blocks && (state = destination.replay());
       ++first) {
    workers.poll("resuming", double(first) / double(sizes.blocks));
    append_fingerprint(whole, sizes.rows_in(first, 1), *state);
  }
  if (first > 0 && (first < sizes.blocks || !request().up_to))
    context().log(fmt::format("resuming the assembly: {} of {} units are already in {}", first,
                              sizes.blocks, folder_));
  const AssemblyAccess access(reader_, folder_, destination, point, sizes, workers);
  AssemblyTask(job_, residues, sizes, access, visit, destination).coordinate(whole, workers);
  if (const std::string failure = whole.failure(table); !failure.empty()) {
    if (destination.checkpoint) destination.checkpoint->remove();
    throw RunError("the computed table failed its check and is not published: " + failure +
                   "; run `self_test()`");
  }
}

}  // namespace linprobe::exact
