// A checkpoint keeps unfinished output in a work folder, so that its assembly can resume. It is a
// list of entries. Their bytes are appended to one file, and a journal has the length, the checksum
// and the state of each. docs/clusters.md describes the layout.
#pragma once

#include <span>
#include <utility>

#include "io/files.hpp"
#include "jobs/job.hpp"

namespace linprobe::jobs {

/// Nothing is synced until the end, since an entry that a crash has torn fails its checksum.
class Checkpoint {
 public:
  /// An entry has some output, and the state that a later run needs to resume after it.
  struct Entry {
    std::string bytes;
    Part state;
  };

  /// Returns null if the folder cannot be written, or if another process has this checkpoint open.
  static std::unique_ptr<Checkpoint> open(const std::string& folder, const std::string& name);
  /// Removes all of a folder's checkpoints that no process has open.
  static void remove_all(const std::string& folder);

  /// Returns the next entry of an earlier run. After the last intact one it returns nothing, and
  /// cuts off the rest of the files.
  std::optional<Entry> replay();
  /// This may be called only after replay() has returned nothing. Throws RunError if it fails.
  void append(std::string_view bytes, std::span<const u32> state);

  /// Syncs the bytes of all entries, and commits them as `file`. Throws RunError if it fails.
  void publish(io::AtomicFile& file);
  void remove();

 private:
  explicit Checkpoint(std::string stem) : stem_(std::move(stem)) {}
  std::optional<Entry> read_entry();
  void write(const io::Descriptor& file, std::string_view bytes, u64& end) const;

  std::string stem_;
  io::Descriptor journal_;
  io::Descriptor data_;
  u64 journal_end_ = 0;
  u64 data_end_ = 0;
  bool replaying_ = true;
};

}  // namespace linprobe::jobs
