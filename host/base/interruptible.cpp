// Runs work on its own thread, and hands its remarks and progress to the calling thread.
#include "base/interruptible.hpp"

#include <cmath>
#include <future>
#include <mutex>
#include <new>
#include <system_error>
#include <thread>
#include <utility>

namespace linprobe {
namespace {

/// Shorter work ends before anyone would give up on it.
constexpr double least_detached_seconds = 0.3;

struct Mailbox {
  std::atomic<bool> abandoned{false};
  std::mutex mutex;
  std::vector<std::string> remarks;
  Progress progress{"", 1};
};

}  // namespace

double share_by_time(double seconds, double planned_seconds) {
  constexpr double knee = 0.9;
  const double share = seconds / planned_seconds;
  return share < knee ? share : knee + 0.99 * (1 - knee) * (1 - 1 / (1 + share - knee));
}

void run_detachably(const Context& context, const std::string& stage, double planned_seconds,
                    std::function<void(const Context&)> work) {
  const bool is_watched = context.options.progress || context.options.stop != nullptr;
  if (planned_seconds < least_detached_seconds || !is_watched) return work(context);
  const auto mailbox = std::make_shared<Mailbox>();
  Context own = context.alone();
  own.options.stop = &mailbox->abandoned;
  own.options.log = [mailbox](const std::string& remark) {
    const std::lock_guard lock(mailbox->mutex);
    mailbox->remarks.push_back(remark);
  };
  own.options.progress = [mailbox](const Progress& progress) {
    const std::lock_guard lock(mailbox->mutex);
    mailbox->progress = progress;
  };
  std::packaged_task<void()> task([own, work = std::move(work)] { work(own); });
  std::future<void> outcome = task.get_future();
  std::thread thread;
  try {
    thread = std::thread(std::move(task));
  } catch (const std::system_error&) {
    throw std::bad_alloc();  // There is no room for the thread's stack.
  }
  const Stopwatch watch;
  try {
    for (bool done = false; !done;) {
      done = outcome.wait_for(std::chrono::milliseconds(50)) == std::future_status::ready;
      std::unique_lock lock(mailbox->mutex);
      const std::vector<std::string> remarks = std::exchange(mailbox->remarks, {});
      const Progress progress = mailbox->progress;
      lock.unlock();
      for (const std::string& remark : remarks) context.log(remark);
      if (!done && progress.fraction > 0 && progress.fraction < 1) {
        context.poll(progress.stage, progress.fraction);
      } else {
        context.poll(stage, done ? 1 : share_by_time(watch.seconds(), planned_seconds));
      }
    }
  } catch (...) {
    mailbox->abandoned = true;
    thread.detach();
    throw;
  }
  thread.join();
  outcome.get();
}

}  // namespace linprobe
