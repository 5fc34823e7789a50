// Presents exact tables as a job. A unit is one prime, with every table that needs that prime.
#pragma once

#include <linprobe/exact.hpp>
#include <span>

#include "jobs/job.hpp"

namespace linprobe::exact {

/// Returns the bits that the product of a table's primes must have. Every count is at most the
/// total, and the CRT needs a product of four times that.
u64 bits_needed(const Problem& problem);

kernels::TableProblem kernel_problem(const Problem& problem);

/// Returns the work of the kernels on one prime, in multiply-adds.
double work_per_prime(const kernels::TableProblem& problem);

/// Returns how many primes a second all back ends compute together. If one prime would take longer
/// than `seconds`, only a sample of its points is timed, provided that the back ends can compute
/// one.
double measure_prime_rate(const kernels::TableProblem& problem, const Backends& backends,
                          double seconds);

class TableJob final : public jobs::Job {
 public:
  struct Table {
    Problem problem;
    u64 primes;  ///< The table needs so many primes, which are the first units of the job.

    [[nodiscard]] u64 rows() const { return pairs(problem.items) + 1; }
  };

  /// Throws InputError if the request is impossible or past a limit.
  explicit TableJob(const TableRequest& request);

  /// Returns the request whose job has this identity.
  static TableRequest request_of(const jobs::Identity& identity);

  [[nodiscard]] const TableRequest& request() const { return request_; }
  [[nodiscard]] const std::vector<Table>& tables() const { return tables_; }
  [[nodiscard]] std::span<const u32> primes(const Table& table) const {
    return std::span(primes_).first(table.primes);
  }
  [[nodiscard]] kernels::TableProblem problem_of(u64 unit) const;
  /// Returns the index at which a table's residues start in the part of a unit.
  [[nodiscard]] u64 first_word(const Table& table, u64 unit) const;
  /// Returns the size of all parts together.
  [[nodiscard]] double residue_bytes() const;

  [[nodiscard]] jobs::Identity identity() const override;
  [[nodiscard]] u64 units() const override;
  [[nodiscard]] double weight(u64 unit) const override;
  [[nodiscard]] double modelled_rate() const override { return costs::multiply_adds_per_second; }
  [[nodiscard]] double measured_rate(const Backends& backends) const override;
  [[nodiscard]] double worker_bytes() const override;
  void require_room(kernels::Backend& backend) const override {
    backend.require_room(problem_of(0));
  }
  [[nodiscard]] std::string known_answer_failure(kernels::Backend& backend) const override;
  [[nodiscard]] jobs::Part compute(u64 unit, kernels::Backend& backend,
                                   const kernels::StopFlag& stop) const override;
  [[nodiscard]] bool is_sound(u64 unit, const jobs::Part& part) const override;

 private:
  [[nodiscard]] std::span<const Table> tables_of(u64 unit) const;

  TableRequest request_;
  std::vector<Table> tables_;
  std::vector<u32> primes_;
  std::vector<double> weights_;
};

}  // namespace linprobe::exact
