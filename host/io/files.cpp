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
#include <chrono>
#include <ctime>
#include <filesystem>
#include <random>
#include <system_error>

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

/// The file that a library writes has the name of its writer's locked temporary file, and this
/// ending. It is removed along with that file.
constexpr const char* library_ending = ".library";

/// A living writer holds a lock on its temporary file. Locks may not reach across hosts, or may not
/// work at all, and then a file counts as stale only when nothing has been written for a day.
void remove_if_stale(const fs::path& path) {
  constexpr std::time_t patience = std::time_t{24} * 3600;
  const Descriptor file(::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status {};
  if (file.get() < 0 || ::fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  const bool is_free = ::flock(file.get(), LOCK_EX | LOCK_NB) == 0;
  if (!is_free && errno == EWOULDBLOCK) return;
  const std::string library_path = path.string() + library_ending;
  std::time_t written = status.st_mtime;
  if (::lstat(library_path.c_str(), &status) == 0) written = std::max(written, status.st_mtime);
  const std::string name = path.filename().string();
  const bool is_local = name.find('@') == std::string::npos || name.ends_with('@' + host_name());
  if ((is_free && is_local) || std::time(nullptr) - written > patience) {
    ::unlink(library_path.c_str());
    ::unlink(path.c_str());
  }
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
    const std::string name = entry->path().filename().string();
    if (name.starts_with(temporary_prefix) && !name.ends_with(library_ending))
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
      file_.reset(::open(folder_.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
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
    file_.reset(::open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666));
    if (file_.get() < 0 || ::flock(file_.get(), LOCK_EX) != 0 || ::fstat(file_.get(), &status) != 0)
      return;
  }
}

const std::string& AtomicFile::path_for_a_library() {
  sync_and_name();
  struct stat status {};
  if (::fstat(file_.get(), &status) != 0) fail();
  library_path_ = temporary_ + library_ending;
  library_file_.reset(::open(library_path_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC,
                             (status.st_mode & 0777) | S_IRUSR | S_IWUSR));
  if (library_file_.get() < 0) fail();
  return library_path_;
}

bool AtomicFile::commit_from(const std::string& path) {
  struct stat status {};
  if (::fstat(file_.get(), &status) == 0) ::chmod(path.c_str(), status.st_mode & 0777);
  if (::rename(path.c_str(), target_.c_str()) != 0) return false;
  sync_folder();
  return true;
}

AtomicFile::~AtomicFile() {
  if (!library_path_.empty()) ::unlink(library_path_.c_str());
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

bool AtomicFile::is_terminal() const { return ::isatty(file_.get()) != 0; }

void AtomicFile::fail() const {
  throw RunError(fmt::format("cannot write to {}: {}", name_, last_system_error()));
}

std::optional<Disk> AtomicFile::disk() const {
  struct stat status {};
  struct statvfs disk {};
  const bool is_file = ::fstat(file_.get(), &status) == 0 && S_ISREG(status.st_mode);
  return is_file && ::fstatvfs(file_.get(), &disk) == 0 ? disk_from(status, disk) : std::nullopt;
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(file_.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) bytes.remove_prefix(written);
  }
}

void AtomicFile::start_write_back() {
  using namespace std::chrono_literals;
  if (is_direct() ||
      (write_back_.valid() && write_back_.wait_for(0s) == std::future_status::timeout))
    return;
  finish_write_back();
  // If no thread can be started, the sync runs when its result is waited for.
  write_back_ = std::async([file = file_.get()] { return ::fdatasync(file) == 0 ? 0 : errno; });
}

/// The kernel reports a failed write to only one sync, so the result of the background sync must
/// not be lost.
void AtomicFile::finish_write_back() {
  if (const int error = write_back_.valid() ? write_back_.get() : 0; error != 0) {
    errno = error;
    fail();
  }
}

void AtomicFile::sync_and_name() {
  finish_write_back();
  if (::fsync(file_.get()) != 0) fail();
  if (!temporary_.empty()) return;
  temporary_ = temporary_name(folder_);
  const std::string self = fmt::format("/proc/self/fd/{}", file_.get());
  if (::linkat(AT_FDCWD, self.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail();
}

void AtomicFile::sync_folder() const {
  // Some file systems cannot sync a folder. That is no error, since the file itself is safe by now.
  const Descriptor folder(::open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder.get() >= 0) ::fsync(folder.get());
}

void AtomicFile::commit() {
  if (is_direct()) return;
  if (!library_path_.empty()) {
    if (::fsync(library_file_.get()) != 0 || !commit_from(library_path_)) fail();
    return;
  }
  sync_and_name();
  if (::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
  sync_folder();
}

void AtomicFile::commit_if_absent() {
  sync_and_name();
  if (::link(temporary_.c_str(), target_.c_str()) == 0 || errno == EEXIST) {
    sync_folder();
  } else {
    commit();  // The file system has no hard links, so the file is renamed.
  }
}

}  // namespace linprobe::io
