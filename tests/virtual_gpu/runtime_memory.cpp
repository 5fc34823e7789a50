// The runtime's calls for allocations and copies.
#include <iterator>

#include "virtual_gpu/runtime.hpp"

namespace linprobe::virtual_gpu {
namespace {

u64 address_of(const void* pointer) { return reinterpret_cast<u64>(pointer); }

cudaError_t allocate(Device& device, void** pointer, u64 bytes) {
  const u64 number = ++device.allocations;
  const std::lock_guard lock(device.mutex);
  const bool starved = device.settings.starve != 0 && number >= device.settings.starve;
  if (starved || bytes > device.settings.memory - device.used_bytes)
    return cudaErrorMemoryAllocation;
  device.peak_bytes = greater(device.peak_bytes, device.used_bytes += bytes);
  const u64 address = Machine::get().memory.allocate(device.serial, bytes);
  std::memcpy(pointer, &address, sizeof address);
  return cudaSuccess;
}

void release(Device& device, const void* pointer) {
  Allocation& allocation = Machine::get().memory.find(address_of(pointer), device.serial);
  if (offset_in_region(address_of(pointer)) != 0) throw Finding("a free inside an allocation");
  allocation.free();
  const std::lock_guard lock(device.mutex);
  device.used_bytes -= allocation.size;
}

/// The host's address of a range of device memory, which is checked for this use.
u8* device_bytes(const Device& device, const void* pointer, u64 bytes, Use use) {
  const Allocation& allocation = Machine::get().memory.find(address_of(pointer), device.serial);
  const u64 offset = offset_in_region(address_of(pointer));
  allocation.require_inside(offset, bytes);
  if (use == Use::write) std::memset(allocation.written() + offset, 1, bytes);
  allocation.require_written(offset, bytes);
  return allocation.data() + offset;
}

bool is_pinned(const void* pointer, u64 bytes) {
  Machine& machine = Machine::get();
  const auto* first = static_cast<const u8*>(pointer);
  const std::lock_guard lock(machine.mutex);
  const auto after = machine.pinned.upper_bound(first);
  if (after == machine.pinned.begin()) return false;
  const auto [start, size] = *std::prev(after);
  if (first >= start + size) return false;
  if (first + bytes > start + size) throw Finding("out of bounds: a copy leaves pinned memory");
  return true;
}

void transfer(Device& device, void* to, const void* from, u64 bytes) {
  const bool to_device = GlobalMemory::holds(address_of(to));
  const bool from_device = GlobalMemory::holds(address_of(from));
  if (from_device) from = device_bytes(device, from, bytes, Use::read);
  if (to_device) to = device_bytes(device, to, bytes, Use::write);
  std::memcpy(to, from, bytes);
  if (from_device && !to_device && ++device.copies == device.settings.flip)
    static_cast<u8*>(to)[bytes / 16 * 8] ^= 1;
}

/// Pageable memory is read before the call returns, and written only after a wait for the stream.
cudaError_t copy(Queue& queue, void* to, const void* from, u64 bytes, cudaMemcpyKind kind) {
  const bool to_device = GlobalMemory::holds(address_of(to));
  const bool from_device = GlobalMemory::holds(address_of(from));
  if (bytes == 0) return cudaSuccess;
  if (kind != cudaMemcpyDefault && kind != (to_device ? 1 : 0) + (from_device ? 2 : 0))
    throw Finding("a copy's direction disagrees with its pointers");
  std::vector<u8> staged;
  if (!from_device && !is_pinned(from, bytes))
    staged.assign(static_cast<const u8*>(from), static_cast<const u8*>(from) + bytes);
  queue.add([=, &device = queue.device, staged = std::move(staged)] {
    transfer(device, to, staged.empty() ? from : staged.data(), bytes);
  });
  return to_device || is_pinned(to, bytes) ? cudaSuccess : queue.run();
}

}  // namespace
}  // namespace linprobe::virtual_gpu

using namespace linprobe;
using namespace linprobe::virtual_gpu;

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  return on_device([&](Device& device) {
    const std::lock_guard lock(device.mutex);
    *total = device.settings.memory;
    *free = *total - device.used_bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** pointer, size_t bytes) {
  return on_device([&](Device& device) { return allocate(device, pointer, bytes); });
}

cudaError_t cudaFree(void* pointer) {
  return on_device([&](Device& device) {
    if (pointer == nullptr) return cudaSuccess;
    const cudaError_t status = device.synchronize(false);
    release(device, pointer);
    return status;
  });
}

cudaError_t cudaMallocAsync(void** pointer, size_t bytes, cudaStream_t stream) {
  return on_stream(stream, [&](Queue& queue) {
    if (queue.device.settings.pools == 0) return cudaErrorNotSupported;
    return allocate(queue.device, pointer, bytes);
  });
}

cudaError_t cudaFreeAsync(void* pointer, cudaStream_t stream) {
  return on_stream(stream, [&](Queue& queue) {
    if (queue.device.settings.pools == 0) return cudaErrorNotSupported;
    queue.add([pointer, &device = queue.device] { release(device, pointer); });
    return cudaSuccess;
  });
}

cudaError_t cudaMallocHost(void** pointer, size_t bytes) {
  return on_device([&](Device& /*device*/) {
    auto* memory = static_cast<u8*>(*pointer = std::malloc(bytes));
    if (memory == nullptr) return cudaErrorMemoryAllocation;
    std::memset(memory, 0xA5, bytes);
    const std::lock_guard lock(Machine::get().mutex);
    Machine::get().pinned[memory] = bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaFreeHost(void* pointer) {
  if (pointer == nullptr) return cudaSuccess;
  Machine& machine = Machine::get();
  for (Device* device : machine.visible) device->synchronize(false);
  const std::lock_guard lock(machine.mutex);
  if (machine.pinned.erase(static_cast<const u8*>(pointer)) == 0) return cudaErrorInvalidValue;
  std::free(pointer);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return on_stream(stream, [&](Queue& queue) { return copy(queue, to, from, bytes, kind); });
}

cudaError_t cudaMemsetAsync(void* to, int value, size_t bytes, cudaStream_t stream) {
  return on_stream(stream, [&](Queue& queue) {
    queue.add([=, &device = queue.device] {
      if (bytes > 0) std::memset(device_bytes(device, to, bytes, Use::write), value, bytes);
    });
    return cudaSuccess;
  });
}
