// Hands out units as workers become free, within one process or across several ranks.
//
// Once the GPUs are shared out, another rank reports its number of workers and then its parts. Rank
// 0 answers with units, and at last with a dismissal. A message ends with a number and its subject.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "jobs/devices.hpp"
#include "jobs/pace.hpp"
#include "jobs/part_store.hpp"
#include "jobs/workers.hpp"

namespace linprobe::jobs {
namespace {

using std::chrono::milliseconds;

enum class Subject : u32 { workers, unit, part, dismissal };

struct Message {
  int sender;
  Subject subject;
  u64 number;
  Part body;
};

void post(Transport& transport, int receiver, Subject subject, u64 number, Part body = {}) {
  body.insert(body.end(), {u32(number), u32(number >> 32), static_cast<u32>(subject)});
  transport.send(receiver, body);
}

std::optional<Message> fetch(Transport& transport) {
  std::optional<Transport::Message> message = transport.receive();
  if (!message) return std::nullopt;
  Part& words = message->words;
  const std::size_t end = words.size() - 3;
  const auto subject = static_cast<Subject>(words.at(end + 2));
  const u64 number = u64{words.at(end + 1)} << 32 | words.at(end);
  words.resize(end);
  return Message{message->sender, subject, number, std::move(words)};
}

/// Transports cannot wake a sleeping thread, and their own waits would spin on a core.
constexpr milliseconds remote_patience{2};
constexpr milliseconds local_patience{50};

void serve(const Task& task, Backends backends, const Context& context) {
  Transport& transport = context.transport();
  Workers workers(task, std::move(backends), context);
  post(transport, 0, Subject::workers, workers.size());
  while (true) {
    while (std::optional<Message> message = fetch(transport)) {
      if (message->subject == Subject::dismissal) return;
      workers.assign(message->number, std::move(message->body));
    }
    for (Workers::Finished& done : workers.collect(remote_patience)) {
      post(transport, 0, Subject::part, done.unit, std::move(done.part));
    }
    context.poll(task.stage(), 0);
  }
}

class Coordinator {
 public:
  Coordinator(const Task& task, const std::vector<u64>& units, const Context& context,
              const StepSink& sink, Backends backends)
      : task_(task),
        units_(units),
        context_(context),
        sink_(sink),
        pace_(task, units, backends, context),
        workers_(task, std::move(backends), context),
        ranks_(context.place.ranks),
        next_in_step_(task.steps()) {
    ranks_[0].workers = all_workers_ = workers_.size();
  }

  void run() {
    const bool alone = ranks_.size() == 1;
    bool has_backlog = false;
    while (finished_ < units_.size() || reported_ < ranks_.size()) {
      context_.poll(task_.stage(), pace_.share_done());
      hand_out();
      const milliseconds patience = alone ? local_patience : remote_patience;
      for (Workers::Finished& done : workers_.collect(has_backlog ? milliseconds{0} : patience)) {
        accept(done.unit, std::move(done.part));
      }
      has_backlog = !alone && read_messages();
    }
    for (int rank = 1; rank < std::ssize(ranks_); ++rank) {
      post(context_.transport(), rank, Subject::dismissal, 0);
    }
    context_.poll(task_.stage(), 1);
  }

 private:
  struct Rank {
    u64 workers = 0;
    u64 in_flight = 0;
  };

  struct Started {
    int rank;
    int step = 0;
    std::optional<Part> part{};  ///< The step has finished, but not yet that of an earlier unit.
  };

  /// While plenty remains, each worker has a second unit waiting, so that it never idles while
  /// a part travels. Near the end that would leave a slow rank holding the last units.
  [[nodiscard]] u64 units_per_worker() const {
    if (task_.steps() > 1) return stepped_units_per_worker;
    return units_.size() - next_ > 4 * all_workers_ ? 2 : 1;
  }

  /// The ranks get their units in turns, so that no rank's first unit waits for a run of another's.
  void hand_out() {
    for (bool has_given = true; std::exchange(has_given, false);) {
      for (int rank = 0; rank < std::ssize(ranks_); ++rank) {
        if (next_ == units_.size() || !task_.is_ready(units_[next_])) return;
        if (ranks_[rank].in_flight >= units_per_worker() * ranks_[rank].workers) continue;
        const u64 unit = units_[next_++];
        ++ranks_[rank].in_flight;
        started_.emplace(unit, Started{rank});
        pace_.start(unit);
        send(rank, unit, task_.input(unit, rank));
        has_given = true;
      }
    }
  }

  void send(int rank, u64 unit, Part input) {
    if (rank == 0) return workers_.assign(unit, std::move(input));
    post(context_.transport(), rank, Subject::unit, unit, std::move(input));
  }

  /// Reads one message for each rank at most, and tells whether more may be waiting.
  bool read_messages() {
    for (std::size_t i = 0; i < ranks_.size(); ++i) {
      std::optional<Message> message = fetch(context_.transport());
      if (!message) return false;
      if (message->subject == Subject::part) {
        accept(message->number, std::move(message->body));
      } else {
        all_workers_ += ranks_[message->sender].workers = message->number;
        ++reported_;
      }
    }
    return true;
  }

  void accept(u64 unit, Part&& part) {
    const int step = started_.at(unit).step;
    if (task_.steps() == 1) return end_step(unit, std::move(part));
    started_.at(unit).part = std::move(part);
    for (std::size_t& next = next_in_step_[step]; next < next_; ++next) {
      Started& waiting = started_.at(units_[next]);
      std::optional<Part> finished =
          waiting.step == step ? std::exchange(waiting.part, {}) : std::nullopt;
      if (!finished) return;
      end_step(units_[next], std::move(*finished));
    }
  }

  void end_step(u64 unit, Part&& part) {
    Started& started = started_.at(unit);
    const int step = started.step++;
    if (started.step < task_.steps())
      return send(started.rank, unit, sink_(unit, step, std::move(part)));
    --ranks_[started.rank].in_flight;
    started_.erase(unit);
    hand_out();
    sink_(unit, step, std::move(part));
    ++finished_;
    pace_.finish(unit);
  }

  const Task& task_;
  const std::vector<u64>& units_;
  const Context& context_;
  const StepSink& sink_;
  Pace pace_;
  Workers workers_;
  std::vector<Rank> ranks_;
  std::map<u64, Started> started_;
  /// For each step, this is the index of the first unit whose part has not gone to the sink.
  std::vector<std::size_t> next_in_step_;
  std::size_t reported_ = 1;
  u64 all_workers_ = 0;
  std::size_t next_ = 0;
  std::size_t finished_ = 0;
};

StepSink as_only_step(const PartSink& sink) {
  return [sink](u64 unit, int /*step*/, Part&& part) {
    sink(unit, std::move(part));
    return Part();
  };
}

}  // namespace

void run_units(const Task& task, const std::vector<u64>& units, Backends backends,
               const Context& context, const StepSink& sink) {
  if (context.is_root()) {
    Coordinator(task, units, context, sink, std::move(backends)).run();
  } else {
    serve(task, std::move(backends), context);
  }
}

std::unique_ptr<WorkFolder> run_job(const Job& job, const Context& context, const PartSink& sink) {
  const Shard shard = context.options.shard.value_or(Shard{});
  std::vector<u64> units;
  for (u64 unit = 0; unit < job.units(); ++unit) {
    if (unit % shard.count == shard.index) units.push_back(unit);
  }
  if (context.options.work.empty() || !context.is_root()) {
    run_units(job, units,
              open_backends(job, context.is_root() ? units.size() : job.units(), context), context,
              as_only_step(sink));
    return nullptr;
  }
  auto folder = std::make_unique<WorkFolder>(context.options.work, job, WorkFolder::Open::create);
  const std::vector<u64> missing = folder->missing(units, context);
  if (missing.size() < units.size()) {
    context.log(fmt::format("resuming: {} of {} units are already in {}",
                            units.size() - missing.size(), units.size(), context.options.work));
  }
  Backends backends = open_backends(job, missing.size(), context);
  PartStore store(*folder, backends.size() * context.place.ranks);
  run_units(job, missing, std::move(backends), context,
            as_only_step([&](u64 unit, Part&& part) { store.start(unit, std::move(part)); }));
  store.finish();
  if (context.options.shard) {
    context.log(fmt::format("shard {}/{} is complete; when all are, give {} to `merge()`",
                            shard.index, shard.count, context.options.work));
  }
  return folder;
}

}  // namespace linprobe::jobs
