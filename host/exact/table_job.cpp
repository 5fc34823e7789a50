// Finds the primes that a table needs, weighs the work of each, and checks its residues.
#include "exact/table_job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/problem.hpp"
#include "core/tables/point_work.hpp"
#include "core/tables/primes.hpp"
#include "cpu/tables/table.hpp"
#include "exact/fingerprint.hpp"
#include "exact/known_answers.hpp"
#include "jobs/devices.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe::exact {
namespace {

/// The tables F_0 to F_n have on the order of n^4 log n digits in all, so past this n they would
/// fill any disk.
constexpr u64 most_up_to_items = 1000;

kernels::TableShape cpu_shape(const kernels::TableProblem& problem) {
  return kernels::make_table_shape(problem, kernels::cpu::best_block(problem));
}

void validate_request(const TableRequest& request) {
  const Problem& problem = request.problem;
  if (problem.items > most_table_items && problem.items <= problem.cells) {
    throw InputError(fmt::format(
        "an exact table of {} items is past the limit of {}, and would not fit any memory; "
        "`distribution()` gives the distribution in floating point",
        problem.items, most_table_items));
  }
  validate(problem);
  if (request.up_to && problem != parking_problem(problem.items)) {
    throw InputError("only parking problems have rows up to n");
  }
  if (request.up_to && problem.items > most_up_to_items) {
    throw InputError(fmt::format("`up_to` is limited to n = {}; compute larger rows one by one",
                                 most_up_to_items));
  }
}

}  // namespace

u64 bits_needed(const Problem& problem) {
  return mpz_sizeinbase(total_of(problem).get_mpz_t(), 2) + 2;
}

kernels::TableProblem kernel_problem(const Problem& problem) {
  return {problem.cells, static_cast<u32>(problem.items), problem.confined};
}

double work_per_prime(const kernels::TableProblem& problem) {
  const kernels::TableShape shape = cpu_shape(problem);
  using namespace costs::interpolation;
  const bool single = problem.earlier_tables == 0;
  const double per_value = single ? single_table + single_table_per_coset * shape.table_cosets
                                  : all_rows + all_rows_per_coset * shape.table_cosets;
  const double values =
      double(shape.coset_size) * (single ? shape.table_columns() : shape.series_columns);
  return static_cast<double>(shape.points()) * kernels::point_work(shape).cost() +
         values * per_value;
}

double measure_prime_rate(const kernels::TableProblem& problem, const Backends& backends,
                          double seconds) {
  const u32 prime = kernels::primes_for_bits(1).front();
  const auto sampled_share = [&](kernels::Backend& backend, const kernels::StopFlag&) {
    const auto sample = backend.sample_table(problem, prime, kernels::SampleSize::full_device);
    return sample ? sample->share : 0;
  };
  const kernels::StopFlag never{false};
  const Stopwatch watch;
  const double share = sampled_share(*backends.front(), never);
  if (share > 0 && watch.seconds() > share * seconds)
    return jobs::measure_rate(backends, seconds, sampled_share);
  return jobs::measure_rate(backends, seconds,
                            [&](kernels::Backend& backend, const kernels::StopFlag& stop) {
                              std::vector<u32> residues(problem.coefficients());
                              backend.table_residues(problem, prime, residues, stop);
                              return 1.0;
                            });
}

TableJob::TableJob(const TableRequest& request) : request_(request) {
  validate_request(request);
  primes_ = kernels::primes_for_bits(bits_needed(request.problem));
  for (u64 n = request.up_to ? 0 : request.problem.items; n <= request.problem.items; ++n) {
    const Problem problem = request.up_to ? parking_problem(n) : request.problem;
    tables_.push_back({problem, kernels::primes_needed(primes_, bits_needed(problem))});
  }
  for (u64 unit = 0; unit < primes_.size(); ++unit) {
    const bool as_before = unit > 0 && tables_of(unit).size() == tables_of(unit - 1).size();
    weights_.push_back(as_before ? weights_.back() : work_per_prime(problem_of(unit)));
  }
}

jobs::Identity TableJob::identity() const {
  return {{"kind", "exact"},
          {"cells", std::to_string(request_.problem.cells)},
          {"items", std::to_string(request_.problem.items)},
          {"confined", request_.problem.confined ? "1" : "0"},
          {"up_to", request_.up_to ? "1" : "0"}};
}

TableRequest TableJob::request_of(const jobs::Identity& identity) {
  const auto number = [&](const char* key) { return jobs::identity_number(identity, key); };
  return {{number("cells"), number("items"), number("confined") != 0}, number("up_to") != 0};
}

u64 TableJob::units() const { return primes_.size(); }

std::span<const TableJob::Table> TableJob::tables_of(u64 unit) const {
  return {std::partition_point(tables_.begin(), tables_.end(),
                               [&](const Table& table) { return table.primes <= unit; }),
          tables_.end()};
}

kernels::TableProblem TableJob::problem_of(u64 unit) const {
  kernels::TableProblem problem = kernel_problem(request_.problem);
  problem.earlier_tables = static_cast<u32>(tables_of(unit).size() - 1);
  return problem;
}

u64 TableJob::first_word(const Table& table, u64 unit) const {
  return kernels::coefficients_before(table.problem.items) -
         kernels::coefficients_before(problem_of(unit).first_items());
}

double TableJob::weight(u64 unit) const { return weights_[unit]; }

/// If the back ends cannot compute a sample of the job's points, they are timed on a smaller table
/// of the same kind.
double TableJob::measured_rate(const Backends& backends) const {
  constexpr u32 most_whole_items = 300;
  kernels::TableProblem timed = problem_of(0);
  const bool large = timed.items > most_whole_items;
  if (!backends.front()->sample_table(timed, kernels::primes_for_bits(1).front(),
                                      kernels::SampleSize::few_points)) {
    const u32 items = std::min(timed.items, most_whole_items);
    timed = {timed.cells - (timed.items - items), items, timed.confined};
  }
  return work_per_prime(timed) * measure_prime_rate(timed, backends, large ? 0.5 : 0.1);
}

double TableJob::worker_bytes() const {
  const kernels::TableProblem largest = problem_of(0);
  return static_cast<double>(kernels::table_workspace_bytes(cpu_shape(largest)) +
                             sizeof(u32) * largest.coefficients());
}

double TableJob::residue_bytes() const {
  double bytes = 0;
  for (const Table& table : tables_)
    bytes += static_cast<double>(sizeof(u32) * table.rows() * table.primes);
  return bytes;
}

/// The last units of --up-to may have a single table, which takes another kernel, so that is tested
/// too.
std::string TableJob::known_answer_failure(kernels::Backend& backend) const {
  const kernels::TableProblem first = problem_of(0);
  const kernels::TableProblem last = problem_of(units() - 1);
  std::string failure = small_table_failure(backend);
  if (failure.empty()) failure = sample_failure(first, backend);
  return failure.empty() && last != first ? sample_failure(last, backend) : failure;
}

jobs::Part TableJob::compute(u64 unit, kernels::Backend& backend,
                             const kernels::StopFlag& stop) const {
  const kernels::TableProblem problem = problem_of(unit);
  jobs::Part residues(problem.coefficients());
  backend.table_residues(problem, primes_[unit], residues, stop);
  return residues;
}

bool TableJob::is_sound(u64 unit, const jobs::Part& part) const {
  if (part.size() != problem_of(unit).coefficients()) return false;
  const RandomPoint point(primes_[unit]);
  const std::span<const Table> tables = tables_of(unit);
  return std::all_of(tables.begin(), tables.end(), [&](const Table& table) {
    return point.evaluate(std::span(part).subspan(first_word(table, unit), table.rows())) ==
           point.expected(table.problem);
  });
}

}  // namespace linprobe::exact
