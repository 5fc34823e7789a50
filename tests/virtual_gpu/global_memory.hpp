// Device allocations. Each has a region of addresses to itself, which is never used again, so an
// overrun or a stale pointer cannot land in another. The host cannot dereference these addresses.
#pragma once

#include <atomic>
#include <cstdlib>
#include <memory>
#include <vector>

#include "virtual_gpu/program.hpp"

namespace linprobe::virtual_gpu {

class Allocation {
 public:
  Allocation(int owner, u64 bytes);

  const int device;
  const u64 size;

  [[nodiscard]] bool is_freed() const { return storage_ == nullptr; }
  [[nodiscard]] u8* data() const { return storage_.get(); }
  /// Returns an array that has 1 for each byte that has been written, and 0 for every other.
  [[nodiscard]] u8* written() const { return storage_.get() + size; }
  void free() { storage_.reset(); }

  /// These throw Finding if the range is out of bounds, or if some byte of it was never written.
  void require_inside(u64 offset, u64 bytes) const;
  void require_written(u64 offset, u64 bytes) const;

 private:
  std::unique_ptr<u8, decltype(&std::free)> storage_;
};

constexpr u64 offset_in_region(u64 address) { return address & ((u64{1} << region_shift) - 1); }

/// The allocations of all devices. Several threads may use this class at once.
class GlobalMemory {
 public:
  u64 allocate(int device, u64 bytes);

  /// Returns the allocation whose region has the address. Throws Finding unless it is a live
  /// allocation of this device.
  [[nodiscard]] Allocation& find(u64 address, int device) const;
  /// This overload accepts an allocation of any device.
  [[nodiscard]] Allocation& find(u64 address) const;

  /// Tells whether the address belongs to a device and not to the host.
  [[nodiscard]] static bool holds(u64 address) { return address >> region_shift >= first_region; }

 private:
  // No address of the host has more than 57 bits, so the devices' regions start there.
  static constexpr u64 first_region = u64{1} << (57 - region_shift);
  static constexpr u64 most_allocations = u64{1} << 16;
  std::vector<std::unique_ptr<Allocation>> allocations_{most_allocations};
  std::atomic<u64> count_{0};
};

}  // namespace linprobe::virtual_gpu
