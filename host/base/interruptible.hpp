// Keeps a caller responsive during one long call into GMP, FLINT or FFTW, which cannot be stopped.
#pragma once

#include <utility>

#include "base/context.hpp"

namespace linprobe {

/// Runs `work` on a thread of its own, and meanwhile polls the caller with the progress of `work`,
/// or else with the share of `planned_seconds` that has passed. If a poll throws, this returns at
/// once and the thread ends at its own next poll. So `work` must own all that it uses.
void run_detachably(const Context& context, const std::string& stage, double planned_seconds,
                    std::function<void(const Context&)> work);

template <class Work>
auto interruptibly(const Context& context, const std::string& stage, double planned_seconds,
                   Work work) {
  const auto result = std::make_shared<std::optional<decltype(work(context))>>();
  run_detachably(
      context, stage, planned_seconds,
      [result, work = std::move(work)](const Context& own) { result->emplace(work(own)); });
  return std::move(*result).value();
}

/// Estimates the share of a job that is done, from its planned time alone. The result nears 1 but
/// never gets there.
double share_by_time(double seconds, double planned_seconds);

}  // namespace linprobe
