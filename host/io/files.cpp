// Writes a file without a name, then syncs and renames it.
#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <ctime>
#include <filesystem>
#include <random>
#include <system_error>
#include <utility>

namespace linprobe::io {
namespace {

namespace fs = std::filesystem;

std::string host_name() {
  std::array<char, 65> name{};
  ::gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::string temporary_name(const std::string& folder) {
  std::random_device random;
  return fmt::format("{}/{}{:08x}{:08x}@{}", folder, temporary_prefix, random(), random(),
                     host_name());
}

/// A living writer holds a lock on its temporary file. Locks may not reach across hosts, or may not
/// work at all, and then a file counts as stale only when nothing has been written for a day.
void remove_if_stale(const fs::path& path) {
  constexpr std::time_t patience = std::time_t{24} * 3600;
  const Descriptor file(::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status {};
  if (file.get() < 0 || ::fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  const bool is_free = ::flock(file.get(), LOCK_EX | LOCK_NB) == 0;
  if (!is_free && errno == EWOULDBLOCK) return;
  const std::string name = path.filename().string();
  const bool is_local = name.find('@') == std::string::npos || name.ends_with('@' + host_name());
  if ((is_free && is_local) || std::time(nullptr) - status.st_mtime > patience)
    ::unlink(path.c_str());
}

std::optional<Disk> disk_from(const struct stat& status, const struct statvfs& disk) {
  if (disk.f_blocks == 0) return std::nullopt;
  return Disk{status.st_dev,
              static_cast<double>(disk.f_bavail) * static_cast<double>(disk.f_frsize)};
}

}  // namespace

void Descriptor::reset(int number) {
  if (number_ >= 0) ::close(number_);
  number_ = number;
}

std::string last_system_error() { return std::generic_category().message(errno); }

i64 read_at(int descriptor, void* to, std::size_t size, u64 offset) {
  std::size_t done = 0;
  while (done < size) {
    const ssize_t got = ::pread(descriptor, static_cast<char*>(to) + done, size - done,
                                static_cast<off_t>(offset + done));
    if (got == 0) break;
    if (got < 0 && errno != EINTR) return -1;
    if (got > 0) done += got;
  }
  return static_cast<i64>(done);
}

bool leads_to(const std::string& path, int descriptor) {
  struct stat named {};
  struct stat open {};
  return ::stat(path.c_str(), &named) == 0 && ::fstat(descriptor, &open) == 0 &&
         named.st_dev == open.st_dev && named.st_ino == open.st_ino;
}

void FileView::write_at(u64 offset, std::string_view bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t written =
        ::pwrite(descriptor, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) done += written;
  }
  // Shorter writes would reach the disk in too many requests, and are left to the kernel.
  constexpr std::size_t least_written_back = std::size_t{1} << 17;
  if (bytes.size() >= least_written_back)
    ::sync_file_range(descriptor, off_t(offset), off_t(bytes.size()), SYNC_FILE_RANGE_WRITE);
}

void FileView::resize(u64 bytes) const {
  if (::ftruncate(descriptor, static_cast<off_t>(bytes)) != 0) fail();
}

void FileView::sync() const {
  if (::fsync(descriptor) != 0) fail();
}

void FileView::fail() const {
  throw RunError(fmt::format("cannot write to {}: {}", name, last_system_error()));
}

std::optional<Disk> disk_of(const std::string& path) {
  std::error_code error;
  fs::path existing = fs::absolute(path, error);
  while (!fs::exists(existing, error) && existing.has_relative_path())
    existing = existing.parent_path();
  struct stat status {};
  struct statvfs disk {};
  if (::stat(existing.c_str(), &status) != 0 || ::statvfs(existing.c_str(), &disk) != 0)
    return std::nullopt;
  return disk_from(status, disk);
}

void remove_stale_files(const std::string& folder) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    if (entry->path().filename().string().starts_with(temporary_prefix))
      remove_if_stale(entry->path());
  }
}

AtomicFile::AtomicFile(const std::string& path) : name_("'" + path + "'") {
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("cannot write to {}: {}; choose another path", name_, cause));
  };
  struct stat status {};
  const bool exists = ::stat(path.c_str(), &status) == 0;
  if (path.empty() || path == "-" || path == "/dev/stdout") {
    name_ = "standard output";
    file_.reset(::fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3));
    if (file_.get() < 0) fail();
  } else if (exists ? S_ISDIR(status.st_mode) : path.ends_with('/')) {
    throw refuse("it is a folder");
  } else if (exists && !S_ISREG(status.st_mode)) {
    file_.reset(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    if (exists ? ::access(path.c_str(), W_OK) != 0 : errno != ENOENT)
      throw refuse(last_system_error());
    // If the path is a symbolic link, the file that it points to is replaced.
    target_ = exists ? fs::canonical(path).string() : path;
    folder_ = fs::absolute(target_).parent_path().string();
    // A file without a name leaves nothing behind even after a kill. Giving it a name later needs
    // /proc.
    if (::access("/proc/self/fd", X_OK) == 0) {
      file_.reset(::open(folder_.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666));
    }
    if (file_.get() >= 0) ::flock(file_.get(), LOCK_EX);
    if (file_.get() < 0) open_named();
    if (exists && file_.get() >= 0) ::fchmod(file_.get(), status.st_mode & 0777);
  }
  if (file_.get() < 0 && (errno == ENOSPC || errno == EDQUOT)) fail();
  if (file_.get() < 0) throw refuse(last_system_error());
}

void AtomicFile::open_named() {
  // Until the file is locked, another process may take it for a stale one and remove it. The loop
  // then tries again.
  for (struct stat status{}; status.st_nlink == 0;) {
    temporary_ = temporary_name(folder_);
    file_.reset(::open(temporary_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
    if (file_.get() < 0 || ::flock(file_.get(), LOCK_EX) != 0 || ::fstat(file_.get(), &status) != 0)
      return;
  }
}

bool AtomicFile::commit_from(const std::string& path) {
  struct stat status {};
  if (::fstat(file_.get(), &status) == 0) ::chmod(path.c_str(), status.st_mode & 0777);
  if (::rename(path.c_str(), target_.c_str()) != 0) return false;
  sync_folder();
  return true;
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

bool AtomicFile::is_terminal() const { return ::isatty(file_.get()) != 0; }

std::optional<Disk> AtomicFile::disk() const {
  struct stat status {};
  struct statvfs disk {};
  const bool is_file = ::fstat(file_.get(), &status) == 0 && S_ISREG(status.st_mode);
  return is_file && ::fstatvfs(file_.get(), &disk) == 0 ? disk_from(status, disk) : std::nullopt;
}

void AtomicFile::write(std::string_view bytes) {
  if (!is_direct()) return view().write_at(std::exchange(written_, written_ + bytes.size()), bytes);
  while (!bytes.empty()) {
    const ssize_t written = ::write(file_.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

const std::string& AtomicFile::hidden_path() {
  if (has_hidden_path()) return temporary_;
  temporary_ = temporary_name(folder_);
  const std::string self = fmt::format("/proc/self/fd/{}", file_.get());
  if (::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail();
  return temporary_;
}

void AtomicFile::sync_folder() const {
  // Some file systems cannot sync a folder. That is no error, since the file itself is safe by now.
  const Descriptor folder(::open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder.get() >= 0) ::fsync(folder.get());
}

void AtomicFile::commit() {
  if (is_direct()) return;
  view().sync();
  if (has_hidden_path() && !leads_to(temporary_, file_.get()))
    throw RunError(
        fmt::format("cannot write to {}: another program has removed {}", name_, temporary_));
  if (::rename(hidden_path().c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
  sync_folder();
}

void AtomicFile::commit_if_absent() {
  view().sync();
  if (::link(hidden_path().c_str(), target_.c_str()) == 0 || errno == EEXIST) {
    sync_folder();
  } else {
    commit();  // The file system has no hard links, so the file is renamed.
  }
}

}  // namespace linprobe::io
