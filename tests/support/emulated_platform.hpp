// kernels/cuda/platform.cuh on the host. A phase is a loop over the threads, forwards or
// backwards, so a missing barrier changes a result. Shared memory is a fresh allocation of the
// launched size, full of junk, so AddressSanitizer sees overruns and results see stale reads.
#pragma once

#include <thrust/execution_policy.h>

#include <algorithm>
#include <array>
#include <span>
#include <stdexcept>
#include <vector>

#include "support/emulated_backend.hpp"

#define LINPROBE_DEVICE_NAMESPACE emulated

namespace linprobe::kernels::emulated {

template <class T, int threads>
struct PerThread {
  T values[threads];
  T& operator[](int thread) { return values[thread]; }
};

template <int threads>
class Block {
 public:
  Block(u32 index, u32* shared, bool backwards)
      : index_(index), shared_(shared), backwards_(backwards) {}
  [[nodiscard]] u32 index() const { return index_; }
  [[nodiscard]] u32* shared() const { return shared_; }

  template <class Step>
  void phase(Step step) const {
    for (int i = 0; i < threads; ++i) step(backwards_ ? threads - 1 - i : i);
  }

  u64 sum(PerThread<u64, threads>& terms) const {
    u64 total = 0;
    for (const u64 term : terms.values) total += term;
    return total;
  }

  template <class T, class Join>
  T exclusive_scan(PerThread<T, threads>& items, T identity, Join join) const {
    for (T& item : items.values) identity = join(identity, std::exchange(item, identity));
    return identity;
  }

  template <int count>
  void sort(PerThread<u64[count], threads>& keys, int bits) const {
    std::vector<u64> all;
    for (const auto& own : keys.values) all.insert(all.end(), own, own + count);
    std::stable_sort(all.begin(), all.end(),
                     [&](u64 a, u64 b) { return a << (64 - bits) < b << (64 - bits); });
    for (std::size_t i = 0; i < all.size(); ++i) keys.values[i / count][i % count] = all[i];
  }

 private:
  u32 index_;
  u32* shared_;
  bool backwards_;
};

template <class T>
void atomic_add(T* to, T amount) {
  *to += amount;
}

class Stream {
 public:
  explicit Stream(const Device& device) : device_(device) {}

  static void activate() {}
  static void wait() {}
  [[nodiscard]] static auto policy() { return thrust::device; }
  [[nodiscard]] DeviceLimits limits() const { return device_.limits; }

  template <class Kernel>
  void launch(const Kernel& kernel, u64 blocks, u64 shared_bytes) {
    constexpr u64 default_shared_limit = 48 << 10;
    if (blocks > most_blocks || shared_bytes > default_shared_limit) {
      throw std::length_error("a GPU would refuse this launch");
    }
    for (u64 i = 0; i < blocks; ++i) {
      std::vector<u32> shared(shared_bytes / sizeof(u32), 0xDEADBEEF);
      Block<Kernel::threads> block(static_cast<u32>(device_.backwards ? blocks - 1 - i : i),
                                   shared.data(), device_.backwards);
      kernel(block);
    }
  }

  static void histogram(const u64* values, int count, u32* counts, int bins) {
    std::fill_n(counts, bins, 0);
    for (const u64 value : std::span(values, count)) {
      if (value < static_cast<u64>(bins)) ++counts[value];
    }
  }

  template <class T>
  static void upload(std::span<const T> from, T* to) {
    std::copy(from.begin(), from.end(), to);
  }

  template <class T>
  static void download(const T* from, std::span<T> to) {
    std::copy_n(from, to.size(), to.begin());
  }

 private:
  Device device_;
};

}  // namespace linprobe::kernels::emulated
