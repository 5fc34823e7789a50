// Arrays that start on a cache line, or on a huge page.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <memory>
#include <new>

namespace linprobe::kernels::cpu {

/// An array that starts on a cache line, and is filled with zeros at first.
template <class T>
class Buffer {
 public:
  explicit Buffer(std::size_t count)
      : items_(static_cast<T*>(::operator new(count * sizeof(T), cache_line))) {
    std::uninitialized_value_construct_n(items_.get(), count);
  }

  [[nodiscard]] T* data() const { return items_.get(); }

 private:
  static constexpr std::align_val_t cache_line{64};
  struct Free {
    void operator()(T* items) const { ::operator delete(items, cache_line); }
  };
  std::unique_ptr<T, Free> items_;
};

/// An array on huge pages, whose contents are undefined at first. It is meant for random accesses
/// to far more memory than the caches hold, where small pages would also miss the TLB.
template <class T>
class LargeBuffer {
 public:
  explicit LargeBuffer(std::size_t count) {
    if (count == 0) return;
    items_.reset(static_cast<T*>(::operator new(count * sizeof(T), huge_page)));
    ::madvise(items_.get(), count * sizeof(T), MADV_HUGEPAGE);
  }

  [[nodiscard]] T* data() const { return items_.get(); }

 private:
  static constexpr std::align_val_t huge_page{std::size_t{1} << 21};
  struct Free {
    void operator()(T* items) const { ::operator delete(items, huge_page); }
  };
  std::unique_ptr<T, Free> items_;
};

}  // namespace linprobe::kernels::cpu
