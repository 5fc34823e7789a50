// Sends a table to its output. If the work folder is on the same disk, the output grows there as a
// checkpoint and is moved into place at the end, so that its bytes are written only once.
#include "formats/tables/table_writer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <system_error>

#include "exact/table_job.hpp"
#include "formats/output.hpp"
#include "formats/tables/hdf5.hpp"
#include "formats/tables/text_layouts.hpp"

namespace linprobe::formats {
namespace {

bool shares_disk(const std::string& folder, io::Sink& sink) {
  if (folder.empty() || sink.is_direct()) return false;
  const std::optional<io::Disk> ours = sink.file()->disk();
  const std::optional<io::Disk> theirs = io::disk_of(folder);
  return ours && theirs && ours->device == theirs->device;
}

/// Returns rank 0's answer on every rank that shares the assembly.
bool agreed(bool answer, const Context& context) {
  return context.shares_assembly() ? context.agree_on(answer ? 1 : 0) != 0 : answer;
}

/// The name has the release since which the format's text has stayed the same, byte for byte. A
/// release that changes the text must not continue the checkpoint of an earlier one.
std::string checkpoint_name(Format format, const Output& output) {
  return fmt::format("{}-{}{}{}", format == Format::text ? "1.2.0" : "1.1.0", format_name(format),
                     output.no_counts ? "-no-counts" : "",
                     io::names_gzip(output.path) ? "-gz" : "");
}

void check_first(const exact::TableSource& source) {
  exact::Destination nowhere{.checkpoint = source.checkpoint("check", {})};
  source.for_each_table([&](const Problem& table) { source.pass(table, {}, nowhere); });
}

void write_layout(const exact::TableSource& source, const Output& output, io::Sink* sink) {
  const Format format = exact_format(output);
  const bool is_direct = agreed(sink != nullptr && sink->is_direct(), source.context());
  // Output that a reader sees at once must be checked by a pass beforehand. The text format of a
  // single table needs no extra pass, since that of its summary ends before anything is written.
  if (is_direct && !source.is_checked() && (format != Format::text || source.request().up_to))
    check_first(source);
  exact::Destination destination{.stage = "writing",
                                 .compressed = io::names_gzip(output.path),
                                 .shows_progress = sink == nullptr || !sink->is_terminal()};
  const bool grows_in_folder = sink != nullptr && shares_disk(source.checkpoint_folder(), *sink);
  if (!is_direct) {
    const double bytes = table_bytes(source.request(), output) *
                         (destination.compressed ? costs::compressed_share : 1);
    destination.checkpoint = source.checkpoint(
        checkpoint_name(format, output),
        grows_in_folder ? exact::CheckpointRoom{0, bytes} : exact::CheckpointRoom{bytes, 0});
  }
  const bool is_moved = destination.checkpoint && grows_in_folder;
  if (sink != nullptr && is_direct)
    destination.consume = [&](std::string_view bytes) { sink->write_stored(bytes); };
  if (sink != nullptr && !is_direct && !is_moved)
    destination.send_to(*sink->file(), source.context());
  if (format == Format::text)
    write_as_text(source, output.no_counts, !is_screen(output), destination);
  if (format == Format::csv) write_as_csv(source, output.no_counts, destination);
  if (format == Format::json) write_as_json(source, output.no_counts, destination);
  if (format == Format::bfile) write_as_bfile(source, output.no_counts, destination);
  if (sink == nullptr) return;
  if (is_moved) return destination.checkpoint->publish(*sink->file(), source.context());
  is_direct ? sink->commit() : destination.commit(source.context());
}

}  // namespace

Format exact_format(const Output& output) {
  const Format format = resolve_format(
      output, {Format::text, Format::csv, Format::json, Format::bfile, Format::hdf5});
  if (format != Format::hdf5) return format;
  require_hdf5();
  std::error_code error;
  if (output.path.empty() || output.path == "-" || output.path == "/dev/stdout" ||
      io::names_gzip(output.path) || std::filesystem::is_other(output.path, error))
    throw InputError("HDF5 goes only to a plain file; name one that ends in .h5");
  return format;
}

double table_bytes(const TableRequest& request, const Output& output) {
  namespace size = costs::table_size;
  const Format format = exact_format(output);
  const double row_bytes = format == Format::hdf5   ? size::hdf5_row_bytes
                           : format == Format::csv  ? size::csv_row_bytes
                           : !output.no_counts      ? size::other_row_bytes
                           : format == Format::json ? size::json_point_bytes
                                                    : size::probability_row_bytes;
  const double digit_bytes = output.no_counts ? 0 : format == Format::hdf5 ? 4.0 / 9 : 1;
  double bytes = 0;
  for (const Problem& table : exact::problems_of(request)) {
    if (format == Format::text) bytes += size::summary_bytes;
    if (format == Format::text && is_screen(output)) continue;
    const double digits = std::log10(2.0) * static_cast<double>(exact::bits_needed(table));
    const auto n = static_cast<double>(table.items);
    const double typical =
        std::min(digits, n * std::log10(1 + size::crowding * n) +
                             size::share_of_room * (digits - n * std::log10(1 + n)));
    bytes += static_cast<double>(exact::rows_of(table)) *
             (std::max(typical, 1.0) * digit_bytes + row_bytes);
  }
  return bytes;
}

double writer_memory_bytes(const TableRequest& request, const Output& output) {
  const Format format = exact_format(output);
  if (format == Format::hdf5) return costs::hdf5_library_bytes;
  return format == Format::text ? double(sizeof(double) * exact::rows_of(request.problem)) : 0;
}

void write_tables(const exact::TableSource& source, const Output& output, io::Sink* sink) {
  if (exact_format(output) == Format::hdf5) {
    const bool is_beside = sink != nullptr && shares_disk(source.checkpoint_folder(), *sink);
    const double bytes = table_bytes(source.request(), output);
    write_as_hdf5(source, output.no_counts,
                  source.checkpoint(output.no_counts ? "hdf5-no-counts" : "hdf5",
                                    {bytes, is_beside ? bytes : 0}),
                  sink);
  } else {
    write_layout(source, output, sink);
  }
  if (sink != nullptr && !source.checkpoint_folder().empty())
    jobs::Checkpoint::remove_all(source.checkpoint_folder());
}

}  // namespace linprobe::formats
