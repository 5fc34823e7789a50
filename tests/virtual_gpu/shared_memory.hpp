// A block's shared memory, watched for races and for reads of what the block has not written.
//
// Two accesses to a byte race if they are by different threads, one of them writes, they are not
// both atomic, and no barrier lies between them: the block's, or within a warp the warp's. A
// shuffle orders no memory. Each granule remembers its last writers and its last readers.
#pragma once

#include <array>
#include <vector>

#include "virtual_gpu/program.hpp"

namespace linprobe::virtual_gpu {

enum class Use { read, write, update };

class SharedMemory {
 public:
  SharedMemory(u32 bytes, u32 granule);

  [[nodiscard]] u8* data() { return bytes_.data(); }
  [[nodiscard]] u64 size() const { return bytes_.size(); }

  void start_block();
  void synchronize_block();
  void synchronize_warp(int warp) { warp_times_[warp] = next_time(); }

  /// Records an access at offsets that are within bounds, and throws Finding if it races or reads
  /// unwritten memory. A lane may be listed several times, with the same offset.
  template <Use use, int count>
  void record(const MemoryAccess& access, u32 warp, const u32* lanes, const u32* offsets);

 private:
  /// A stamp describes an access. From its highest bits down, it has the time of the warp's last
  /// barrier, whether the access was atomic, the warp, and the lane. A field of all ones stands for
  /// several warps or several lanes, and the stamp 0 for no access.
  using Stamp = u32;
  static constexpr Stamp lane_bits = 0x3F;
  static constexpr int warp_shift = 6;
  static constexpr Stamp warp_bits = lane_bits << warp_shift;
  static constexpr Stamp atomic_bit = 0x1000;
  static constexpr Stamp tick = 0x2000;

  Stamp next_time();

  std::vector<u8> bytes_;
  int granule_shift_;
  std::vector<Stamp> writers_;
  std::vector<Stamp> readers_;
  Stamp clock_ = 0;
  Stamp block_time_ = 0;
  std::array<Stamp, warp_size> warp_times_{};
};

/// Returns the passes through shared memory that an access takes, beyond one for each group of
/// lanes that can be served at once.
u32 bank_conflicts(const u32* offsets, u32 lanes, u32 bytes);

}  // namespace linprobe::virtual_gpu
