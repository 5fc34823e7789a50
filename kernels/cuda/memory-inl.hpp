// Device memory and element-wise launches, shared by the pipelines.

inline void require_device_memory(u64 bytes, const DeviceLimits& limits) {
  if (bytes <= limits.free_bytes) return;
  throw std::runtime_error("the job needs " + std::to_string((bytes >> 20) + 1) +
                           " MiB of device memory for each stream, and " +
                           std::to_string(limits.free_bytes >> 20) +
                           " MiB are free; use --device cpu or a larger GPU");
}

/// Device memory that only ever grows, so that one work unit after another allocates nothing.
template <class T>
class DeviceArray {
 public:
  DeviceArray() = default;
  DeviceArray(const DeviceArray&) = delete;
  DeviceArray& operator=(const DeviceArray&) = delete;
  ~DeviceArray() {
    try {
      release();
    } catch (const std::exception&) {  // The device has failed, and that is already reported.
      return;
    }
  }

  /// Room for `count` items; their values are undefined.
  T* reserve(u64 count) {
    if (count > capacity_) {
      release();
      items_ = thrust::device_malloc<T>(count).get();
      capacity_ = count;
    }
    return items_;
  }

  T* zeroed(Stream& stream, u64 count) {
    thrust::fill_n(stream.policy(), reserve(count), count, T{});
    return items_;
  }

  T* copy_of(Stream& stream, const std::vector<T>& items) {
    stream.upload(std::span<const T>(items), reserve(items.size()));
    return items_;
  }

 private:
  void release() {
    capacity_ = 0;
    if (items_ != nullptr)
      thrust::device_free(thrust::device_ptr<T>(std::exchange(items_, nullptr)));
  }

  T* items_ = nullptr;
  u64 capacity_ = 0;
};

template <class T>
std::vector<T> downloaded(Stream& stream, const T* from, u64 count) {
  std::vector<T> items(count);
  stream.download(from, std::span<T>(items));
  return items;
}

template <class Step>
struct ForEach {
  static constexpr int threads = tuning::grid_threads;
  Step step;
  u64 count;

  LINPROBE_KERNEL void operator()(Block<threads>& block) const {
    block.phase([&](int thread) {
      const u64 i = u64{block.index()} * threads + thread;
      if (i < count) step(i);
    });
  }
};

/// step(i) for all i < count, a thread each.
template <class Step>
void for_each(Stream& stream, u64 count, const Step& step) {
  stream.launch(ForEach<Step>{step, count}, divide_up<u64>(count, tuning::grid_threads), 0);
}
