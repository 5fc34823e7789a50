#include "exact/table_job.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/point_work.hpp"
#include "core/primes.hpp"
#include "cpu/table.hpp"
#include "exact/check.hpp"
#include "io/numbers.hpp"
#include "jobs/work_folder.hpp"

namespace linprobe::exact {
namespace {

/// The rows of F_0 to F_n have n^4 log n digits in all: past this they fill any disk.
constexpr u64 most_up_to_items = 1000;

kernels::TableShape cpu_shape(const Problem& problem) {
  const kernels::TableProblem narrow = kernel_problem(problem);
  return kernels::make_table_shape(narrow, kernels::cpu::best_block(narrow));
}

void validate_request(const TableRequest& request) {
  const Problem& problem = request.problem;
  if (problem.items > most_table_items && problem.items <= problem.cells) {
    throw InputError(fmt::format(
        "an exact table of {} items is past the limit of {}, and would not fit any memory; "
        "'linprobe dist' gives the distribution in floating point",
        problem.items, most_table_items));
  }
  validate(problem);
  if (request.up_to && problem != parking_problem(problem.items)) {
    throw InputError("only parking problems have rows up to n");
  }
  if (request.up_to && problem.items > most_up_to_items) {
    throw InputError(fmt::format("--up-to is limited to n = {}; compute larger rows one by one",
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

double work_per_prime(const Problem& problem) {
  // In multiply-adds, for each coefficient: its transforms and check, and its share of the
  // Vandermonde products for each coset.
  constexpr double per_coefficient = 900;
  constexpr double per_coset = 5;
  const kernels::TableShape shape = cpu_shape(problem);
  return static_cast<double>(shape.points()) * kernels::point_work(shape).cost() +
         static_cast<double>(u64(shape.coset_size) * u64(shape.table_columns())) *
             (per_coefficient + per_coset * shape.table_cosets);
}

TableJob::TableJob(const TableRequest& request) : request_(request) {
  validate_request(request);
  primes_ = kernels::primes_for_bits(bits_needed(request.problem));
  for (u64 n = request.up_to ? 0 : request.problem.items; n <= request.problem.items; ++n) {
    const Problem problem = request.up_to ? parking_problem(n) : request.problem;
    tables_.push_back({problem, units(), kernels::primes_needed(primes_, bits_needed(problem)),
                       work_per_prime(problem)});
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

u64 TableJob::units() const {
  return tables_.empty() ? 0 : tables_.back().first_unit + tables_.back().primes;
}

const TableJob::Table& TableJob::table_of(u64 unit) const {
  return *std::partition_point(tables_.begin(), tables_.end(), [&](const Table& table) {
    return table.first_unit + table.primes <= unit;
  });
}

double TableJob::weight(u64 unit) const { return table_of(unit).work_per_prime; }

double TableJob::worker_bytes() const {
  return static_cast<double>(kernels::table_workspace_bytes(cpu_shape(request_.problem)) +
                             sizeof(u32) * tables_.back().rows());
}

double TableJob::residue_bytes() const {
  double bytes = 0;
  for (const Table& table : tables_)
    bytes += static_cast<double>(sizeof(u32) * table.rows() * table.primes);
  return bytes;
}

jobs::Part TableJob::compute(u64 unit, kernels::Backend& backend,
                             const kernels::StopFlag& stop) const {
  const Table& table = table_of(unit);
  jobs::Part residues(table.rows());
  backend.table_residues(kernel_problem(table.problem), primes_[unit - table.first_unit], residues,
                         stop);
  return residues;
}

bool TableJob::is_sound(u64 unit, const jobs::Part& part) const {
  const Table& table = table_of(unit);
  const CheckPoint point(primes_[unit - table.first_unit]);
  return part.size() == table.rows() && point.evaluate(part) == point.expected(table.problem);
}

}  // namespace linprobe::exact
