// Stores parts in the background, so that the coordinator hands out units while the disk syncs.
#pragma once

#include <algorithm>
#include <deque>
#include <future>
#include <memory>
#include <utility>

#include "jobs/work_folder.hpp"

namespace linprobe::jobs {

/// If a job ends early, the destructor still waits for the parts that are being stored.
class PartStore {
 public:
  /// One part for each worker is stored at a time, but no more than this many, which is enough to
  /// keep a fast disk busy.
  static constexpr std::size_t most_at_once = 8;

  PartStore(const WorkFolder& folder, std::size_t workers)
      : folder_(folder), at_once_(std::clamp<std::size_t>(workers, 1, most_at_once)) {}

  /// This waits only if the disk is slower than the workers. Like finish(), it throws RunError if
  /// an earlier part could not be stored.
  void start(u64 unit, Part&& part) {
    wait_until(at_once_ - 1);
    // If no thread can be started, std::async makes a second copy of the function, which runs when
    // its result is waited for. So the function must not be moved from, nor own the part alone.
    const auto store = [this, unit, waiting = std::make_shared<Part>(std::move(part))] {
      folder_.store(unit, std::exchange(*waiting, {}));
    };
    storing_.push_back(std::async(store));
  }

  void finish() { wait_until(0); }

 private:
  void wait_until(std::size_t left) {
    for (; storing_.size() > left; storing_.pop_front()) storing_.front().get();
  }

  const WorkFolder& folder_;
  std::size_t at_once_;
  std::deque<std::future<void>> storing_;
};

}  // namespace linprobe::jobs
