// A part consists of 32-bit words. It keeps a 64-bit number in two of them, the low word first. A
// list is kept as its size in bytes, and then its bytes padded to whole words.
#pragma once

#include <cstring>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "jobs/job.hpp"

namespace linprobe::jobs {

inline void append_number(Part& words, u64 number) {
  words.insert(words.end(), {u32(number), u32(number >> 32)});
}

inline u64 number_at(std::span<const u32> words, std::size_t index) {
  return u64{words[index + 1]} << 32 | words[index];
}

/// `list` is a string, or a vector or a span of values without pointers.
template <class List>
void append_list(Part& words, const List& list) {
  const std::size_t bytes = list.size() * sizeof list[0];
  append_number(words, bytes);
  const std::size_t start = words.size();
  words.resize(start + divide_up(bytes, sizeof(u32)));
  if (bytes > 0) std::memcpy(&words[start], list.data(), bytes);
}

/// A PartReader takes numbers and lists from a part, in the order in which they were appended.
class PartReader {
 public:
  explicit PartReader(std::span<const u32> words) : rest_(words) {}

  [[nodiscard]] bool is_at_end() const { return rest_.empty(); }
  u64 number() { return number_at(take(2), 0); }
  /// These two return views into the part.
  std::span<const u32> words() { return take(number() / sizeof(u32)); }
  std::string_view text() {
    const u64 bytes = number();
    return {reinterpret_cast<const char*>(take(divide_up<u64>(bytes, sizeof(u32))).data()), bytes};
  }
  template <class Value>
  std::vector<Value> values() {
    const std::string_view bytes = text();
    std::vector<Value> list(bytes.size() / sizeof(Value));
    if (!list.empty()) std::memcpy(list.data(), bytes.data(), bytes.size());
    return list;
  }

 private:
  std::span<const u32> take(std::size_t count) {
    if (count > rest_.size()) throw std::length_error("a message between workers is cut short");
    const std::span<const u32> taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  std::span<const u32> rest_;
};

}  // namespace linprobe::jobs
