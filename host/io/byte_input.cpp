// Reads a file in portions, through zlib if it starts like gzip. A file in gzip may have several
// members, one after another, and may be padded with zeros to the end of a block.
#include "io/byte_input.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <utility>

namespace linprobe::io {
namespace {

constexpr std::size_t portion_bytes = std::size_t{1} << 18;

}  // namespace

ByteInput::ByteInput(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
  struct stat status {};
  if (file_.get() < 0 || ::fstat(file_.get(), &status) != 0) {
    throw InputError(fmt::format("cannot read {}: {}", name_, last_system_error()));
  }
  size_ = status.st_size;
  const std::string_view start = look_ahead(4);
  const bool has_known_flags = start.size() == 4 && static_cast<u8>(start[3]) < 0x20;
  if (!start.starts_with("\x1F\x8B\x08") || !has_known_flags) return;
  packed_.swap(ahead_);
  inflater_ = std::make_unique<z_stream>();
  constexpr int gzip_window = 16 + MAX_WBITS;
  if (::inflateInit2(inflater_.get(), gzip_window) != Z_OK) throw std::bad_alloc();
  inflater_->next_in = reinterpret_cast<Bytef*>(packed_.data());
  inflater_->avail_in = packed_.size();
}

ByteInput::~ByteInput() {
  if (inflater_) ::inflateEnd(inflater_.get());
}

std::size_t ByteInput::read_stored(std::string& bytes) {
  const std::size_t kept = bytes.size();
  bytes.resize(kept + portion_bytes);
  const ssize_t got = ::read(file_.get(), bytes.data() + kept, portion_bytes);
  if (got < 0 && errno == EINTR) throw Interrupted("interrupted");
  if (got < 0) throw InputError(fmt::format("cannot read {}: {}", name_, last_system_error()));
  bytes.resize(kept + got);
  bytes_read_ += got;
  return got;
}

/// Reads the rest of the file after its last member, which must be all zeros.
void ByteInput::skip_padding() {
  packed_.erase(0, packed_.size() - std::exchange(inflater_->avail_in, 0));
  do {
    if (packed_.find_first_not_of('\0') != std::string::npos)
      throw DamagedArchive(name_ + " is damaged: other bytes follow its gzip data");
    packed_.clear();
  } while (read_stored(packed_) > 0);
}

std::size_t ByteInput::unpack(std::string& bytes) {
  const std::size_t kept = bytes.size();
  bytes.resize(kept + portion_bytes);
  z_stream& stream = *inflater_;
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data() + kept);
  stream.avail_out = portion_bytes;
  while (stream.avail_out == portion_bytes) {
    if (stream.avail_in == 0) {
      packed_.clear();
      stream.avail_in = read_stored(packed_);
      stream.next_in = reinterpret_cast<Bytef*>(packed_.data());
    }
    if (stream.avail_in == 0 && !in_member_) break;
    if (!in_member_ && *stream.next_in == 0) {
      skip_padding();
      break;
    }
    const int status = ::inflate(&stream, Z_NO_FLUSH);
    if (status == Z_BUF_ERROR)
      throw DamagedArchive(name_ + " is cut short: its gzip data break off");
    if (status != Z_OK && status != Z_STREAM_END) {
      throw DamagedArchive(fmt::format("{} is damaged: {} in its gzip data", name_,
                                       stream.msg != nullptr ? stream.msg : "an error"));
    }
    in_member_ = status != Z_STREAM_END;
    if (!in_member_) ::inflateReset(&stream);
  }
  const std::size_t got = portion_bytes - stream.avail_out;
  bytes.resize(kept + got);
  bytes_unpacked_ += got;
  if (bytes_unpacked_ >
      std::max(most_free_unpacked_bytes, most_expansion * std::max(size_, bytes_read_))) {
    throw InputError(
        fmt::format("{} unpacks past the limit of 1 GiB and {} times its size; if that "
                    "is as it should be, unpack it first",
                    name_, most_expansion));
  }
  return got;
}

std::size_t ByteInput::append_to(std::string& bytes) {
  if (ahead_.empty()) return inflater_ ? unpack(bytes) : read_stored(bytes);
  bytes += ahead_;
  return std::exchange(ahead_, {}).size();
}

std::string_view ByteInput::look_ahead(std::size_t count) {
  while (ahead_.size() < count && (inflater_ ? unpack(ahead_) : read_stored(ahead_)) > 0) {
  }
  return std::string_view(ahead_).substr(0, count);
}

double ByteInput::fraction_read() const {
  return size_ == 0 ? 0
                    : std::min(1.0, static_cast<double>(bytes_read_) / static_cast<double>(size_));
}

}  // namespace linprobe::io
