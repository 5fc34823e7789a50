// An OpenMP loop that can be stopped and that lets an exception out.
#pragma once

#include <omp.h>

#include <exception>

#include "backend.hpp"

namespace linprobe::kernels::cpu {

enum class Schedule { even, dynamic };

/// Calls step(i, thread) for each i < count. Throws Stopped, or what a step threw.
template <class Step>
void parallel_for(int threads, std::size_t count, const StopFlag& stop, Schedule schedule,
                  const Step& step) {
  if (threads == 1 || count <= 1) {
    for (std::size_t i = 0; i < count && !stop.load(std::memory_order_relaxed); ++i) step(i, 0);
    throw_if_stopped(stop);
    return;
  }
  std::exception_ptr failure;
  StopFlag failed{false};
  const std::size_t chunk = schedule == Schedule::even ? divide_up<std::size_t>(count, threads) : 1;
#pragma omp parallel for num_threads(threads) schedule(dynamic, chunk)
  for (std::size_t i = 0; i < count; ++i) {
    if (stop.load(std::memory_order_relaxed) || failed.load(std::memory_order_relaxed)) continue;
    try {
      step(i, omp_get_thread_num());
    } catch (const Stopped&) {
      continue;  // The flag says so below, unless another step's error raised it.
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
  throw_if_stopped(stop);
}

}  // namespace linprobe::kernels::cpu
