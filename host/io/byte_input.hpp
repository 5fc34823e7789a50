// Reads the bytes of a file or of standard input, and unpacks them if they are in gzip.
#pragma once

#include <memory>

#include "io/files.hpp"

struct z_stream_s;

namespace linprobe::io {

/// A compressed file may unpack to this many bytes, or to `most_expansion` times its own size if
/// that is more.
inline constexpr u64 most_free_unpacked_bytes = u64{1} << 30;
inline constexpr u64 most_expansion = 100;

/// All functions of this class throw InputError if the file cannot be read or unpacked.
class ByteInput {
 public:
  /// The path "-" stands for standard input.
  explicit ByteInput(const std::string& path);
  ~ByteInput();

  /// Appends some more bytes, and returns how many. That number is 0 at the end of the file.
  std::size_t append_to(std::string& bytes);

  /// Returns the next `count` bytes, or all that are left if those are fewer, without consuming
  /// them.
  std::string_view look_ahead(std::size_t count);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_compressed() const { return inflater_ != nullptr; }
  /// Returns the size of the file before any unpacking, or 0 for a pipe.
  [[nodiscard]] u64 stored_size() const { return size_; }
  /// Returns the share of the file that has been read, or 0 for a pipe.
  [[nodiscard]] double fraction_read() const;

 private:
  std::size_t read_stored(std::string& bytes);
  void skip_padding();
  std::size_t unpack(std::string& bytes);

  std::string name_;
  Descriptor file_;
  u64 size_ = 0;
  u64 bytes_read_ = 0;
  u64 bytes_unpacked_ = 0;
  std::string ahead_;
  std::string packed_;
  std::unique_ptr<z_stream_s> inflater_;
  bool in_member_ = false;
};

/// This is thrown for a compressed file that ends too early, or whose checksum is wrong.
struct DamagedArchive : InputError {
  using InputError::InputError;
};

}  // namespace linprobe::io
