// Appends entries with their records, and reads back those that are intact.
#include "jobs/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <system_error>

namespace linprobe::jobs {
namespace {

constexpr std::string_view checkpoint_prefix = "assembly-";
constexpr std::string_view journal_ending = ".journal";
constexpr std::array<char, 8> record_magic{'L', 'P', 'A', 'S', 'S', 'M', '0', '1'};
constexpr u64 longest_entry = u64{1} << 28;

struct Record {
  std::array<char, 8> magic;
  u64 bytes;
  u64 state_words;
  u64 checksum;  ///< This is the XXH3 of the bytes, seeded with that of the state.
};

u64 checksum_of(std::string_view bytes, std::span<const u32> state) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(),
                              XXH3_64bits(state.data(), state.size_bytes()));
}

}  // namespace

std::unique_ptr<Checkpoint> Checkpoint::open(const std::string& folder, const std::string& name) {
  std::unique_ptr<Checkpoint> checkpoint(
      new Checkpoint(fmt::format("{}/{}{}", folder, checkpoint_prefix, name)));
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

void Checkpoint::remove_all(const std::string& folder) {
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
    if (const std::unique_ptr<Checkpoint> checkpoint = open(folder, name)) checkpoint->remove();
  }
}

std::optional<Checkpoint::Entry> Checkpoint::read_entry() {
  const auto read = [](const io::Descriptor& file, void* to, std::size_t size, u64 offset) {
    return io::read_at(file.get(), to, size, offset) == static_cast<i64>(size);
  };
  Record record{};
  if (!read(journal_, &record, sizeof record, journal_end_) || record.magic != record_magic ||
      std::max(record.bytes, record.state_words) > longest_entry) {
    return std::nullopt;
  }
  Entry entry{std::string(record.bytes, '\0'), Part(record.state_words)};
  const std::size_t state_bytes = sizeof(u32) * entry.state.size();
  if (!read(journal_, entry.state.data(), state_bytes, journal_end_ + sizeof record) ||
      !read(data_, entry.bytes.data(), record.bytes, data_end_) ||
      checksum_of(entry.bytes, entry.state) != record.checksum) {
    return std::nullopt;
  }
  journal_end_ += sizeof record + state_bytes;
  data_end_ += record.bytes;
  return entry;
}

std::optional<Checkpoint::Entry> Checkpoint::replay() {
  if (!replaying_) return std::nullopt;
  std::optional<Entry> entry = read_entry();
  replaying_ = entry.has_value();
  if (!replaying_ && (::ftruncate(journal_.get(), off_t(journal_end_)) != 0 ||
                      ::ftruncate(data_.get(), off_t(data_end_)) != 0))
    throw RunError(fmt::format("cannot write to {}.data: {}", stem_, io::last_system_error()));
  return entry;
}

void Checkpoint::write(const io::Descriptor& file, std::string_view bytes, u64& end) const {
  while (!bytes.empty()) {
    const ssize_t written =
        ::pwrite(file.get(), bytes.data(), bytes.size(), static_cast<off_t>(end));
    if (written < 0 && errno != EINTR) {
      throw RunError(fmt::format(
          "cannot write to {}.data: {}; what is finished is kept, and the same command resumes",
          stem_, io::last_system_error()));
    }
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
    end += std::max<ssize_t>(written, 0);
  }
}

void Checkpoint::append(std::string_view bytes, std::span<const u32> state) {
  constexpr int write_back_bits = 24;
  const u64 start = data_end_;
  write(data_, bytes, data_end_);
  if (start >> write_back_bits != data_end_ >> write_back_bits)
    ::sync_file_range(data_.get(), 0, 0, SYNC_FILE_RANGE_WRITE);
  const Record record{record_magic, bytes.size(), state.size(), checksum_of(bytes, state)};
  std::string bytes_of_record(reinterpret_cast<const char*>(&record), sizeof record);
  write(journal_,
        bytes_of_record.append(reinterpret_cast<const char*>(state.data()), state.size_bytes()),
        journal_end_);
}

void Checkpoint::publish(io::AtomicFile& file) {
  if (::ftruncate(data_.get(), off_t(data_end_)) != 0 || ::fsync(data_.get()) != 0)
    throw RunError(fmt::format("cannot write to {}.data: {}", stem_, io::last_system_error()));
  // A rename fails between two mounts of one disk, and the bytes are then copied.
  if (!file.commit_from(stem_ + ".data")) {
    journal_end_ = data_end_ = 0;
    const u64 size = ::lseek(data_.get(), 0, SEEK_END);
    while (data_end_ < size) {
      const std::optional<Entry> entry = read_entry();
      if (!entry) throw RunError(stem_ + ".data has changed; run the same command again");
      file.write(entry->bytes);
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
