// Finds the place of each entry in the checkpoint and in the output, writes it there, and records
// it.
#include "exact/destination.hpp"

#include <utility>

#include "io/sink.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::exact {
namespace {

u64 bytes_in(Entries entries) {
  u64 bytes = 0;
  for (const jobs::Entry& entry : entries) bytes += entry.bytes.size();
  return bytes;
}

jobs::Part packed(u64 number, const jobs::Part& list = {}) {
  jobs::Part words;
  jobs::append_number(words, number);
  jobs::append_list(words, list);
  return words;
}

}  // namespace

jobs::Part FileLayout::measure(Entries entries) const { return packed(bytes_in(entries)); }

jobs::Part FileLayout::place(std::span<const u32> sizes) {
  return packed(std::exchange(end_, end_ + jobs::number_at(sizes, 0)));
}

std::vector<jobs::Extent> FileLayout::write(Entries entries, std::span<const u32> places,
                                            const io::FileView& file) const {
  std::vector<jobs::Extent> extents;
  u64 offset = jobs::number_at(places, 0);
  for (const jobs::Entry& entry : entries) {
    extents.push_back(jobs::write_extent(file, offset, entry.bytes));
    offset += entry.bytes.size();
  }
  return extents;
}

void Destination::send_to(io::AtomicFile& output, const Context& context) {
  file = &output;
  if (context.shares_assembly()) output.hidden_path();
}

void Destination::write(std::string_view text) {
  if (!replay()) deliver({compressed ? io::gzip_member(text) : std::string(text), {}});
}

void Destination::deliver(const jobs::Entry& entry) { confirm(store_in_turn({&entry, 1})); }

std::optional<jobs::Part> Destination::replay() {
  if (!checkpoint) return std::nullopt;
  std::optional<jobs::Entry> entry = checkpoint->replay(consume || file != nullptr);
  if (!entry) return std::nullopt;
  if (consume && !entry->bytes.empty()) consume(entry->bytes);
  if (file != nullptr) {
    const Entries one(&*entry, 1);
    expose(layout->write(one, layout->place(layout->measure(one)), file->view()));
  }
  return std::move(entry->state);
}

jobs::Part Destination::measure(Entries entries) const {
  return packed(bytes_in(entries), layout->measure(entries));
}

jobs::Part Destination::place(std::span<const u32> sizes) {
  jobs::PartReader reader(sizes);
  const u64 bytes = reader.number();
  return packed(checkpoint ? checkpoint->reserve(bytes) : 0,
                file != nullptr ? layout->place(reader.words()) : jobs::Part());
}

/// A receipt has the extents that were written to the checkpoint, each with its entry's state. Then
/// it has those in the output, and at last the message of a failure, which is empty if there was
/// none.
jobs::Part Destination::store(Entries entries, std::span<const u32> places,
                              const DestinationFiles& files) const {
  jobs::PartReader reader(places);
  u64 offset = reader.number();
  std::vector<jobs::Extent> in_checkpoint;
  std::vector<jobs::Extent> in_output;
  std::string failure;
  try {
    for (const jobs::Entry& entry : files.checkpoint.is_open() ? entries : Entries()) {
      in_checkpoint.push_back(jobs::Checkpoint::write(files.checkpoint, offset, entry));
      offset += entry.bytes.size();
    }
    if (files.output.is_open()) in_output = layout->write(entries, reader.words(), files.output);
  } catch (const RunError& error) {
    failure = error.what();
  }
  jobs::Part receipt;
  jobs::append_list(receipt, in_checkpoint);
  for (std::size_t i = 0; i < in_checkpoint.size(); ++i)
    jobs::append_list(receipt, entries[i].state);
  jobs::append_list(receipt, in_output);
  jobs::append_list(receipt, failure);
  return receipt;
}

void Destination::confirm(std::span<const u32> receipt) {
  jobs::PartReader reader(receipt);
  try {
    for (const jobs::Extent& extent : reader.values<jobs::Extent>())
      checkpoint->record(extent, reader.words());
    expose(reader.values<jobs::Extent>());
    if (const std::string_view failure = reader.text(); !failure.empty())
      throw RunError(std::string(failure));
  } catch (const RunError& error) {
    if (!checkpoint) throw;
    throw RunError(std::string(error.what()) +
                   "; what is finished is kept, and once that is mended the same command resumes");
  }
}

jobs::Part Destination::store_in_turn(Entries entries) {
  for (const jobs::Entry& entry : entries) {
    if (consume && !entry.bytes.empty()) consume(entry.bytes);
  }
  return store(entries, place(measure(entries)), files());
}

DestinationFiles Destination::files() const {
  return {checkpoint ? checkpoint->data() : io::FileView(),
          file != nullptr ? file->view() : io::FileView()};
}

void Destination::expose(const std::vector<jobs::Extent>& extents) {
  if (file != nullptr && file->has_hidden_path())
    exposed.insert(exposed.end(), extents.begin(), extents.end());
}

void Destination::commit(const Context& context) {
  layout->trim(file->view());
  if (!exposed.empty() && !jobs::sync_and_confirm(file->view(), exposed, context)) {
    throw RunError(file->hidden_path() + " was changed while the job ran, so " + file->name() +
                   " is not published; run the same command again");
  }
  file->commit();
}

}  // namespace linprobe::exact
