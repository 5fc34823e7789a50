// Checks the limits that every job puts on m and n.
#include "base/problem.hpp"

#include <fmt/format.h>

namespace linprobe {

void validate(const Problem& problem) {
  if (problem.cells == 0) throw InputError("a table needs at least one cell; give m from 1");
  if (problem.cells > most_cells) {
    throw InputError(fmt::format("{} cells are past the limit; give m up to 10^18", problem.cells));
  }
  if (problem.items > problem.cells) {
    throw InputError(fmt::format("{} items do not fit in {} cells; n must be at most m",
                                 problem.items, problem.cells));
  }
  if (problem.confined && problem.items == problem.cells) {
    throw InputError("a confined sequence leaves cell 0 empty; n must be less than m");
  }
}

std::string describe(const Problem& problem) {
  return fmt::format("{} item{} in {} cell{}{}", problem.items, problem.items == 1 ? "" : "s",
                     problem.cells, problem.cells == 1 ? "" : "s",
                     problem.confined ? ", confined" : "");
}

std::string policy_name(Policy policy) {
  if (policy == Policy::robin_hood) return "robin-hood";
  return policy == Policy::fcfs ? "fcfs" : "lcfs";
}

}  // namespace linprobe
