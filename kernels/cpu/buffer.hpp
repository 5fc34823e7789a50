// A zeroed array that starts on a cache line.
#pragma once

#include <memory>
#include <new>

namespace linprobe::kernels::cpu {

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

}  // namespace linprobe::kernels::cpu
