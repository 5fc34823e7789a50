// Divides the assembly of one table into units, each of which is a run of blocks of rows. A unit
// takes three steps on one rank, and its rows stay there. Between the steps, the coordinator tells
// it what depends on the units before it.
//
//   Step     The worker                                     The coordinator then answers with
//   join     reads the residues, and joins them by the CRT  the sum of all earlier counts
//   format   turns the counts into text                     the place of that text in the files
//   store    writes the text there                          nothing, and updates the journal
//
// A rank that cannot read the residues gets them with its unit. One that cannot write the files
// sends its text after the second step, and its third step has nothing left to do.
#pragma once

#include <map>
#include <mutex>

#include "exact/assembly_access.hpp"
#include "exact/table_source.hpp"
#include "jobs/part_numbers.hpp"

namespace linprobe::exact {

/// Appends the fingerprint of a block of `rows` rows to `whole`. It is packed as a checkpoint keeps
/// it: two words hold its value, and the limbs of its sum follow.
void append_fingerprint(Fingerprint& whole, u64 rows, std::span<const u32> packed);

class AssemblyTask final : public jobs::Task {
 public:
  AssemblyTask(const TableJob& job, const TableJob::Table& table, const AssemblySizes& sizes,
               const AssemblyAccess& access, const RowVisitor& visit, Destination& destination);

  /// Rank 0 calls this to assemble the counts that come after those of `whole`, and adds them to
  /// it.
  void coordinate(Fingerprint& whole, const Context& context);
  /// The other ranks call this meanwhile.
  void serve(const Context& context) const;

  [[nodiscard]] std::string stage() const override { return destination_.stage; }
  [[nodiscard]] double weight(u64 unit) const override;
  [[nodiscard]] double modelled_rate() const override;
  [[nodiscard]] int steps() const override { return 3; }
  [[nodiscard]] bool is_ready(u64 unit) const override;
  [[nodiscard]] jobs::Part input(u64 unit, int rank) const override;
  [[nodiscard]] jobs::Part run(u64 unit, const jobs::Part& input, kernels::Backend& backend,
                               const kernels::StopFlag& stop) const override;
  /// The counts are checked as a whole, at the end of the pass.
  [[nodiscard]] bool is_sound(u64 /*unit*/, const jobs::Part& /*part*/) const override {
    return true;
  }

 private:
  /// Each input begins with one of these. After a relayed text, `echo` replaces `store`.
  enum class Step : u64 { join, format, store, echo };

  /// This is what a rank keeps of a unit between its steps.
  struct Unit {
    u64 first_block = 0;
    std::vector<Limbs> counts;  ///< Each block has its counts one after another.
    std::vector<jobs::Entry> entries;
  };

  [[nodiscard]] Backends open_backends() const;
  /// Returns the distance in words between the residues of two primes, for so many rows.
  static std::size_t stride_for(u64 rows);
  void read_residues(u64 first_block, u64 blocks, u32* residues) const;
  [[nodiscard]] Rows rows_of(const Unit& unit, std::size_t block, const Limbs& earlier) const;

  jobs::Part join(Unit& unit, jobs::PartReader& input, const kernels::StopFlag& stop) const;
  jobs::Part format(Unit& unit, jobs::PartReader& input, const kernels::StopFlag& stop) const;
  jobs::Part store(const Unit& unit, jobs::PartReader& input) const;
  jobs::Part answer_join(u64 unit, const jobs::Part& part, Fingerprint& whole) const;
  jobs::Part answer_format(const jobs::Part& part);

  const TableJob& job_;
  const TableJob::Table& table_;
  const AssemblySizes& sizes_;
  const AssemblyAccess& access_;
  const RowVisitor& visit_;
  Destination& destination_;
  kernels::cpu::DecimalCrt crt_;
  mutable std::mutex mutex_;
  mutable std::map<u64, Unit> units_;

  // Only the calling thread of rank 0 uses the members below.
  std::vector<u64> starts_;  ///< Unit u has the blocks from starts_[u] up to starts_[u + 1].
  u64 finished_units_ = 0;
  u64 most_blocks_under_way_ = 0;
};

}  // namespace linprobe::exact
