// A device's allocations, and which of their bytes have been written.
#include "virtual_gpu/global_memory.hpp"

#include <fmt/format.h>

#include <cstring>
#include <new>

namespace linprobe::virtual_gpu {

// calloc leaves the pages that are never used unmapped.
Allocation::Allocation(int owner, u64 bytes)
    : device(owner), size(bytes), storage_(static_cast<u8*>(std::calloc(bytes + 1, 2)), std::free) {
  if (storage_ == nullptr) throw std::bad_alloc();
}

void Allocation::require_inside(u64 offset, u64 bytes) const {
  if (offset <= size && bytes <= size - offset) return;
  throw Finding(fmt::format("out of bounds: {} bytes at offset {} of a global allocation of {}",
                            bytes, offset, size));
}

void Allocation::require_written(u64 offset, u64 bytes) const {
  const auto* gap = static_cast<const u8*>(std::memchr(written() + offset, 0, bytes));
  if (gap == nullptr) return;
  throw Finding(
      fmt::format("a read of unwritten global memory, at offset {} of {}", gap - written(), size));
}

u64 GlobalMemory::allocate(int device, u64 bytes) {
  const u64 index = count_++;
  if (index >= most_allocations) throw Unsupported("room for so many allocations");
  allocations_[index] = std::make_unique<Allocation>(device, bytes);
  return (first_region + index) << region_shift;
}

Allocation& GlobalMemory::find(u64 address) const {
  const u64 index = (address >> region_shift) - first_region;
  if (index >= most_allocations || allocations_[index] == nullptr)
    throw Finding(fmt::format("out of bounds: {:#x} is in no global allocation", address));
  if (allocations_[index]->is_freed()) throw Finding("a use of freed global memory");
  return *allocations_[index];
}

Allocation& GlobalMemory::find(u64 address, int device) const {
  Allocation& allocation = find(address);
  if (allocation.device == device) return allocation;
  throw Finding(fmt::format("device {} uses memory of device {}", device, allocation.device));
}

}  // namespace linprobe::virtual_gpu
