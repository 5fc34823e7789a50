// Files that appear whole or not at all, and reads that report their failures.
#pragma once

#include <future>
#include <linprobe/common.hpp>
#include <string_view>

#include "core/portable.hpp"

namespace linprobe::io {

/// Temporary files start with this, so that a work folder can tell them from strangers.
inline constexpr std::string_view temporary_prefix = ".linprobe-partial-";

class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(-1); }

  void reset(int number);
  [[nodiscard]] int get() const { return number_; }

 private:
  int number_ = -1;
};

std::string last_system_error();

/// Reads until `size` bytes or the end of the file, and returns how many; -1 on failure.
i64 read_at(int descriptor, void* to, std::size_t size, u64 offset);

struct Disk {
  u64 device;
  double free_bytes;
};

/// The disk that holds the path, or would; nothing if it does not say.
std::optional<Disk> disk_of(const std::string& path);

/// Removes the temporary files in a folder whose writers have died.
void remove_stale_files(const std::string& folder);

/// Writes go to a file without a name, or with a hidden one, until commit() syncs and renames
/// it. Standard output (an empty path), devices and pipes are written directly.
class AtomicFile {
 public:
  /// Throws InputError if the path cannot be written.
  explicit AtomicFile(const std::string& path);
  ~AtomicFile();

  /// Whether a reader may see the bytes before commit().
  [[nodiscard]] bool is_direct() const { return target_.empty(); }
  [[nodiscard]] bool is_terminal() const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& folder() const { return folder_; }
  /// Nothing for a pipe or a device.
  [[nodiscard]] std::optional<Disk> disk() const;

  /// Throws RunError.
  void write(std::string_view bytes);
  /// Lets the disk start on what is written so far, so that commit() waits less.
  void start_write_back();
  void commit();
  /// Commits a finished file on the same disk in place of what was written. False if it cannot be
  /// moved.
  bool commit_from(const std::string& path);
  /// Returns the name of an empty hidden file, for a library that opens its output by name. That
  /// file is what commit() then publishes. It is not locked, so the library may lock it itself.
  const std::string& path_for_a_library();
  /// Like commit(), but leaves a file that is already there.
  void commit_if_absent();

 private:
  [[noreturn]] void fail() const;
  void open_named();
  void finish_write_back();
  void sync_and_name();
  void sync_folder() const;

  std::string name_;  ///< For messages.
  std::string target_;
  std::string folder_;
  std::string temporary_;
  Descriptor file_;
  std::string library_path_;  ///< This is empty unless path_for_a_library() was called.
  Descriptor library_file_;
  std::future<int> write_back_;  ///< Last, so that it ends before the file is closed.
};

}  // namespace linprobe::io
