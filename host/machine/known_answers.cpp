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
  for (const TableRequest& request : {TableRequest{parking_problem(100)},
                                      {{most_cells, 70}},
                                      {{40, 40}},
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
  // Each takes another kernel of a GPU, or another way to draw.
  std::vector<kernels::TrialShape> shapes;
  for (const Problem& problem : {Problem{100, 90},
                                 {1000, 1000},
                                 {1024, 900},
                                 {10'000, 9000},
                                 {16'384, 15'000},
                                 {50'000, 45'000},
                                 {2000, 30},
                                 {10'000, 100},
                                 {40'000, 1000},
                                 {400'000, 5000}}) {
    shapes.push_back(shape(problem, Insertion::none));
  }
  // Carries between sparse leaves are rare, unless those are short and nearly full.
  shapes.push_back({.cells = 20'000, .items = 19'000, .sparse = true, .leaf_bits = 7});
  for (const kernels::TrialShape& fast : shapes) {
    const u64 trials = 1 + 40'000 / fast.cells;
    kernels::TrialShape probed = fast;
    probed.insertion = Insertion::first_come;
    if (backend.simulate(fast, 0, trials, never).totals !=
        reference->simulate(probed, 0, trials, never).totals) {
      return "the simulation of " + describe({fast.cells, fast.items}) +
             " disagrees with real probing";
    }
  }
  const kernels::TrialShape literal = shape({100, 90}, Insertion::robin_hood);
  const bool same =
      backend.simulate(literal, 0, 200, never) == reference->simulate(literal, 0, 200, never);
  return same ? "" : "its literal engine disagrees with the CPU's";
}

}  // namespace

std::string known_answer_failure(kernels::Backend& backend) {
  const std::string failure = table_failure(backend);
  return failure.empty() ? simulation_failure(backend) : failure;
}

std::string large_table_failure(kernels::Backend& backend) {
  std::vector<kernels::TableProblem> problems;
  for (const u32 n : {1000, 2000, 4096, 8192, 10'000}) problems.push_back({n + 1, n, true});
  for (const u32 n : {500, 1000, 2000, 4096, 10'000}) problems.push_back({most_cells, n, false});
  for (const u32 n : {300, 700, 1000}) problems.push_back({n + 1, n, true, n});
  for (const kernels::TableProblem& problem : problems) {
    if (std::string failure = exact::sample_failure(problem, backend); !failure.empty())
      return failure;
  }
  // Its cosets are longer than a block of the interpolation.
  const exact::TableJob job({parking_problem(330)});
  return job.is_sound(0, job.compute(0, backend, never)) ? "" : "F_330 disagrees with (2.1)";
}

}  // namespace linprobe::machine
