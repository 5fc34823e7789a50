// Joins a table's residues into its counts and checks them, a bounded number of rows at a time.
#pragma once

#include "exact/decimal.hpp"
#include "exact/table_job.hpp"
#include "io/files.hpp"

namespace linprobe::exact {

/// Reads words of a unit's part, from several threads at once.
using ResidueReader = std::function<void(u64 unit, u64 first_word, std::span<u32> words)>;

/// Consecutive counts of a table.
struct Rows {
  u64 first;
  std::size_t count;
  std::size_t limbs;
  const u32* numbers;
  const Limbs& earlier;  ///< The sum of all counts before these.

  [[nodiscard]] LimbSpan operator[](std::size_t i) const { return {numbers + i * limbs, limbs}; }
};

/// Called from several threads at once, in any order. What it appends is written in order.
using RowVisitor = std::function<void(const Rows& rows, std::string& text)>;

class Assembler {
 public:
  Assembler(const TableJob& job, ResidueReader reader, const jobs::Context& context)
      : job_(job), reader_(std::move(reader)), context_(context) {}

  /// The memory that it works in, if it may use `limit` bytes.
  static double memory_bytes(const TableJob& job, int threads, u64 limit);

  /// One pass over a table. Throws RunError at the end if the table fails its check.
  void pass(const TableJob::Table& table, const RowVisitor& visit, io::AtomicFile* file) const;

  [[nodiscard]] const TableJob& job() const { return job_; }

 private:
  const TableJob& job_;
  ResidueReader reader_;
  const jobs::Context& context_;
};

}  // namespace linprobe::exact
