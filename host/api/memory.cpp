// GMP and FLINT abort when an allocation fails. These allocators call the caller's handler instead.
#include <pthread.h>

#include <cstddef>
#include <cstdlib>
#include <linprobe/common.hpp>

#include <flint/flint.h>

namespace linprobe {
namespace {

std::atomic<void (*)()> exhausted_memory_handler{nullptr};

/// GMP frees a result's limbs and then allocates longer ones. If that throws, its destructor frees
/// the old ones again. So the last large block is freed only by the next call that cannot fail.
/// It is under a key of the threads library, since a thread_local's destructor takes memory itself.
pthread_key_t last_freed;

void free_later(void* block) {
  std::free(::pthread_getspecific(last_freed));
  ::pthread_setspecific(last_freed, block);
}

constexpr std::size_t least_large_block = std::size_t{1} << 14;

void* allocated(void* memory, std::size_t size) {
  if (memory != nullptr || size == 0) {
    if (size >= least_large_block) free_later(nullptr);
    return memory;
  }
  ::pthread_setspecific(last_freed, nullptr);
  exhausted_memory_handler.load()();
  std::abort();
}

void* allocate(std::size_t size) { return allocated(std::malloc(size), size); }
void* reallocate(void* memory, std::size_t size) {
  return allocated(std::realloc(memory, size), size);
}

}  // namespace

void on_exhausted_memory(void (*handler)()) {
  [[maybe_unused]] static const int once = ::pthread_key_create(&last_freed, std::free);
  exhausted_memory_handler = handler;
  mp_set_memory_functions(
      allocate,
      [](void* memory, std::size_t, std::size_t size) { return reallocate(memory, size); },
      [](void* memory, std::size_t size) {
        size >= least_large_block ? free_later(memory) : std::free(memory);
      });
  __flint_set_memory_functions(
      allocate,
      [](std::size_t count, std::size_t size) {
        return allocated(std::calloc(count, size), count * size);
      },
      reallocate, std::free);
}

}  // namespace linprobe
