// A block's shared memory, with the races and unwritten reads in it.
#include "virtual_gpu/shared_memory.hpp"

#include <algorithm>

#include "virtual_gpu/warp.hpp"

namespace linprobe::virtual_gpu {

SharedMemory::SharedMemory(u32 bytes, u32 granule)
    : bytes_(bytes, 0xA5),
      granule_shift_(std::countr_zero(granule)),
      writers_(divide_up(bytes, granule)),
      readers_(writers_.size()) {}

void SharedMemory::start_block() {
  std::fill(writers_.begin(), writers_.end(), 0);
  std::fill(readers_.begin(), readers_.end(), 0);
  clock_ = 0;
  synchronize_block();
}

void SharedMemory::synchronize_block() {
  block_time_ = next_time();
  warp_times_.fill(block_time_);
}

/// Advances the clock. When it runs out, every stamp's time is replaced by one of three: before the
/// block's last barrier, before the warp's last barrier, or since then. Nothing else is ever
/// compared.
SharedMemory::Stamp SharedMemory::next_time() {
  if (clock_ + tick != 0) return clock_ += tick;
  for (std::vector<Stamp>* stamps : {&writers_, &readers_}) {
    for (Stamp& stamp : *stamps) {
      const Stamp warp_time = warp_times_[(stamp & warp_bits) >> warp_shift & (warp_size - 1)];
      if (stamp != 0)
        stamp = stamp % tick + tick * (1 + (stamp >= block_time_) + (stamp >= warp_time));
    }
  }
  block_time_ = 2 * tick;
  warp_times_.fill(3 * tick);
  return clock_ = 4 * tick;
}

/// The loops have no branches, so that the compiler vectorises them.
template <Use use, int count>
void SharedMemory::record(const MemoryAccess& access, u32 warp, const u32* lanes,
                          const u32* offsets) {
  const Stamp block_time = block_time_;
  const Stamp warp_time = warp_times_[warp];
  const Stamp atomic = access.synchronizing ? atomic_bit : 0;
  const Stamp common = warp_time | atomic | warp << warp_shift;
  const auto is_concurrent = [&](Stamp earlier, Stamp now) -> u32 {
    const u32 other_warp = ((earlier ^ now) & warp_bits) != 0;
    const u32 other_lane = ((earlier ^ now) & lane_bits) != 0;
    return (other_warp & (earlier >= block_time)) | (other_lane & (earlier >= warp_time));
  };
  const int shift = granule_shift_;
  std::array<int, count> granules;
  for (int i = 0; i < count; ++i) granules[i] = static_cast<int>(offsets[i] >> shift);

  for (int part = 0; part << shift < access.bytes; ++part) {
    if ((access.used_bytes >> (part << shift) & ((1U << (1 << shift)) - 1)) == 0) continue;
    Stamp* writers = &writers_[part];
    Stamp* readers = &readers_[part];
    std::array<Stamp, count> stamps;
    u32 races = 0;
    u32 unwritten = 0;
    for (int i = 0; i < count; ++i) {
      const Stamp now = common | lanes[i];
      const Stamp writer = writers[granules[i]];
      const Stamp reader = readers[granules[i]];
      races |= is_concurrent(writer, now) & ((writer & atomic) == 0);
      if (use != Use::read) races |= is_concurrent(reader, now) & ((reader & atomic) == 0);
      if (use != Use::write) unwritten |= writer == 0;
      const Stamp earlier = use == Use::read ? reader : writer;
      const Stamp several = ((earlier ^ now) & warp_bits) != 0 ? warp_bits : lane_bits;
      stamps[i] =
          is_concurrent(earlier, now) != 0 ? (now | several) & (earlier | ~atomic_bit) : now;
    }
    // Where lanes of this very access meet, the stamp of only one of them survives.
    Stamp* own = use == Use::read ? readers : writers;
    for (int i = 0; i < count; ++i) own[granules[i]] = stamps[i];
    u32 overwritten = 0;
    for (u32 i = 0; i < count; ++i) overwritten |= u32(own[granules[i]] != stamps[i]) << i;
    for_each_lane(overwritten, [&](int i) { own[granules[i]] |= lane_bits; });
    if (races != 0 || (overwritten != 0 && use != Use::read && atomic == 0))
      throw Finding("a race in shared memory");
    if (unwritten != 0) throw Finding("a read of unwritten shared memory");
  }
}

template void SharedMemory::record<Use::read, 2>(const MemoryAccess&, u32, const u32*, const u32*);
template void SharedMemory::record<Use::read, 32>(const MemoryAccess&, u32, const u32*, const u32*);
template void SharedMemory::record<Use::write, 32>(const MemoryAccess&, u32, const u32*,
                                                   const u32*);
template void SharedMemory::record<Use::update, 32>(const MemoryAccess&, u32, const u32*,
                                                    const u32*);

/// The 32 banks serve 128 bytes a pass, so a warp's 8-byte accesses go by halves and its 16-byte
/// accesses by quarters. Lanes at one address share a pass.
u32 bank_conflicts(const u32* offsets, u32 lanes, u32 bytes) {
  const int shift = std::countr_zero(greater(bytes, 4U));
  const u32 group = 128 >> shift;
  u32 conflicts = 0;
  for (u32 first = 0; first < warp_size; first += group) {
    const u32 members = lanes & (all_lanes >> (warp_size - group) << first);
    u32 banks = 0;
    for (u32 lane = 0; lane < warp_size; ++lane)
      banks |= (members >> lane & 1) << (offsets[lane] >> shift & (group - 1));
    if (std::popcount(banks) == std::popcount(members)) continue;
    PerLane<PerLane<u32>> rows;
    PerLane<u8> depths{};
    for_each_lane(members, [&](int lane) {
      const u32 row = offsets[lane] >> shift;
      u8& depth = depths[row & (group - 1)];
      u32* seen = rows[row & (group - 1)].data();
      if (std::count(seen, seen + depth, row) == 0) seen[depth++] = row;
    });
    conflicts += *std::max_element(depths.begin(), depths.end()) - 1;
  }
  return conflicts;
}

}  // namespace linprobe::virtual_gpu
