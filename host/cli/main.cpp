// Sets up the process around a command, with its signals, its ranks and its exit status.
#include <malloc.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <new>
#include <string_view>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/mpi_launch.hpp"

namespace linprobe::cli {
namespace {

constexpr unsigned grace_seconds = 3;

std::atomic<bool> stop_requested{false};

/// Each unit frees a few megabytes that the next one needs. Handing them back to the kernel in
/// between costs an assembly a fifth of its time in page faults.
void keep_freed_buffers() {
#ifdef __GLIBC__
  ::mallopt(M_MMAP_THRESHOLD, 8 << 20);
  ::mallopt(M_TRIM_THRESHOLD, 32 << 20);
#endif
}

[[noreturn]] void exit_now(int status, std::string_view message) {
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, message.data(), message.size());
  ::_exit(status);
}

void on_stop_signal(int /*signal*/) {
  if (!stop_requested.exchange(true)) ::alarm(grace_seconds);
}

/// One long call into GMP or FLINT cannot be asked to stop. No file is complete before its
/// rename, so leaving at once is safe.
void on_alarm(int /*signal*/) { exit_now(75, "linprobe: interrupted\n"); }

void handle_signals() {
  struct sigaction action {};  // SA_RESTART is left out, so that a read of standard input returns.
  action.sa_handler = on_stop_signal;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) ::sigaction(signal, &action, nullptr);
  std::signal(SIGALRM, on_alarm);
  // A closed pipe ends the program quietly, as it does other tools. A limit on the size of files
  // comes back from write() as an error with a cause.
  std::signal(SIGPIPE, SIG_DFL);
  std::signal(SIGXFSZ, SIG_IGN);
}

int run(int argc, const char* const* argv, Console& console, std::unique_ptr<Launch>& launch) {
  std::optional<Invocation> invocation = parse_command_line(argc, argv);
  if (!invocation) return 0;
  auto& [command, arguments] = *invocation;
  if (arguments.has("--simd")) use_instruction_set(arguments.text("--simd"));
  // A shard is a process of its own, whatever started it.
  const Launcher launcher =
      arguments.has("--shard") || arguments.has("--alone") ? Launcher() : find_launcher();
  const bool uses_ranks = (command.reach == Reach::in_units && !arguments.has("--at")) ||
                          command.reach == Reach::on_ranks;
  const bool needs_ranks = command.reach == Reach::in_units && !arguments.has("--plan");
  if (launcher.may_have_peers && uses_ranks && (launcher.starts_mpi || needs_ranks))
    launch = join_launch(launcher, stop_requested);
  // Of one launch, only the first rank answers. Tasks without MPI may each have a question of their
  // own.
  if (!launch && launcher.rank != 0 && (launcher.starts_mpi || uses_ranks)) return 0;
  const int rank = launch ? launch->place().rank : 0;
  if (launch) std::signal(SIGPIPE, SIG_IGN);  // MPI reports a closed socket by itself.
  if (launch) console.set_speaker("rank " + std::to_string(rank) + ": ");
  if (rank != 0 && arguments.has("--plan")) return 0;

  arguments.run.stop = &stop_requested;
  arguments.run.cluster = launch.get();
  arguments.say = [&](const std::string& remark) { console.say(in_flags(remark)); };
  if (!arguments.has("--quiet")) {
    arguments.run.log = arguments.say;
    if (rank == 0)
      arguments.run.progress = [&](const Progress& progress) { console.show(progress); };
  }
  return command.run(arguments);
}

}  // namespace
}  // namespace linprobe::cli

int main(int argc, char** argv) {
  using namespace linprobe::cli;
  handle_signals();
  keep_freed_buffers();
  linprobe::on_exhausted_memory([] { exit_now(1, "linprobe: error: out of memory\n"); });
  Console console;
  std::unique_ptr<Launch> launch;
  int status = 1;
  try {
    status = run(argc, argv, console, launch);
  } catch (const linprobe::Interrupted& interruption) {
    if (!launch || !launch->was_stopped_by_peer()) console.say(interruption.what());
    status = interruption.status();
  } catch (const linprobe::Error& error) {
    console.say("error: " + in_flags(error.what()));
    status = error.status();
  } catch (const std::bad_alloc&) {
    console.say("error: out of memory");
  } catch (const std::exception& error) {
    console.say(std::string("error: ") + error.what());
  }
  return launch ? launch->end(status) : status;
}
