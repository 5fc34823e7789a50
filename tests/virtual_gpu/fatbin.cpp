// Reads nvcc's fat binary, which is a list of images of PTX or machine code. NVIDIA does not
// document this container, and the offsets here are those that the toolkits 12 and 13 use.
#include "virtual_gpu/fatbin.hpp"

#include <lz4.h>
#include <zstd.h>

#include <cstring>

#include "virtual_gpu/errors.hpp"

namespace linprobe::virtual_gpu {
namespace {

template <class T>
T field_at(const char* bytes, int offset) {
  T value;
  std::memcpy(&value, bytes + offset, sizeof value);
  return value;
}

/// Returns the contents of an image, decompressed. Its header has its own length at byte 4, the
/// payload's length at byte 8, the compressed length at byte 16, the flags at byte 40, and the
/// decompressed length at byte 56.
std::string payload_of(const char* image) {
  constexpr u64 lz4_flag = 0x2000;
  constexpr u64 zstd_flag = 0x8000;
  const char* payload = image + field_at<u32>(image, 4);
  const auto flags = field_at<u64>(image, 40);
  if ((flags & (lz4_flag | zstd_flag)) == 0) return {payload, field_at<u64>(image, 8)};
  const auto packed = field_at<u32>(image, 16);
  std::string text(field_at<u64>(image, 56), '\0');
  const u64 size = (flags & zstd_flag) != 0
                       ? ZSTD_decompress(text.data(), text.size(), payload, packed)
                       : LZ4_decompress_safe(payload, text.data(), int(packed), int(text.size()));
  if (size != text.size()) throw Unsupported("this toolkit's compression of PTX");
  return text;
}

}  // namespace

std::map<int, std::string> embedded_ptx(const void* wrapper) {
  constexpr u32 magic = 0xBA55ED50;
  constexpr std::uint16_t ptx_kind = 1;
  const auto* container = field_at<const char*>(static_cast<const char*>(wrapper), 8);
  if (field_at<u32>(container, 0) != magic) throw Unsupported("this toolkit's fatbin format");
  const char* image = container + field_at<std::uint16_t>(container, 6);
  const char* end = image + field_at<u64>(container, 8);
  std::map<int, std::string> texts;
  for (; image < end; image += field_at<u32>(image, 4) + field_at<u64>(image, 8)) {
    if (field_at<std::uint16_t>(image, 0) != ptx_kind) continue;
    const std::string padded = payload_of(image);
    texts[field_at<int>(image, 28)] = padded.substr(0, padded.find('\0'));
  }
  return texts;
}

}  // namespace linprobe::virtual_gpu
