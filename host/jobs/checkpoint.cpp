// Appends entries with their records, and reads back those that are intact.
#include "jobs/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include <array>
#include <filesystem>
#include <system_error>

namespace linprobe::jobs {
namespace {

constexpr std::string_view checkpoint_prefix = "assembly-";
constexpr std::string_view journal_ending = ".journal";
constexpr std::array<char, 8> record_magic{'L', 'P', 'A', 'S', 'S', 'M', '0', '1'};
/// A record that claims more than these is damaged. A block of rows has a few megabytes, and its
/// state has about one word for each prime.
constexpr u64 longest_entry = u64{1} << 28;
constexpr u64 longest_state = u64{1} << 17;

struct Record {
  std::array<char, 8> magic;
  u64 bytes;
  u64 state_words;
  u64 checksum;  ///< This is the XXH3 of the bytes, seeded with that of the state.
};

u64 seed_of(std::span<const u32> state) { return XXH3_64bits(state.data(), state.size_bytes()); }

std::string stem_of(const std::string& folder, const std::string& name) {
  return fmt::format("{}/{}{}", folder, checkpoint_prefix, name);
}

}  // namespace

std::unique_ptr<Checkpoint> Checkpoint::open(const std::string& folder, const std::string& name,
                                             const Context& context) {
  std::unique_ptr<Checkpoint> checkpoint = lock(folder, name);
  if (checkpoint) checkpoint->keep_intact_entries(context);
  return checkpoint;
}

std::unique_ptr<Checkpoint> Checkpoint::lock(const std::string& folder, const std::string& name) {
  std::unique_ptr<Checkpoint> checkpoint(new Checkpoint(stem_of(folder, name)));
  const auto open_file = [&](std::string_view ending) {
    return ::open((checkpoint->stem_ + std::string(ending)).c_str(), O_RDWR | O_CREAT | O_CLOEXEC,
                  0666);
  };
  checkpoint->journal_.reset(open_file(journal_ending));
  const int journal = checkpoint->journal_.get();
  // Where locks do not work, a second writer's entries could mix with these unseen.
  struct stat status {};
  if (journal < 0 || ::flock(journal, LOCK_EX | LOCK_NB) != 0 || ::fstat(journal, &status) != 0 ||
      status.st_nlink == 0)
    return nullptr;
  checkpoint->data_.reset(open_file(".data"));
  return checkpoint->data_.get() < 0 ? nullptr : std::move(checkpoint);
}

void Checkpoint::remove_all(const std::string& folder, const std::string& kept) {
  namespace fs = std::filesystem;
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().stem().string();
    if (name.starts_with(checkpoint_prefix) && entry->path().extension() == journal_ending)
      names.push_back(name.substr(checkpoint_prefix.size()));
  }
  for (const std::string& name : names) {
    if (name == kept) continue;
    if (const std::unique_ptr<Checkpoint> checkpoint = lock(folder, name)) checkpoint->remove();
  }
}

double Checkpoint::stored_bytes(const std::string& folder, const std::string& name) {
  std::error_code error;
  const u64 bytes = std::filesystem::file_size(stem_of(folder, name) + ".data", error);
  return error ? 0 : static_cast<double>(bytes);
}

io::FileView Checkpoint::journal() const {
  return {journal_.get(), stem_ + std::string(journal_ending)};
}

std::optional<Extent> Checkpoint::read_record(u64& position, Part& state) const {
  const auto read = [&](void* to, std::size_t size) {
    return io::read_at(journal_.get(), to, size, std::exchange(position, position + size)) ==
           static_cast<i64>(size);
  };
  Record record{};
  if (!read(&record, sizeof record) || record.magic != record_magic ||
      record.bytes > longest_entry || record.state_words > longest_state) {
    return std::nullopt;
  }
  state.resize(record.state_words);
  if (!read(state.data(), sizeof(u32) * state.size())) return std::nullopt;
  return Extent{0, record.bytes, seed_of(state), record.checksum};
}

void Checkpoint::keep_intact_entries(const Context& context) {
  std::vector<u64> record_ends{0};
  Part state;
  for (u64 position = 0; std::optional<Extent> extent = read_record(position, state);) {
    extent->offset = reserve(extent->bytes);
    extents_.push_back(*extent);
    record_ends.push_back(position);
  }
  earlier_entries_ = count_intact(data(), extents_, context);
  if (earlier_entries_ < extents_.size()) data_end_ = extents_[earlier_entries_].offset;
  extents_.resize(earlier_entries_);
  journal_end_ = record_ends[earlier_entries_];
  journal().resize(journal_end_);
  data().resize(data_end_);
}

void Checkpoint::report_change() const {
  throw RunError(fmt::format(
      "{} was changed while the job ran, so the table is not published; the same command resumes "
      "from before the damage",
      data().name));
}

std::optional<Entry> Checkpoint::replay(bool with_bytes) {
  if (replayed_entries_ == earlier_entries_) return std::nullopt;
  const Extent& extent = extents_[replayed_entries_++];
  Entry entry;
  const std::optional<Extent> recorded = read_record(replayed_journal_, entry.state);
  if (!recorded || recorded->seed != extent.seed ||
      (with_bytes && !read_extent(data(), extent, entry.bytes)))
    report_change();
  return entry;
}

Extent Checkpoint::write(const io::FileView& data, u64 offset, const Entry& entry) {
  return write_extent(data, offset, entry.bytes, seed_of(entry.state));
}

void Checkpoint::record(const Extent& extent, std::span<const u32> state) {
  const Record record{record_magic, extent.bytes, state.size(), extent.checksum};
  std::string bytes(reinterpret_cast<const char*>(&record), sizeof record);
  bytes.append(reinterpret_cast<const char*>(state.data()), state.size_bytes());
  journal().write_at(journal_end_, bytes);
  journal_end_ += bytes.size();
  extents_.push_back(extent);
}

void Checkpoint::publish(io::AtomicFile& file, const Context& context) {
  data().resize(data_end_);
  if (!sync_and_confirm(data(), extents_, context)) report_change();
  // The bytes are copied if another file has taken their name, or if the rename fails, as it does
  // between two mounts of one disk.
  if (!io::leads_to(data().name, data_.get()) || !file.commit_from(data().name)) {
    std::string bytes;
    for (const Extent& extent : extents_) {
      if (!read_extent(data(), extent, bytes)) report_change();
      file.write(bytes);
    }
    file.commit();
  }
  remove();
}

void Checkpoint::remove() {
  ::unlink((stem_ + ".data").c_str());
  ::unlink((stem_ + std::string(journal_ending)).c_str());
}

}  // namespace linprobe::jobs
