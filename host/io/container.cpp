// Tells files apart by their signatures, and text from binary data by its control characters.
#include "io/container.hpp"

#include <fmt/format.h>

#include <array>

namespace linprobe::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t sniffed_bytes = 4096;

/// A kind of file that is not read. Each signature is too long, or has too odd a byte, to start a
/// text or a file of bare words by chance.
struct ForeignFormat {
  const char* advice;
  std::array<std::string_view, 12> signatures;
  std::size_t offset = 0;
};

constexpr auto foreign_formats = std::to_array<ForeignFormat>(
    {{"a workbook or a zip archive, such as .npz; unpack it, or save it as CSV", {"PK\3\4"}},
     {"a workbook; save it as CSV", {"\xD0\xCF\x11\xE0"}},
     {"gzip inside gzip; unpack it once", {"\x1F\x8B\x08"}},
     {"compressed by xz; unpack it, or use gzip", {"\xFD\x37zXZ"}},
     {"compressed by bzip2; unpack it, or use gzip", {"1AY&SY"}, 4},
     {"compressed by zstd; unpack it, or use gzip", {"\x28\xB5\x2F\xFD"}},
     {"compressed by lz4; unpack it, or use gzip", {"\x04\x22\x4D\x18"}},
     {"a tar archive; unpack it", {"ustar\0"sv, "ustar  \0"sv}, 257},
     {"a 7z, RAR or ar archive; unpack it", {"7z\xBC\xAF", "Rar!\x1A\x07", "!<arch>\n"}},
     {"a Parquet table; save it as CSV", {"PAR1\x15"}},
     {"a Feather or Arrow table; save it as CSV", {"ARROW1\0"sv, "FEA1\0"sv}},
     {"an Arrow stream; save it as CSV",
      {"\x10\0\0\0\0\0\x0A\0\x0C\0"sv, "\4\0\0\0\xF2\xFF\xFF\xFF"sv},
      8},
     {"an Avro table; save it as CSV", {"Obj\x01"}},
     {"an SQLite database; save the table as CSV", {"SQLite format 3\0"sv}},
     {"R's data; save it with write.csv", {"X\n\0\0\0\2"sv, "X\n\0\0\0\3"sv, "RDX2\n", "RDX3\n"}},
     {"MATLAB's data; save it as text", {"MATLAB 5.0 MAT", "MATLAB 7.3 MAT"}},
     {"a Python pickle; save the values as text",
      {"\x80\4\x95", "\x80\5\x95", "\x80\2]", "\x80\3]", "\x80\2}", "\x80\3}", "\x80\2(", "\x80\3(",
       "\x80\2\x63", "\x80\3\x63", "]q\0("sv, "(lp0\n"}}});

bool is_control(u32 code) {
  return code < 0x20 &&
         "\t\n\r\f\v\x1A\x1B"sv.find(static_cast<char>(code)) == std::string_view::npos;
}

/// Returns whether the bytes are text, which has no control characters. UTF-16 and UTF-32 must also
/// have mostly characters below 256, since binary words could otherwise pass for them.
bool is_text(std::string_view start) {
  const char* encoding = wide_encoding(start);
  const std::string_view name = encoding != nullptr ? encoding : "";
  const std::size_t width = name.empty() ? 1 : name.starts_with("UTF-16") ? 2 : 4;
  std::size_t foreign = 0;
  for (std::size_t at = 0; at + width <= start.size(); at += width) {
    u32 code = 0;
    for (std::size_t i = 0; i < width; ++i)
      code = code << 8 | static_cast<u8>(start[at + (name.ends_with("LE") ? width - 1 - i : i)]);
    if (is_control(code)) return false;
    if (code > 0xFF) ++foreign;
  }
  return foreign <= 1 + start.size() / width / 2;
}

}  // namespace

const char* wide_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (start.size() < 2 || (start[0] == 0) == (start[1] == 0)) return nullptr;
  return start[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

Container container_of(ByteInput& input) {
  const std::string_view start = input.look_ahead(sniffed_bytes);
  if (start.starts_with("\x93NUMPY")) return Container::numpy;
  if (start.starts_with("\x89HDF\r\n")) return Container::hdf5;
  for (const ForeignFormat& format : foreign_formats) {
    for (const std::string_view signature : format.signatures) {
      if (!signature.empty() && start.find(signature, format.offset) == format.offset)
        throw InputError(fmt::format("{} is {}", input.name(), format.advice));
    }
  }
  return is_text(start) ? Container::text : Container::binary;
}

}  // namespace linprobe::io
