// Writes files that appear whole or not at all, and reads files without hiding failures.
#pragma once

#include <linprobe/common.hpp>
#include <string_view>

#include "core/portable.hpp"

namespace linprobe::io {

/// The names of temporary files start with this, so that a work folder can tell them from other
/// people's files.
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

/// Tells whether a path still leads to this open file.
bool leads_to(const std::string& path, int descriptor);

/// Reads `size` bytes, or up to the end of the file, and returns how many it got. Returns -1 on
/// failure.
i64 read_at(int descriptor, void* to, std::size_t size, u64 offset);

/// A FileView is a file that someone else keeps open. Several threads may use it at once. Its
/// functions throw RunError if they fail.
struct FileView {
  int descriptor = -1;
  std::string name;  ///< This is how messages refer to the file.

  [[nodiscard]] bool is_open() const { return descriptor >= 0; }
  /// Writes bytes at an offset. A long write also starts on its way to the disk, so that the disk
  /// works while the program does, and sync() has little left to wait for.
  void write_at(u64 offset, std::string_view bytes) const;
  void resize(u64 bytes) const;
  void sync() const;
  /// Reports the failure that errno describes.
  [[noreturn]] void fail() const;
};

struct Disk {
  u64 device;
  double free_bytes;
};

/// Returns the disk that holds the path, or that would hold it if it existed. Returns nothing if
/// the file system reports no size.
std::optional<Disk> disk_of(const std::string& path);

/// Removes the temporary files in a folder whose writers have died.
void remove_stale_files(const std::string& folder);

/// An AtomicFile writes to a file without a name, or with a hidden one, until commit() syncs and
/// renames it. Standard output, for which the path is empty, and devices and pipes are written
/// directly.
class AtomicFile {
 public:
  /// Throws InputError if the path cannot be written.
  explicit AtomicFile(const std::string& path);
  ~AtomicFile();

  /// Returns whether a reader may see the bytes before commit().
  [[nodiscard]] bool is_direct() const { return target_.empty(); }
  [[nodiscard]] bool is_terminal() const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& folder() const { return folder_; }
  /// Returns the disk of the file, or nothing for a pipe or a device.
  [[nodiscard]] std::optional<Disk> disk() const;

  /// Throws RunError if the bytes cannot be written.
  void write(std::string_view bytes);
  /// Returns the file, for reading it and for writing it at offsets. It must not be direct.
  [[nodiscard]] FileView view() const { return {file_.get(), name_}; }
  /// Gives the unfinished file a hidden name, if it has none, by which other processes can open it.
  const std::string& hidden_path();
  [[nodiscard]] bool has_hidden_path() const { return !temporary_.empty(); }
  void commit();
  /// Commits a finished file on the same disk in place of what was written here. Returns false if
  /// that file cannot be moved.
  bool commit_from(const std::string& path);
  /// Does what commit() does, unless the target already exists, in which case that stays.
  void commit_if_absent();

 private:
  [[noreturn]] void fail() const { view().fail(); }
  void open_named();
  void sync_folder() const;

  std::string name_;  ///< This is how messages refer to the file.
  std::string target_;
  std::string folder_;
  std::string temporary_;
  Descriptor file_;
  u64 written_ = 0;
};

}  // namespace linprobe::io
