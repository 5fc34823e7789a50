// What an instruction works on: a warp's registers, and the memories that its launch can reach.
#pragma once

#include <bit>
#include <cstring>
#include <span>
#include <type_traits>

#include "virtual_gpu/global_memory.hpp"
#include "virtual_gpu/program.hpp"
#include "virtual_gpu/shared_memory.hpp"

namespace linprobe::virtual_gpu {

inline constexpr u32 all_lanes = ~0U;

template <class T>
using PerLane = std::array<T, warp_size>;

/// The type of the word in which a slot holds a T.
template <class T>
using Stored = std::conditional_t<sizeof(T) == sizeof(u64), u64, u32>;

/// docs/virtual-gpu.md defines these two counts.
struct Traffic {
  u64 bank_conflicts = 0;
  u64 global_sectors = 0;
};

struct Memories {
  const GlobalMemory& global;
  int device;
  SharedMemory shared;
  std::span<const u8> parameters;
  u32 local_bytes;
  Traffic traffic;
};

struct Warp {
  struct alignas(64) CacheLine {
    u8 bytes[64];
  };

  Memories& memories;
  int index;  ///< The number of this warp in its block.
  std::vector<CacheLine> registers;
  std::vector<u8> local;
  u32 alive = 0;

  template <class T>
  [[nodiscard]] Stored<T>* at(Slot slot) {
    return reinterpret_cast<Stored<T>*>(reinterpret_cast<u8*>(registers.data()) + slot);
  }

  template <class Word>
  void write(Slot slot, const PerLane<Word>& values, u32 lanes) {
    Word* to = at<Word>(slot);
    if (lanes == all_lanes) {
      for (int lane = 0; lane < warp_size; ++lane) to[lane] = values[lane];
      return;
    }
    for (Word lane = 0; lane < warp_size; ++lane)
      to[lane] ^= (to[lane] ^ values[lane]) & (0 - (Word{lanes} >> lane & 1));
  }

  [[nodiscard]] u32 lanes_where(Slot predicate) {
    const u32* values = at<u32>(predicate);
    u32 lanes = 0;
    for (u32 lane = 0; lane < warp_size; ++lane) lanes |= (values[lane] & 1) << lane;
    return lanes;
  }
};

template <class Visit>
void for_each_lane(u32 lanes, Visit visit) {
  if (lanes == all_lanes) {
    for (int lane = 0; lane < warp_size; ++lane) visit(lane);
    return;
  }
  for (; lanes != 0; lanes &= lanes - 1) visit(std::countr_zero(lanes));
}

}  // namespace linprobe::virtual_gpu
