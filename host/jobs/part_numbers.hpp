// A part consists of 32-bit words. It keeps a 64-bit number in two of them, the low word first.
#pragma once

#include <span>

#include "jobs/job.hpp"

namespace linprobe::jobs {

inline void append_number(Part& words, u64 number) {
  words.insert(words.end(), {u32(number), u32(number >> 32)});
}

inline u64 number_at(std::span<const u32> words, std::size_t index) {
  return u64{words[index + 1]} << 32 | words[index];
}

}  // namespace linprobe::jobs
