// The CRT of one table as units. A unit's input is a block of rows modulo every prime, and its part
// is their text with their fingerprint.
#pragma once

#include "exact/assembler.hpp"

namespace linprobe::exact {

/// The sizes of a table's assembly. Only the unit is the same on every machine, as a checkpoint
/// needs.
struct AssemblySizes {
  AssemblySizes(const TableJob::Table& table, const Context& context, bool from_folder);

  u64 unit_rows;
  u64 units;
  int threads;
  u64 stripe_rows;  ///< Read from each part at a time.
  double bytes;
};

/// A block's fingerprint, as a checkpoint keeps it: its value in two words, and then its sum.
void append_note(Fingerprint& whole, u64 rows, std::span<const u32> note);

class AssemblyTask final : public jobs::Task {
 public:
  AssemblyTask(const TableJob& job, const TableJob::Table& table, const AssemblySizes& sizes,
               const ResidueReader& reader, const RowVisitor& visit, Destination& destination);

  [[nodiscard]] u64 rows_in(u64 unit) const;
  /// One worker for each thread, or one with all threads where OpenMP binds them.
  [[nodiscard]] Backends open_backends();

  /// For rank 0: the assembly goes on after the counts of `whole`, at its point.
  void start(Fingerprint& whole, const RandomPoint& point);
  /// Delivers the parts in the order of their units.
  void accept(u64 unit, jobs::Part&& part);

  [[nodiscard]] std::string stage() const override { return destination_.stage; }
  [[nodiscard]] double weight(u64 unit) const override {
    return static_cast<double>(rows_in(unit));
  }
  [[nodiscard]] double modelled_rate() const override;
  [[nodiscard]] bool is_ready(u64 unit) const override;
  [[nodiscard]] jobs::Part input(u64 unit) const override;
  [[nodiscard]] jobs::Part run(u64 unit, const jobs::Part& input, kernels::Backend& backend,
                               const kernels::StopFlag& stop) const override;
  [[nodiscard]] bool is_sound(u64 unit, const jobs::Part& part) const override;

 private:
  /// Words between two primes in an input. An odd number of cache lines keeps a column of residues
  /// from sharing one set.
  [[nodiscard]] std::size_t stride() const { return (sizes_.unit_rows + group) | group; }
  void read_stripe(u64 first_row) const;

  static constexpr std::size_t group = kernels::cpu::DecimalCrt::group;

  const TableJob& job_;
  const TableJob::Table& table_;
  AssemblySizes sizes_;
  const ResidueReader& reader_;
  const RowVisitor& visit_;
  Destination& destination_;
  kernels::cpu::DecimalCrt crt_;
  int threads_in_a_unit_ = 1;

  // Only rank 0's calling thread uses the rest.
  Fingerprint* whole_ = nullptr;
  const RandomPoint* point_ = nullptr;
  u64 next_unit_ = 0;
  std::map<u64, jobs::Part> early_parts_;
  mutable std::vector<u32> earlier_residues_;  ///< Of the sum of the rows before the next input.
  mutable std::vector<u32> stripe_;
  mutable std::optional<u64> stripe_start_;
};

}  // namespace linprobe::exact
