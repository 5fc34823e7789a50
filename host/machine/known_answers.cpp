#include "machine/known_answers.hpp"

#include "exact/table_job.hpp"
#include "io/numbers.hpp"

namespace linprobe::machine {
namespace {

const kernels::StopFlag never{false};

std::string table_failure(kernels::Backend& backend) {
  const jobs::Part published{6, 6, 3, 1};
  if (exact::TableJob({parking_problem(3)}).compute(0, backend, never) != published) {
    return "F_3 is not as in (2.2)";
  }
  // Each takes several blocks, and each takes another path through the kernels.
  for (const Problem& problem : {parking_problem(140), Problem{most_cells, 100}, Problem{70, 70}}) {
    const exact::TableJob job({problem});
    const u64 unit = job.units() - 1;
    if (!job.is_sound(unit, job.compute(unit, backend, never))) {
      return "the table of " + describe(problem) + " disagrees with (2.1)";
    }
  }
  return {};
}

}  // namespace

std::string known_answer_failure(kernels::Backend& backend) {
  try {
    return table_failure(backend);
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace linprobe::machine
