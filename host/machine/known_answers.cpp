#include "machine/known_answers.hpp"

#include "cpu/cpu_backend.hpp"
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
  for (const TableRequest& request : {TableRequest{parking_problem(140)},
                                      {{most_cells, 100}},
                                      {{70, 70}},
                                      {parking_problem(40), true}}) {
    const exact::TableJob job(request);
    const u64 unit = request.up_to ? 0 : job.units() - 1;
    if (!job.is_sound(unit, job.compute(unit, backend, never))) {
      return "the table of " + describe(request.problem) + " disagrees with (2.1)";
    }
  }
  return {};
}

/// The first published answer of Philox4x32-10, for a zero counter and key, starts 6627e8d5
/// e169c58d bc57ac4c 9b00dbd8. In four cells those hash to 1, 3, 2, 2, and the last moves twice.
std::string simulation_failure(kernels::Backend& backend) {
  using kernels::Insertion;
  const auto shape = [](const Problem& problem, Insertion insertion) {
    return kernels::make_trial_shape(problem.cells, problem.items, 0, insertion);
  };
  if (backend.simulate(shape({4, 4}, Insertion::none), 0, 1, never).totals !=
      kernels::Runs{{2, 1}}) {
    return "its random numbers are not Philox's";
  }
  const auto reference = kernels::cpu::make_backend(1);
  for (const Problem& problem : {Problem{100, 90},
                                 {1000, 1000},
                                 {50'000, 45'000},
                                 {2000, 30},
                                 {10'000, 200},
                                 {400'000, 5000}}) {
    const u64 trials = 1 + 40'000 / problem.cells;
    const kernels::Runs inserted =
        reference->simulate(shape(problem, Insertion::first_come), 0, trials, never).totals;
    if (backend.simulate(shape(problem, Insertion::none), 0, trials, never).totals != inserted) {
      return "the simulation of " + describe(problem) + " disagrees with real probing";
    }
  }
  const kernels::TrialShape literal = shape({100, 90}, Insertion::robin_hood);
  const bool same =
      backend.simulate(literal, 0, 200, never) == reference->simulate(literal, 0, 200, never);
  return same ? "" : "its literal engine disagrees with the CPU's";
}

}  // namespace

std::string known_answer_failure(kernels::Backend& backend) {
  try {
    const std::string failure = table_failure(backend);
    return failure.empty() ? simulation_failure(backend) : failure;
  } catch (const std::exception& error) {
    return error.what();
  }
}

}  // namespace linprobe::machine
