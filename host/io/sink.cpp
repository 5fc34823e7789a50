// Sends bytes to the caller's stream if there is one, and else to an AtomicFile.
#include "io/sink.hpp"

#include <zlib.h>

#include <filesystem>
#include <new>
#include <ostream>

#include "io/text_input.hpp"

namespace linprobe::io {
namespace {

std::string ending_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

}  // namespace

bool names_gzip(const std::string& path) { return ending_of(path) == ".gz"; }

std::string gzip_member(std::string_view bytes) {
  z_stream stream{};
  // The digits of counts have no repeats to find, so Huffman codes alone give the smallest file and
  // are the fastest.
  if (::deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, MAX_MEM_LEVEL,
                     Z_HUFFMAN_ONLY) != Z_OK)
    throw std::bad_alloc();
  std::string packed(::deflateBound(&stream, bytes.size()), '\0');
  // zlib only reads these bytes.
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  const int status = ::deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  ::deflateEnd(&stream);
  if (status != Z_STREAM_END) throw RunError("cannot compress the output");
  return packed;
}

Sink::Sink(const Output& output) : stream_(output.stream), compressed_(names_gzip(output.path)) {
  if (stream_ != nullptr && !output.path.empty())
    throw InputError("an output has a path or a stream, not both");
  for (const char* ending : {".bz2", ".xz", ".zst", ".zip"}) {
    if (ending_of(output.path) == ending)
      throw InputError("cannot write to '" + output.path +
                       "': the only compression is gzip; end the name in .gz");
  }
  if (stream_ != nullptr) return;
  if (!file_.emplace(output.path).is_direct()) remove_stale_files(file_->folder());
}

void Sink::require_good_stream() const {
  if (!*stream_) throw RunError("cannot write to the stream");
}

void Sink::write(std::string_view bytes) {
  constexpr std::size_t longest_member = std::size_t{1} << 24;
  if (!compressed_) return write_stored(bytes);
  for (std::size_t start = 0; start < bytes.size(); start += longest_member)
    write_stored(gzip_member(bytes.substr(start, longest_member)));
}

void Sink::write_stored(std::string_view bytes) {
  if (file_) return file_->write(bytes);
  stream_->write(bytes.data(), std::ssize(bytes));
  require_good_stream();
}

void Sink::commit() {
  if (file_) return file_->commit();
  stream_->flush();
  require_good_stream();
}

void publish(const Output& output, std::string_view text) {
  Sink sink(output);
  sink.write(text);
  sink.commit();
}

}  // namespace linprobe::io
