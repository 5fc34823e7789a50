// A checkpoint keeps unfinished output in a work folder, so that its assembly can resume. It is a
// list of entries. Their bytes are appended to one file, and a journal has the length, the checksum
// and the state of each. docs/clusters.md describes the layout.
#pragma once

#include <span>
#include <utility>

#include "jobs/extents.hpp"
#include "jobs/job.hpp"

namespace linprobe::jobs {

/// An entry has some output, and the state that a later run needs to resume after it.
struct Entry {
  std::string bytes;
  Part state;
};

/// Nothing is synced until the end, since an entry that a crash has torn fails its checksum.
class Checkpoint {
 public:
  /// Opens a checkpoint, and cuts it off at its first damaged entry. Returns null if the folder
  /// cannot be written, or if another process has this checkpoint open.
  static std::unique_ptr<Checkpoint> open(const std::string& folder, const std::string& name,
                                          const Context& context);
  /// Removes the checkpoints that no process has open, unless their name is `kept`.
  static void remove_all(const std::string& folder, const std::string& kept = {});
  /// Returns the size of the output that a checkpoint holds, which is 0 if there is none.
  static double stored_bytes(const std::string& folder, const std::string& name);

  /// Returns the next entry of an earlier run, or nothing after the last. Its bytes are read only
  /// if they are wanted.
  std::optional<Entry> replay(bool with_bytes);

  /// New entries are appended in three steps, each of which throws RunError if it fails. reserve()
  /// returns the offset of their bytes. Any thread or process may then write them. At last record()
  /// enters each in the journal, in the order of their offsets.
  u64 reserve(u64 bytes) { return std::exchange(data_end_, data_end_ + bytes); }
  static Extent write(const io::FileView& data, u64 offset, const Entry& entry);
  void record(const Extent& extent, std::span<const u32> state);

  /// Returns the file of the entries' bytes, whose name is its path.
  [[nodiscard]] io::FileView data() const { return {data_.get(), stem_ + ".data"}; }

  /// Commits the bytes of all entries as `file`. Throws RunError if it fails, or if they are not
  /// those that were written.
  void publish(io::AtomicFile& file, const Context& context);
  void remove();

 private:
  explicit Checkpoint(std::string stem) : stem_(std::move(stem)) {}
  static std::unique_ptr<Checkpoint> lock(const std::string& folder, const std::string& name);
  [[nodiscard]] io::FileView journal() const;
  /// Reads the record at `position`, which it advances, and returns its extent at the offset 0.
  std::optional<Extent> read_record(u64& position, Part& state) const;
  void keep_intact_entries(const Context& context);
  [[noreturn]] void report_change() const;

  std::string stem_;
  io::Descriptor journal_;
  io::Descriptor data_;
  std::vector<Extent> extents_;  ///< Each recorded entry has one.
  u64 journal_end_ = 0;
  u64 data_end_ = 0;
  std::size_t earlier_entries_ = 0;
  std::size_t replayed_entries_ = 0;
  u64 replayed_journal_ = 0;
};

}  // namespace linprobe::jobs
