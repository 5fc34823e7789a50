// Resolves the device, the threads and the memory of a call, and reports its progress.
#include "base/context.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "base/integers.hpp"
#include "base/quantities.hpp"
#include "base/resources.hpp"
#include "cpu/parallel.hpp"

namespace linprobe {
namespace {

constexpr int most_threads = 4096;

DeviceChoice parse_device(const std::string& text) {
  using Kind = DeviceChoice::Kind;
  if (text == "auto") return {Kind::automatic, {}};
  if (text == "cpu") return {Kind::cpu, {}};
  DeviceChoice choice{Kind::cuda, {}};
  if (text == "cuda") return choice;
  const std::string list = text.starts_with("cuda:") ? text.substr(5) : "";
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(',', start), list.size());
    std::string field = list.substr(start, end - start);
    std::erase(field, ' ');
    const std::optional<u64> index = parse_digits(field);
    if (!index || *index > 1023) {
      throw InputError(
          fmt::format("there is no device '{}'; use auto, cpu, cuda or cuda:0,1", text));
    }
    choice.indices.push_back(static_cast<int>(*index));
    start = end + 1;
  }
  std::sort(choice.indices.begin(), choice.indices.end());
  choice.indices.erase(std::unique(choice.indices.begin(), choice.indices.end()),
                       choice.indices.end());
  return choice;
}

}  // namespace

Context::Context(const RunOptions& run_options)
    : options(run_options),
      device(parse_device(options.device)),
      place(options.cluster != nullptr ? options.cluster->place() : Transport::Place{}),
      unit_threads(options.threads),
      threads(options.threads),
      memory(std::min(usable_memory(std::max(place.ranks_on_node, 1)),
                      options.memory == 0 ? ~u64{0} : options.memory)) {
  if (threads < 0 || threads > most_threads) {
    throw InputError(fmt::format("cannot use {} threads; give 1 to {}", threads, most_threads));
  }
  if (threads == 0) {
    threads = usable_cores();
    const int own_share = omp_get_num_procs() / place.ranks_on_cores;
    unit_threads = place.ranks_on_cores == 1 ? threads : std::clamp(own_share, 1, threads);
  }
  if (options.shard && options.shard->index >= options.shard->count) {
    throw InputError(fmt::format("there is no shard {}/{}; give I/K with I from 0 to K - 1",
                                 options.shard->index, options.shard->count));
  }
  if (options.shard && options.work.empty()) {
    throw InputError("a shard needs a folder for its parts; give `work`");
  }
}

Context Context::alone() const {
  Context context = *this;
  context.options.work.clear();
  context.options.shard.reset();
  context.options.cluster = nullptr;
  context.place = {};
  context.unit_threads = threads;
  return context;
}

void Context::log(const std::string& remark) const {
  if (options.log) options.log(remark);
}

void Context::poll(const std::string& stage, double fraction) const {
  if (options.stop != nullptr && options.stop->load()) {
    throw Interrupted(options.work.empty() ? "interrupted"
                                           : "interrupted; the same command resumes the job");
  }
  if (options.progress) options.progress({stage, fraction});
}

void Context::parallel(const std::string& stage, u64 count,
                       const std::function<void(u64, int)>& step) const {
  const kernels::StopFlag never{false};
  kernels::cpu::parallel_for(threads, count, never, kernels::cpu::Schedule::dynamic,
                             [&](std::size_t i, int thread) {
                               // Thread 0 is the caller's.
                               if (thread == 0) poll(stage, double(i) / double(count));
                               step(i, thread);
                             });
  poll(stage, 1);
}

void Context::require_memory(double bytes, const std::string& advice) const {
  if (bytes <= static_cast<double>(memory)) return;
  throw InputError(fmt::format("the job needs {} of memory and may use {}; {}", byte_size(bytes),
                               byte_size(static_cast<double>(memory)), advice));
}

void Context::announce(double seconds) const {
  if (seconds > announced_seconds && is_root())
    log("this will take about " + duration(seconds) +
        (quicker_way.empty() ? "" : "; " + quicker_way));
}

u64 Context::agree_on(u64 value) const {
  const std::vector<u32> words = agree_on_words({u32(value), u32(value >> 32)});
  return u64{words.at(1)} << 32 | words.at(0);
}

std::vector<u32> Context::agree_on_words(std::vector<u32> words) const {
  if (!is_root()) return await_message().words;
  for (int rank = 1; rank < place.ranks; ++rank) transport().send(rank, words);
  return words;
}

Transport::Message Context::await_message() const {
  while (true) {
    if (auto message = transport().receive()) return std::move(*message);
    poll("waiting", 0);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace linprobe
