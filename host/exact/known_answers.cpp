// Checks a back end's tables against (2.2), and its tables and single points against (2.1).
#include "exact/known_answers.hpp"

#include "base/problem.hpp"
#include "core/tables/primes.hpp"
#include "exact/fingerprint.hpp"
#include "exact/table_job.hpp"

namespace linprobe::exact {

std::string small_table_failure(kernels::Backend& backend) {
  const jobs::Part published{6, 6, 3, 1};
  if (TableJob({parking_problem(3)}).compute(0, backend, kernels::never_stop) != published) {
    return "F_3 is not as in (2.2)";
  }
  // Each of these tables spans several blocks, and each takes another path through the kernels.
  for (const TableRequest& request : {TableRequest{parking_problem(100)},
                                      {{most_cells, 70}},
                                      {{40, 40}},
                                      {parking_problem(40), true}}) {
    const TableJob job(request);
    const u64 unit = request.up_to ? 0 : job.units() - 1;
    if (!job.is_sound(unit, job.compute(unit, backend, kernels::never_stop))) {
      return "the table of " + describe(request.problem) + " disagrees with (2.1)";
    }
  }
  return {};
}

std::string sample_failure(const kernels::TableProblem& problem, kernels::Backend& backend) {
  const u32 prime = kernels::primes_for_bits(1).front();
  const auto sample = backend.sample_table(problem, prime, kernels::SampleSize::few_points);
  const Problem last{problem.cells, problem.items, problem.confined};
  if (!sample || sample->value == RandomPoint(prime, sample->point).expected(last)) return {};
  return "a point of " + describe(last) + " disagrees with (2.1)";
}

std::string large_table_failure(kernels::Backend& backend) {
  std::vector<kernels::TableProblem> problems;
  for (const u32 n : {1000, 2000, 4096, 8192, 10'000}) problems.push_back({n + 1, n, true});
  for (const u32 n : {500, 1000, 2000, 4096, 10'000}) problems.push_back({most_cells, n, false});
  for (const u32 n : {300, 700, 1000}) problems.push_back({n + 1, n, true, n});
  for (const kernels::TableProblem& problem : problems) {
    if (std::string failure = sample_failure(problem, backend); !failure.empty()) return failure;
  }
  // The cosets of this table are longer than a block of the interpolation.
  const TableJob job({parking_problem(330)});
  return job.is_sound(0, job.compute(0, backend, kernels::never_stop))
             ? ""
             : "F_330 disagrees with (2.1)";
}

}  // namespace linprobe::exact
