// A zeroed array that starts on a cache line.
#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

namespace linprobe::kernels::cpu {

template <class T>
class Buffer {
 public:
  explicit Buffer(std::size_t count) : items_(hwy::AllocateAligned<T>(count + 1)) {
    if (!items_) throw std::bad_alloc();
    std::fill_n(items_.get(), count, T{});
  }

  [[nodiscard]] T* data() const { return items_.get(); }

 private:
  hwy::AlignedFreeUniquePtr<T[]> items_;
};

}  // namespace linprobe::kernels::cpu
