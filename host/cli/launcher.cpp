// Recognises a launcher by its environment variables.
//
// Variables are inherited, so their presence alone proves nothing. The shell of `srun --pty -n 4`
// has those of a rank among four, and passes them on to every command and to every job that is
// submitted from it. Only SLURM_TASK_PID is always set anew: it names the process that Slurm
// started, from which this one descends. What that process is decides whether the rest holds.
#include "cli/launcher.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <sstream>
#include <string>

#include "base/integers.hpp"

namespace linprobe::cli {
namespace {

using VariableNames = std::initializer_list<const char*>;

/// Returns the number in the first of these variables that has one.
std::optional<u64> variable(VariableNames names) {
  for (const char* name : names) {
    const char* text = std::getenv(name);
    if (const auto number = text == nullptr ? std::nullopt : parse_digits(text)) return number;
  }
  return std::nullopt;
}

/// Describes a launcher that starts MPI. `ranks` is their number, if the launcher states it.
Launcher mpi_launcher(u64 rank, std::optional<u64> ranks) {
  const u64 on_node = variable({"MPI_LOCALNRANKS", "PALS_LOCAL_SIZE"}).value_or(1);
  return {.least_ranks = ranks.value_or(std::max(on_node, rank + 1)),
          .rank = rank,
          .may_have_peers = ranks != u64{1},
          .starts_mpi = true};
}

/// Returns a file of a process's folder in /proc, or nothing if it cannot be read.
std::string process_file(u64 process, const std::string& name) {
  std::ifstream file("/proc/" + std::to_string(process) + "/" + name);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// Tells whether Slurm started `task` as an interactive shell or as a batch script. Either runs
/// once, whatever the variables say about other tasks.
bool is_shell_or_batch_script(u64 task) {
  // The fields of `stat` follow the program's name, which is in parentheses and may have blanks.
  const std::string status = process_file(task, "stat");
  std::istringstream fields(status.substr(status.rfind(')') + 1));
  std::string state;
  u64 parent = 0;
  u64 group = 0;
  u64 session = 0;
  u64 terminal = 0;
  fields >> state >> parent >> group >> session >> terminal;

  // Under `srun --pty linprobe` the first task has a terminal too, but it is this very process.
  if (terminal != 0 && variable({"SLURM_PTY_PORT"})) return task != static_cast<u64>(::getpid());
  // The script's name is gone if it has called exec, and some sites hide the daemon's title.
  return process_file(task, "cmdline").find("/slurm_script") != std::string::npos ||
         process_file(parent, "cmdline").find(".batch]") != std::string::npos;
}

/// Describes a step of srun, which has `tasks` tasks unless that number was merely inherited.
Launcher slurm_launcher(u64 tasks) {
  const std::optional<u64> task = variable({"SLURM_TASK_PID"});
  if (task ? is_shell_or_batch_script(*task) : variable({"SLURM_PTY_PORT"}).has_value()) return {};
  return {.least_ranks = tasks,
          .rank = variable({"SLURM_PROCID", "PMIX_RANK", "PMI_RANK"}).value_or(0),
          .may_have_peers = tasks > 1,
          .starts_mpi = variable({"PMIX_RANK", "PMI_RANK", "PALS_RANKID"}).has_value()};
}

}  // namespace

Launcher find_launcher() {
  // An mpirun may itself run in a step of Slurm, so its own variables come first.
  if (const auto ranks = variable({"OMPI_COMM_WORLD_SIZE"}))
    return mpi_launcher(variable({"OMPI_COMM_WORLD_RANK"}).value_or(0), ranks);
  // With -pmi-port, Hydra gives PMI_ID and no size.
  if (const auto rank = variable({"PMI_ID"})) return mpi_launcher(*rank, std::nullopt);
  const bool is_hydra = variable({"MPI_LOCALRANKID", "HYDI_CONTROL_FD"}).has_value();
  if (const auto tasks = variable({"SLURM_STEP_NUM_TASKS"}); tasks && !is_hydra)
    return slurm_launcher(*tasks);

  const std::optional<u64> rank = variable({"PMI_RANK", "PMIX_RANK", "PALS_RANKID", "ALPS_APP_PE"});
  const std::optional<u64> ranks = variable({"PMI_SIZE"});
  return rank || ranks ? mpi_launcher(rank.value_or(0), ranks) : Launcher();
}

}  // namespace linprobe::cli
