// A sink takes the bytes of a result. It sends them to a file that appears whole, to standard
// output, or to the caller's stream.
#pragma once

#include "io/files.hpp"

namespace linprobe::io {

class Sink {
 public:
  /// Throws InputError if the output cannot be written.
  explicit Sink(const Output& output);

  /// Returns whether a reader may see the bytes before commit().
  [[nodiscard]] bool is_direct() const { return !file_ || file_->is_direct(); }
  [[nodiscard]] bool is_terminal() const { return file_ && file_->is_terminal(); }

  /// Returns the file, or null if the output is a stream.
  [[nodiscard]] AtomicFile* file() { return file_ ? &*file_ : nullptr; }
  [[nodiscard]] bool is_compressed() const { return compressed_; }

  /// The next three functions throw RunError if the output fails.
  void write(std::string_view bytes);
  /// Writes bytes as they are. If the sink is compressed, they must come from gzip_member().
  void write_stored(std::string_view bytes);
  void commit();

 private:
  void require_good_stream() const;

  std::ostream* stream_;
  bool compressed_;
  std::optional<AtomicFile> file_;
};

/// Returns whether the path ends in .gz.
bool names_gzip(const std::string& path);

/// Compresses bytes into one member of gzip. Members may follow each other in a file, so its
/// portions can be compressed separately.
std::string gzip_member(std::string_view bytes);

/// Writes a whole result at once.
void publish(const Output& output, std::string_view text);

}  // namespace linprobe::io
