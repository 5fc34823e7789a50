// Divides the CRT of one table into units. A unit's input is a block of rows modulo every prime,
// and its part is the text of those rows with their fingerprint.
#pragma once

#include "exact/assembler.hpp"

namespace linprobe::exact {

/// These are the sizes of a table's assembly. The units are the same on every machine, which a
/// checkpoint relies on. The rest depend on the threads and the memory at hand.
struct AssemblySizes {
  AssemblySizes(const TableJob::Table& table, const Context& context, bool from_folder);

  u64 unit_rows;
  u64 units;
  int threads;
  u64 stripe_rows;  ///< So many rows are read from each prime's part at a time.
  double bytes;
};

/// Appends the fingerprint of a block of `rows` rows to `whole`. It is packed as a checkpoint keeps
/// it: two words hold its value, and the limbs of its sum follow.
void append_fingerprint(Fingerprint& whole, u64 rows, std::span<const u32> packed);

class AssemblyTask final : public jobs::Task {
 public:
  AssemblyTask(const TableJob& job, const TableJob::Table& table, const AssemblySizes& sizes,
               const ResidueReader& reader, const RowVisitor& visit, Destination& destination);

  [[nodiscard]] u64 rows_in(u64 unit) const;
  /// Returns one worker for each thread, or a single worker with all threads if OpenMP binds
  /// threads to cores.
  [[nodiscard]] Backends open_backends();

  /// Rank 0 calls this to continue the assembly after the counts that `whole` already covers.
  /// `point` is the point of that fingerprint.
  void start(Fingerprint& whole, const RandomPoint& point);
  /// Takes a finished part, and delivers all parts whose earlier units are done.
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
  /// Returns the distance in words between the residues of two primes in an input. It is an odd
  /// number of cache lines, so that the residues of one row fall into different sets of the cache.
  [[nodiscard]] std::size_t stride() const { return (sizes_.unit_rows + group) | group; }
  void read_stripe(u64 first_row) const;

  static constexpr std::size_t group = kernels::cpu::DecimalCrt::most_lanes;

  const TableJob& job_;
  const TableJob::Table& table_;
  AssemblySizes sizes_;
  const ResidueReader& reader_;
  const RowVisitor& visit_;
  Destination& destination_;
  kernels::cpu::DecimalCrt crt_;
  int threads_in_a_unit_ = 1;

  // Only the calling thread of rank 0 uses the members below.
  Fingerprint* whole_ = nullptr;
  const RandomPoint* point_ = nullptr;
  u64 next_unit_ = 0;
  std::map<u64, jobs::Part> early_parts_;
  /// These are the residues of the sum of all rows before the next input.
  mutable std::vector<u32> earlier_residues_;
  mutable std::vector<u32> stripe_;
  mutable std::optional<u64> stripe_start_;
};

}  // namespace linprobe::exact
