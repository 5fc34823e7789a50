// A destination takes the bytes of a pass over a table. It sends them to a checkpoint, to a file or
// to a consumer, or to the checkpoint and one of the other two.
#pragma once

#include "jobs/checkpoint.hpp"

namespace linprobe::exact {

using Entries = std::span<const jobs::Entry>;

/// A FileLayout decides where in a file the bytes of entries belong. This one puts them one after
/// another. Its three steps are those of a Destination.
class FileLayout {
 public:
  virtual ~FileLayout() = default;

  [[nodiscard]] virtual jobs::Part measure(Entries entries) const;
  virtual jobs::Part place(std::span<const u32> sizes);
  [[nodiscard]] virtual std::vector<jobs::Extent> write(Entries entries,
                                                        std::span<const u32> places,
                                                        const io::FileView& file) const;
  /// Cuts off anything that another program has appended to the finished file.
  virtual void trim(const io::FileView& file) const { file.resize(end_); }

 private:
  u64 end_ = 0;
};

/// These are the files of a destination, as one process has them open. Either may be absent.
struct DestinationFiles {
  io::FileView checkpoint;
  io::FileView output;
};

/// Every run makes the same entries in the same order, so each matches one entry of the checkpoint.
/// On ranks other than 0, a destination has no checkpoint or file, and its consumer gets nothing.
struct Destination {
  std::string stage = "checking";
  /// The consumer gets all bytes in order, on the calling thread.
  std::function<void(std::string_view)> consume{};
  std::unique_ptr<jobs::Checkpoint> checkpoint{};
  io::AtomicFile* file = nullptr;
  std::unique_ptr<FileLayout> layout = std::make_unique<FileLayout>();
  bool compressed = false;  ///< If this is set, each entry's bytes are a member of gzip.
  bool shows_progress = true;
  /// These are the stretches of `file` that were written while other programs could open it.
  std::vector<jobs::Extent> exposed{};

  /// Sets `file`. If other ranks may come to write it, it gets its name at once, so that every byte
  /// counts as exposed.
  void send_to(io::AtomicFile& output, const Context& context);

  /// Writes text that stands between the counts, such as a header, unless the checkpoint has it
  /// already.
  void write(std::string_view text);
  /// Takes one entry through all the steps below, on the calling thread.
  void deliver(const jobs::Entry& entry);
  /// Delivers the next entry of an earlier run again, and returns its state. Returns nothing if the
  /// checkpoint has no more entries.
  std::optional<jobs::Part> replay();

  /// Consecutive entries are delivered in four steps, each of which takes the result of the one
  /// before. Only measure() and store() touch their bytes, and any thread of any rank may call
  /// those. place() and confirm() are for rank 0's calling thread, in the order of the entries.
  [[nodiscard]] jobs::Part measure(Entries entries) const;
  jobs::Part place(std::span<const u32> sizes);
  [[nodiscard]] jobs::Part store(Entries entries, std::span<const u32> places,
                                 const DestinationFiles& files) const;
  /// Throws RunError if store() has failed, after recording the entries before the failure.
  void confirm(std::span<const u32> receipt);

  /// Does the first three steps at once on the calling thread, and feeds the consumer.
  jobs::Part store_in_turn(Entries entries);

  [[nodiscard]] DestinationFiles files() const;
  /// Notes stretches of `file` that commit() must read back, if other programs can open it.
  void expose(const std::vector<jobs::Extent>& extents);
  /// Publishes `file`, unless it has changed since it was written.
  void commit(const Context& context);
};

}  // namespace linprobe::exact
