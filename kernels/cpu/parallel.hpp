// An OpenMP loop that can be stopped and that lets an exception out.
#pragma once

#include <omp.h>

#include <exception>

#include "backend.hpp"

namespace linprobe::kernels::cpu {

/// `even` cuts the indices into one run for each thread. `dynamic` hands them out one at a time,
/// which suits steps that are long or of unequal length.
enum class Schedule { even, dynamic };

/// Calls step(i, thread) for each i < count, where thread < threads numbers the calling thread. If
/// a step throws, the remaining steps are skipped and the first exception is thrown again. If
/// `stop` is set, they are skipped and Stopped is thrown.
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
      continue;  // Stopped is thrown again below, unless another step has a real error to report.
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
  throw_if_stopped(stop);
}

}  // namespace linprobe::kernels::cpu
