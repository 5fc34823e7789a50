// Tells files apart by their signatures, and text from binary data by its control characters.
#include "io/container.hpp"

#include <fmt/format.h>

#include <array>

namespace linprobe::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t sniffed_bytes = 4096;

struct Archive {
  std::string_view signature;
  const char* advice;
};

constexpr std::array<Archive, 6> archives{
    {{"PK\3\4", "a workbook or a zip file; unpack it, or save it as CSV"},
     {"\xD0\xCF\x11\xE0", "a workbook; save it as CSV"},
     {"\x1F\x8B\x08", "gzip inside gzip; unpack it once"},
     {"\xFD\x37zXZ", "compressed by xz; unpack it, or use gzip"},
     {"BZh91AY", "compressed by bzip2; unpack it, or use gzip"},
     {"\x28\xB5\x2F\xFD", "compressed by zstd; unpack it, or use gzip"}}};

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
  for (const Archive& archive : archives) {
    if (start.starts_with(archive.signature))
      throw InputError(fmt::format("{} is {}", input.name(), archive.advice));
  }
  return is_text(start) ? Container::text : Container::binary;
}

}  // namespace linprobe::io
