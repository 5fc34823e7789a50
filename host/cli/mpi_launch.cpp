// Carries the library's messages over MPI, and ends all ranks together. No other file calls MPI.
#include "cli/mpi_launch.hpp"

#ifdef LINPROBE_HAVE_MPI
#include <fmt/format.h>
#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <list>
#include <thread>

#include "base/stopwatch.hpp"
#endif

namespace linprobe::cli {

#ifdef LINPROBE_HAVE_MPI
namespace {

/// A message is either the library's, or the notice that its sender has failed.
enum Tag : int { library_tag, failure_tag };

/// A rank that has failed waits this long for the others to stop, and then aborts them.
constexpr double seconds_to_stop = 10;

/// MPI's own waits spin, and would take a core from the workers, so a rank polls this often.
constexpr std::chrono::microseconds polling_interval{300};

bool is_complete(MPI_Request& request) {
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  return complete != 0;
}

/// MPI's default handler ends the job on any error, so no status needs checking here.
class MpiLaunch final : public Launch {
 public:
  explicit MpiLaunch(std::atomic<bool>& stop) : stop_(stop) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &place_.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &place_.ranks);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, place_.rank, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &place_.rank_on_node);
    MPI_Comm_size(node, &place_.ranks_on_node);
    place_.ranks_on_cores = count_core_sharers(node);
    MPI_Comm_free(&node);
  }

  [[nodiscard]] Place place() const override { return place_; }

  [[nodiscard]] bool sends_without_waiting() const override { return true; }

  [[nodiscard]] bool was_stopped_by_peer() const override { return was_stopped_by_peer_; }

  void send(int receiver, const std::vector<u32>& words) override {
    start_sending(receiver, library_tag, words);
  }

  std::optional<Message> receive() override {
    sendings_.remove_if([](Sending& sending) { return is_complete(sending.request); });
    int arrived = 0;
    MPI_Status status;
    // A probe may do no more than fetch a message for the next probe to find.
    for (int probe = 0; probe < 2 && arrived == 0; ++probe) {
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &status);
    }
    if (arrived == 0) return std::nullopt;
    int count = 0;
    MPI_Get_count(&status, MPI_UINT32_T, &count);
    Message message{status.MPI_SOURCE, std::vector<u32>(count)};
    MPI_Recv(message.words.data(), count, MPI_UINT32_T, message.sender, status.MPI_TAG,
             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (status.MPI_TAG == library_tag) return message;
    was_stopped_by_peer_ = true;
    stop_ = true;
    return std::nullopt;
  }

  /// The ranks agree on a status and finalize, even after a failure. MPI_Abort would be shorter,
  /// but under Slurm's pmi2 it kills them, and a batch script then sees 137 in place of the status.
  int end(int status) override {
    const bool failed_first = status != 0 && !was_stopped_by_peer_;
    for (int rank = 0; failed_first && rank < place_.ranks; ++rank) {
      if (rank != place_.rank) start_sending(rank, failure_tag, {static_cast<u32>(status)});
    }
    const Stopwatch waiting;
    const auto discard_messages_and_sleep = [&] {
      if (failed_first && waiting.seconds() > seconds_to_stop) MPI_Abort(MPI_COMM_WORLD, status);
      if (!receive()) std::this_thread::sleep_for(polling_interval);
    };
    while (!sendings_.empty()) discard_messages_and_sleep();

    // The least status but 0 wins. An error (1 to 3) thus outranks an interruption (75), which
    // would have the job requeued.
    constexpr int success_last = 256;
    const int own = status == 0 ? success_last : status;
    int agreed = 0;
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(&own, &agreed, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
    while (!is_complete(request)) discard_messages_and_sleep();
    MPI_Finalize();
    return agreed == success_last ? 0 : agreed;
  }

 private:
  struct Sending {
    std::vector<u32> words;
    MPI_Request request;
  };

  /// A synchronous send is complete only once it has been received. So when every rank has
  /// completed its own in end(), no message is left under way, as MPI_Finalize requires.
  void start_sending(int receiver, Tag tag, const std::vector<u32>& words) {
    Sending& sending = sendings_.emplace_back(Sending{words, MPI_REQUEST_NULL});
    MPI_Issend(sending.words.data(), static_cast<int>(words.size()), MPI_UINT32_T, receiver, tag,
               MPI_COMM_WORLD, &sending.request);
  }

  /// Counts the ranks of the node whose affinity mask overlaps this rank's, itself included.
  [[nodiscard]] int count_core_sharers(MPI_Comm node) const {
    cpu_set_t own;
    CPU_ZERO(&own);
    const bool known = ::sched_getaffinity(0, sizeof own, &own) == 0;
    std::vector<cpu_set_t> all(place_.ranks_on_node);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, node);
    int sharers = 0;
    for (cpu_set_t& other : all) {
      CPU_AND(&other, &other, &own);
      if (!known || CPU_COUNT(&other) > 0) ++sharers;
    }
    return sharers;
  }

  std::atomic<bool>& stop_;
  bool was_stopped_by_peer_ = false;
  Place place_;
  std::list<Sending> sendings_;
};

std::string library_name() {
  std::string name(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(name.data(), &length);
  name.resize(std::min(name.find_first_of(",\n"), std::size_t(length)));
  std::replace(name.begin(), name.end(), '\t', ' ');
  return name;
}

}  // namespace

std::unique_ptr<Launch> join_launch(const Launcher& launcher, std::atomic<bool>& stop) {
  if (!launcher.starts_mpi) {
    throw InputError(
        "srun started several tasks without MPI; add --mpi=pmix or --mpi=pmi2 to srun, or give "
        "each task its own --shard, or add --alone");
  }
  auto launch = std::make_unique<MpiLaunch>(stop);
  if (launch->place().ranks > 1) return launch;
  MPI_Finalize();
  if (launcher.least_ranks == 1) return nullptr;
  // An MPI that does not know the launcher starts each process as a job of one rank.
  throw InputError(fmt::format(
      "a launcher started several ranks, but it belongs to another MPI than this build's ({}), so "
      "each would do the whole job; "
      "use that MPI's mpirun or srun plugin, or give each rank its own --shard, or add --alone",
      library_name()));
}

#else

std::unique_ptr<Launch> join_launch(const Launcher& launcher, std::atomic<bool>& /*stop*/) {
  if (launcher.least_ranks == 1) return nullptr;
  throw InputError(
      "several ranks were started, but this build has no MPI; install libopenmpi-dev "
      "and rebuild, or give each rank its own --shard, or add --alone");
}

#endif

}  // namespace linprobe::cli
