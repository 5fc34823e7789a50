// Holds a plan against the memory and the disks, before any work is done.
#include "api/admission.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <system_error>
#include <utility>

#include "base/quantities.hpp"
#include "io/byte_input.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe::api {
namespace {

void require_space(const std::optional<io::Disk>& disk, double bytes, const std::string& needs) {
  if (!disk || bytes <= disk->free_bytes) return;
  throw InputError(fmt::format(
      "{} about {} of disk space, and only {} is free; free some or choose another path", needs,
      byte_size(bytes), byte_size(disk->free_bytes)));
}

void require_disks(const Plan& plan, const Context& context, io::Sink* sink) {
  const io::AtomicFile* file = sink != nullptr ? sink->file() : nullptr;
  const std::optional<io::Disk> output_disk = file != nullptr ? file->disk() : std::nullopt;
  const double output = double(plan.output_bytes) *
                        (file != nullptr && sink->is_compressed() ? costs::compressed_share : 1);
  const std::string& folder = context.options.work;
  if (plan.units > 0 && !folder.empty()) {
    // What the folder holds already, of the parts or of the output, needs no more room.
    const double work = double(plan.work_bytes) - jobs::WorkFolder::stored_bytes(folder);
    const std::optional<io::Disk> work_disk = io::disk_of(folder);
    if (output_disk && work_disk && output_disk->device == work_disk->device)
      return require_space(work_disk, output + work, file->name() + " and the work folder need");
    require_space(work_disk, work, "the work folder " + folder + " needs");
  }
  if (file != nullptr) require_space(output_disk, output, file->name() + " needs");
}

}  // namespace

void admit(const Plan& plan, const Context& context, const std::string& advice, io::Sink* sink) {
  context.require_memory(double(plan.memory_bytes), advice);
  if (context.is_root()) require_disks(plan, context, sink);
  if (plan.units == 0) context.announce(plan.seconds);
}

Plan linear_plan(std::string method, double seconds, double memory_bytes, double output_bytes) {
  return {std::move(method), "cpu", seconds, u64(costs::process_bytes + memory_bytes),
          u64(output_bytes)};
}

double input_bytes(const std::string& path) {
  if (std::error_code error; path == "-" || std::filesystem::is_other(path, error)) return 0;
  const io::ByteInput input(path);
  return double(input.stored_size()) / (input.is_compressed() ? costs::compressed_share : 1);
}

}  // namespace linprobe::api
